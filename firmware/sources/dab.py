"""The Si468x's task: takes FIG 5/2 by whichever route the chip has, and plays DAB audio.

Only what runs all day is here; `dab_tuning` has the rest.
"""

import asyncio

from micropython import const

from firmware import overlay
from si468x import DATA, EVENT, FIBS, Si468xError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio
    from si468x import Si468x

_POLL_MS = const(31)  # 40, with the wait for the next tick
_REVIEW_POLLS = const(125)
_SILENT_MS = const(5000)
_RESTART_PAUSE_MS = const(2000)
_MAX_PACKETS = const(8)


class DabSource:
    def __init__(self, radio: "Radio", chip: "Si468x") -> None:
        self.radio = radio
        self.chip = chip
        self.progress = self.settled = self.up = self.delivers_fibs = False
        self.job: Any = None  # a coroutine function that borrows the chip
        self.channels: list[str] = []  # the alert channels; it rests on the first
        self.channel = self.playing = self.wanted = ""
        self.volume = self.silent_reviews = 0
        self.audio: list[tuple] = []  # service, component and sub-channel of each programme
        self.report: dict = {"route": "none"}
        self.announcing: bool | None = None  # by the chip's own events; None until known

    def select(self, source: str, volume: int) -> bool:
        """Returns whether this chip will play `source`."""
        if source.startswith("dab:#"):
            found = [each[0] for each in self.audio if each[2] == int(source[5:])]
            source = (
                "dab:%s:%04X" % (self.channel, found[0]) if found and self.delivers_fibs else ""
            )
        source = source if self.up and source.startswith("dab:") else ""
        if source != self.wanted or (source and volume != self.volume):
            self.wanted, self.volume, self.settled = source, volume, False
        return bool(source)

    def restart(self) -> None:
        self.channels, self.up = [], False

    async def run(self) -> None:
        radio = self.radio
        while True:
            self.progress = True
            self.up = self.settled = False
            self.channel = self.playing = ""
            radio.outputs.refresh()
            try:
                await overlay.load("firmware.sources.dab_start").boot(radio, self.chip)
                self.up = True
                radio.health.clear("dab_image")
                radio.outputs.refresh()
                await self._watch()
            except Si468xError as error:
                radio.dab_state = error.kind
                radio.health.report(
                    "dab_image" if "image" in error.kind else "dab_tuner", str(error)
                )
                self.up = False
                radio.outputs.refresh()
                await asyncio.sleep_ms(_RESTART_PAUSE_MS)

    async def _watch(self) -> None:
        chip, dmb = self.chip, self.radio.dmb
        polls = 0
        while self.up:
            self.progress = True
            if not self.settled:
                await overlay.load("firmware.sources.dab_tuning").settle(self)
            flags = chip.poll()
            if flags & FIBS and (length := chip.read_fibs()):
                self.delivers_fibs = True
                dmb.feed(chip.fibs, 0, length)
            if flags & DATA:
                self._read_packets()
            if flags & EVENT and not self.delivers_fibs:
                await overlay.load("firmware.sources.dab_tuning").read_events(self)
            polls += 1
            if polls == _REVIEW_POLLS:
                polls = 0
                if self.delivers_fibs and 0 <= dmb.silent_ms < _SILENT_MS:
                    self.silent_reviews = 0
                else:
                    await overlay.load("firmware.sources.dab_tuning").review(self)
            await asyncio.sleep_ms(_POLL_MS)

    def _read_packets(self) -> None:
        """Nobody knows how much of a FIG 5/2 the chip would keep, so every reading is tried."""
        feed = self.radio.dmb.feed_alert_data
        for _ in range(_MAX_PACKETS):
            data = self.chip.read_data()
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
            if not self.chip.poll() & DATA:
                return
