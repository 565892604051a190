"""The feed link's task. The code for anything but FIBs is loaded when its first frame comes."""

import asyncio

from micropython import const

from alertcodec import feedlink
from alertcodec.fm.rds import RdsDecoder
from firmware.sources.fm import profile_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

    from machine import UART

    from alertcodec.dmb.fic import FicDecoder
    from alertcodec.fm.stream import FrameStream
    from firmware.alerts.dispatcher import Dispatcher
    from firmware.sources.cable import CableSource
    from firmware.sources.locator import Locator

_POLL_MS = const(21)  # 30, with the wait for the next tick
_HURRIED_POLL_MS = const(1)  # every tick
_CHUNK_BYTES = const(256)
_PAYLOAD = const(2)  # where it starts in the deframer's buffer
_FM_SILENT_MS = const(5000)
_CABLE_SILENT_MS = const(30_000)


class FeedSource:
    def __init__(
        self,
        uart: "UART",
        dmb: "FicDecoder",
        dispatcher: "Dispatcher",
        charset: "BinaryIO | None",
        settings: dict,
        open_cable: "Callable[[], CableSource]",
        open_locator: "Callable[[], Locator]",
    ) -> None:
        self._uart, self._dmb = uart, dmb
        self._dispatcher, self._charset, self._settings = dispatcher, charset, settings
        self._open_cable, self._open_locator = open_cable, open_locator
        self.deframer = feedlink.Deframer()
        self.progress = False
        self.malformed = 0  # frames with a good CRC that make no sense
        self.cable: CableSource | None = None
        self.locator: Locator | None = None
        self._fm_left_ms = self._cable_left_ms = 0
        self.configure()

    def configure(self) -> None:
        """The FM decoders are made anew, with the profile of the settings."""
        self.rds: RdsDecoder | None = None
        self.frames: FrameStream | None = None

    async def run(self) -> None:
        read, chunk = self._uart.readinto, bytearray(_CHUNK_BYTES)
        next_frame, buffer, state = feedlink.next_frame, self.deframer.buffer, self.deframer.state
        feed_fibs, carousel = self._dmb.feed, self._dmb.carousel
        while True:
            self.progress = True
            count = read(chunk)
            while count and (end := next_frame(chunk, count, buffer, state)):
                if buffer[1] == feedlink.FIBS and end % 32 == _PAYLOAD:
                    feed_fibs(buffer, _PAYLOAD, end)
                else:
                    self._take(buffer[1], buffer, end - _PAYLOAD)
            # With half a message in hand, any FIB may complete an alert.
            pause_ms = _HURRIED_POLL_MS if carousel.is_assembling() else _POLL_MS
            await asyncio.sleep_ms(0 if count == _CHUNK_BYTES else pause_ms)

    def tick(self, elapsed_ms: int) -> None:
        self._fm_left_ms = max(0, self._fm_left_ms - elapsed_ms)
        self._cable_left_ms = max(0, self._cable_left_ms - elapsed_ms)
        if self.rds:
            self.rds.tick(elapsed_ms)
        if self.frames:
            self.frames.tick(elapsed_ms)
        if self.locator:
            self.locator.tick(elapsed_ms)
        if self.cable:
            self.cable.tick(elapsed_ms)

    def hears_fm(self) -> bool:
        return self._fm_left_ms > 0

    def hears_cable(self) -> bool:
        return self._cable_left_ms > 0

    def take_time(self) -> int | None:
        return self.rds.take_time(korean_only=True) if self.rds else None

    def locate(self, anew: bool = False) -> None:
        """Bring the location up to date now, if a transmitter has been named."""
        if self.locator:
            self.locator.stale |= anew
            self.locator.tick(0)

    def request_channel(self, channel: dict | None) -> str:
        """As `CableSource.request`."""
        return self._cable().request(channel) if channel or self.cable else ""

    def _cable(self) -> "CableSource":
        self.cable = self.cable or self._open_cable()
        return self.cable

    def _take(self, kind: int, frame: bytearray, length: int) -> None:
        if kind == feedlink.RDS_GROUP and length == 9:
            if not self.rds:
                self.rds = RdsDecoder(self._dispatcher, profile_of(self._settings), self._charset)
                for alert in self._dispatcher.in_force():
                    self.rds.resume(alert)
            a, b = frame[2] << 8 | frame[3], frame[4] << 8 | frame[5]
            self.rds.feed(a, b, frame[6] << 8 | frame[7], frame[8] << 8 | frame[9], frame[10])
            if not frame[10] & 0x20:
                self._fm_left_ms = _FM_SILENT_MS
            return
        payload = frame[_PAYLOAD : _PAYLOAD + length]
        if kind == feedlink.FM_BYTES:
            if not self.frames:
                from alertcodec.fm.stream import FrameStream

                profile = profile_of(self._settings)
                self.frames = FrameStream(self._dispatcher, profile, self._charset)
                for alert in self._dispatcher.in_force("fm:"):
                    self.frames.reader.resume(alert)
            self.frames.feed(payload)
            self._fm_left_ms = _FM_SILENT_MS
        elif kind == feedlink.TRANSMITTER and length in (0, 2):
            self.locator = self.locator or self._open_locator()
            self.locator.hear(tuple(payload))
        elif kind in (feedlink.CABLE_PACKET, feedlink.CABLE_SERVICE):
            self.malformed += not self._cable().take(kind, payload)
            if kind == feedlink.CABLE_PACKET:  # a host goes on naming a service that is dead
                self._cable_left_ms = _CABLE_SILENT_MS
        else:
            self.malformed += 1
