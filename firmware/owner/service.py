"""What an owner does seldom: seek, scan, test, restart. In memory only meanwhile."""

from firmware import board, overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import BinaryIO

    from firmware.faults import Faults
    from firmware.journal import Journal
    from firmware.outputs.switching import Outputs
    from firmware.owner.dab_questions import DabQuestions
    from firmware.owner.scan import Scanner
    from firmware.owner.status import Status
    from firmware.sources.dab import DabSource
    from firmware.sources.fm import FmSource


class Service:
    def __init__(
        self,
        fm: "FmSource",
        dab: "DabSource",
        outputs: "Outputs",
        journal: "Journal",
        faults: "Faults",
        status: "Status",
        charset: "BinaryIO | None",
    ) -> None:
        self._fm, self._dab, self._outputs = fm, dab, outputs
        self._journal, self._faults, self._status, self._charset = journal, faults, status, charset

    def scanner(self) -> "Scanner":
        return overlay.load("firmware.owner.scan").Scanner(
            self._fm, self._status.details()["senders"]
        )

    def dab_questions(self) -> "DabQuestions":
        module = overlay.load("firmware.owner.dab_questions")
        return module.DabQuestions(self._dab, self._status.settings["dab_band"], self._charset)

    async def self_test(self, pause: "Callable[[int], Awaitable]") -> list[tuple[str, str, str]]:
        module = overlay.load("firmware.owner.self_test")
        parts = module.check_parts(self._status)  # before the tuner is moved
        await module.work_outputs(self._outputs, self._status.settings["alert_volume"], pause)
        return parts

    async def sound_siren(self, pause: "Callable[[int], Awaitable]") -> None:
        await overlay.load("firmware.owner.self_test").sound_siren(self._outputs, pause)

    def restart(self) -> None:
        self._journal.flush()
        board.restart()

    def factory_reset(self) -> None:
        """Forget everything, and restart. Raises OSError if the flash refuses."""
        try:
            overlay.load("firmware.store.settings").erase_all()
        except OSError as error:
            self._faults.report("flash", repr(error))
            raise
        board.restart()
