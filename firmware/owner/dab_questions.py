"""Questions that the menu and the console put to the Si468x, by way of its task."""

from micropython import const

from alertcodec.text import read_label
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import BinaryIO

    from firmware.sources.dab import DabSource
    from si468x import Si468x

    Pause = Callable[[int], Awaitable]

_LIMIT_MS = const(150_000)


class DabQuestions:
    """`pause` is how the caller waits. Without a working chip, each answer is empty."""

    def __init__(self, dab: "DabSource", band: str, charset: "BinaryIO | None") -> None:
        self._dab, self._band, self._charset = dab, band, charset

    async def services(self, pause: "Pause") -> list[tuple[str, str]]:
        """Source and label of each programme on the ensemble in hand."""
        return await self._ask(self._list_services, pause)

    async def channels(self, pause: "Pause") -> list[tuple[str, int]]:
        scan = overlay.load("firmware.sources.dab_tuning").scan
        return await self._ask(lambda chip: scan(self._dab, chip, self._band), pause)

    async def _list_services(self, chip: "Si468x") -> list:
        channel = self._dab.channel
        listed = await overlay.load("si468x.services").components(chip) if channel else []
        return [
            (
                "dab:%s:%04X" % (channel, each.service),
                read_label(each.label, each.charset, self._charset),
            )
            for each in listed
            if each.kind == "audio"
        ]

    async def _ask(self, question: "Callable", pause: "Pause") -> list:
        dab = self._dab
        answer: list = []

        async def job() -> None:
            answer.extend(await question(dab.chip))

        if dab.up and not dab.job:
            dab.job, dab.settled = job, False
        for _ in range(_LIMIT_MS // 100):
            if dab.job is not job or not dab.up:
                break
            await pause(100)
        return answer
