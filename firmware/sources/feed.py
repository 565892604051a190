"""The feed link's task. The code for anything but FIBs is loaded when its first frame comes."""

import asyncio

from micropython import const

from alertcodec import feedlink
from alertcodec.fm.rds import RdsDecoder
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

_POLL_MS = const(21)  # 30, with the wait for the next tick
_HURRIED_POLL_MS = const(1)  # every tick
_HURRIED_POLLS = const(100)
_CHUNK_BYTES = const(256)
_PAYLOAD = const(2)  # where it starts in the deframer's buffer
_FM_SILENT_MS = const(5000)
_CABLE_SILENT_MS = const(30_000)
_CABLE_MODULES = "sections strings locations table channels receiver"


class FeedSource:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._chunk = bytearray(_CHUNK_BYTES)
        self.deframer = feedlink.Deframer()
        self.progress = False
        self.malformed = 0  # frames with a good CRC that make no sense
        self.rds: RdsDecoder | None = None
        self.frames: Any = None
        self.cable: Any = None
        self.locator: Any = None
        self._fm_left_ms = self._cable_left_ms = self._hurried_polls = 0

    async def run(self) -> None:
        read, chunk = self._radio.board.feed.readinto, self._chunk
        next_frame, buffer, state = feedlink.next_frame, self.deframer.buffer, self.deframer.state
        feed_fibs = self._radio.dmb.feed
        while True:
            self.progress = True
            count = read(chunk)
            while count and (end := next_frame(chunk, count, buffer, state)):
                if buffer[1] == feedlink.FIBS and end % 32 == _PAYLOAD:
                    feed_fibs(buffer, _PAYLOAD, end)
                else:
                    self._take(buffer[1], buffer, end - _PAYLOAD)
            pause_ms = _POLL_MS
            if self._hurried_polls:
                self._hurried_polls -= 1
                pause_ms = _HURRIED_POLL_MS
            await asyncio.sleep_ms(0 if count == _CHUNK_BYTES else pause_ms)

    def hurry(self, needed: bool) -> None:
        """Poll faster for a second, since any FIB may now complete an alert."""
        self._hurried_polls = _HURRIED_POLLS if needed else 0

    def tick(self, elapsed_ms: int) -> None:
        if self._fm_left_ms > 0:
            self._fm_left_ms -= elapsed_ms
        if self.rds:
            self.rds.tick(elapsed_ms)
        if self.frames:
            self.frames.tick(elapsed_ms)
        if self.locator:
            self.locator.tick(elapsed_ms)
        if self.cable:
            self.cable.tick(elapsed_ms)
            if self._cable_left_ms > 0:
                self._cable_left_ms -= elapsed_ms

    def hears_fm(self) -> bool:
        return self._fm_left_ms > 0

    def hears_cable(self) -> bool:
        return self._cable_left_ms > 0

    def take_time(self) -> int | None:
        return self.rds.take_time() if self.rds else None

    def open_cable(self) -> "Any":
        if not self.cable:
            for name in _CABLE_MODULES.split():  # in one go, they would outlast an RDS group
                overlay.keep("alertcodec.cable." + name)
            self.cable = overlay.keep("firmware.sources.cable").CableSource(self._radio)
        return self.cable

    def _take(self, kind: int, frame: bytearray, length: int) -> None:
        radio = self._radio
        if kind == feedlink.RDS_GROUP and length == 9:
            if not self.rds:
                self.rds = RdsDecoder(radio.dispatcher, radio.fm.profile, radio.charset)
                radio.fm.resume_alerts(self.rds.reader)
            a, b = frame[2] << 8 | frame[3], frame[4] << 8 | frame[5]
            self.rds.feed(a, b, frame[6] << 8 | frame[7], frame[8] << 8 | frame[9], frame[10])
            if not frame[10] & 0x20:
                self._fm_left_ms = _FM_SILENT_MS
            return
        radio.fm.catch_group()
        payload = frame[_PAYLOAD : _PAYLOAD + length]
        if kind == feedlink.FM_BYTES:
            if not self.frames:
                stream = overlay.keep("alertcodec.fm.stream")
                self.frames = stream.FrameStream(radio.dispatcher, radio.fm.profile, radio.charset)
                radio.fm.resume_alerts(self.frames.reader)
            self.frames.feed(payload)
            self._fm_left_ms = _FM_SILENT_MS
        elif kind == feedlink.TRANSMITTER and length in (0, 2):
            if not self.locator:
                overlay.keep("alertcodec.transmitter")
                self.locator = overlay.keep("firmware.locator").Locator(radio)
            self.locator.hear(tuple(payload))
        elif kind in (feedlink.CABLE_PACKET, feedlink.CABLE_SERVICE):
            self.malformed += not self.open_cable().take(kind, payload)
            if kind == feedlink.CABLE_PACKET:  # a host goes on naming a service that is dead
                self._cable_left_ms = _CABLE_SILENT_MS
        else:
            self.malformed += 1
