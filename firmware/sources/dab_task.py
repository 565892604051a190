"""The Si468x's task: takes FIG 5/2 by whichever route the chip has, and plays DAB audio.

Only what runs all day is here; `dab_start` and `dab_tuning` have the rest.
"""

import asyncio

from micropython import const

from firmware import overlay
from si468x import DATA, EVENT, FIBS, Si468xError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.alert import Listener
    from alertcodec.dmb.fic import FicDecoder
    from firmware.clock import Clock
    from firmware.faults import Faults
    from firmware.sources.dab import DabSource
    from firmware.sources.dab_tuning import Tuning
    from si468x import Si468x

_POLL_MS = const(31)  # 40, with the wait for the next tick
_REVIEW_POLLS = const(125)
_SILENT_MS = const(5000)
_RESTART_PAUSE_MS = const(2000)
_MAX_PACKETS = const(8)


class DabTask:
    """`changed` is called when the chip has come up, gone down or arrived on a service."""

    def __init__(
        self,
        dab: "DabSource",
        chip: "Si468x",
        profile: dict,
        dmb: "FicDecoder",
        listener: "Listener",
        clock: "Clock",
        settings: dict,
        faults: "Faults",
        changed: "Callable[[], None]",
    ) -> None:
        self._dab, self._chip, self._profile, self._dmb = dab, chip, profile, dmb
        self._listener, self._clock, self._settings = listener, clock, settings
        self._faults, self._changed = faults, changed

    async def run(self) -> None:
        dab = self._dab
        while True:
            dab.progress = True
            dab.up = dab.settled = False
            dab.channel = dab.playing = ""
            self._changed()
            try:
                await overlay.load("firmware.sources.dab_start").boot(
                    self._chip, self._profile, self._settings
                )
                dab.up = True
                self._faults.clear("dab_image")
                self._changed()
                await self._watch()
            except Si468xError as error:
                dab.state, dab.up = error.kind, False
                self._faults.report(
                    "dab_image" if "image" in error.kind else "dab_tuner", str(error)
                )
                self._changed()
                await asyncio.sleep_ms(_RESTART_PAUSE_MS)

    def _tuning(self) -> "Tuning":
        module = overlay.load("firmware.sources.dab_tuning")
        return module.Tuning(self._dab, self._chip, self._settings, self._listener)

    async def _watch(self) -> None:
        dab, chip, dmb = self._dab, self._chip, self._dmb
        polls = 0
        while dab.up:
            dab.progress = True
            if not dab.settled:
                await self._tuning().settle()
                self._faults.clear("dab_tuner")
                self._changed()
            flags = chip.poll()
            if flags & FIBS and (length := chip.read_fibs()):
                dab.delivers_fibs = True
                dmb.feed(chip.fibs, 0, length)
            if flags & DATA:
                self._read_packets()
            if flags & EVENT and not dab.delivers_fibs:
                await self._tuning().read_events()
            polls += 1
            if polls == _REVIEW_POLLS:
                polls = 0
                heard = 0 <= dmb.silent_ms < _SILENT_MS
                if dab.delivers_fibs and heard:
                    dab.silent_reviews = 0
                else:
                    await self._tuning().review(heard, self._clock)
            await asyncio.sleep_ms(_POLL_MS)

    def _read_packets(self) -> None:
        """Nobody knows how much of a FIG 5/2 the chip would keep, so every reading is tried."""
        feed = self._dmb.feed_alert_data
        for _ in range(_MAX_PACKETS):
            data = self._chip.read_data()
            if not data:
                return
            first = data[0]
            if len(data) > 1 and first == 0xA0 + len(data) - 1 and data[1] & 7 == 2:
                feed(data[1:])  # the whole FIG
            else:
                if first & 7 == 2:
                    feed(data)  # from its D1/D2 byte on
                index, last = first >> 4, first & 0x0F
                if index <= last and (first & 7 != 2 or len(data) == 28 or index == last):
                    feed(b"\x42" + data)  # the bare segment
            if not self._chip.poll() & DATA:
                return
