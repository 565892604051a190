"""The simulated Si468x on one frequency: what it makes of the FIBs that it hears.

Invented: every delay, the depth of the FIB queue, and the rules that derive data packets
and announcement events from FIGs.
"""

import struct

from alertcodec.dates import calendar, from_mjd
from bongsu.simboard.clock import Clock
from bongsu.simboard.si468x_air import FIB_MS, FRAME_FIBS, Ensemble

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bongsu.simboard.si468x import Si468xModel

_ACQUIRE_MS = 600
_DETECT_MS = 80  # to find a channel empty
_LIST_MS = 300  # from lock to the service list
_LOCK_RSSI = 6
_FIB_QUEUE = 2 * FRAME_FIBS
_PACKET_QUEUE = 8
_ANNOUNCEMENT_QUEUE = 10
_ANNOUNCEMENT_LAPSE_MS = 5000
_PAYLOAD_START = {"fig": 0, "body": 1, "segment": 2}


class Receiver:
    def __init__(
        self, model: "Si468xModel", clock: Clock, properties: dict[int, int], khz: int
    ) -> None:
        self._model, self._clock, self._properties = model, clock, properties
        self.khz = khz
        self.ensemble: Ensemble | None = None
        self.audio: tuple[int, int] | None = None  # service and component, as started
        self.data: tuple[int, int] | None = None
        self.fibs: list[bytes] = []
        self.packets: list[bytes] = []
        self.packets_overflowed = False
        self.announcements: list[bytes] = []  # reply bytes 6 to 13
        self.announcements_overflowed = False
        self.events = 0
        self._frame: list[tuple[int, bytes, list[bytes]]] = []
        self._announced: dict[int, tuple[int, int, int]] = {}  # cluster: types, sub-channel, ms
        self._time: tuple[int, int] | None = None  # Unix time, and the ms at which it held
        self._listed = False
        self._tuned_ms = 0
        self.catch_up()
        self._tuned_ms = clock.ms + (_ACQUIRE_MS if self.rssi >= _LOCK_RSSI else _DETECT_MS)

    @property
    def rssi(self) -> int:
        return self.ensemble.rssi if self.ensemble else 0

    @property
    def tuned(self) -> bool:
        return self._clock.ms >= self._tuned_ms > 0

    @property
    def locked(self) -> bool:
        return self.tuned and self.rssi >= _LOCK_RSSI

    @property
    def has_list(self) -> bool:
        return self.locked and self._clock.ms >= self._tuned_ms + _LIST_MS

    def catch_up(self) -> None:
        ensemble = self._model.ensembles.get(self.khz)
        if ensemble is not self.ensemble:
            self.leave()
            self.ensemble = ensemble
            if ensemble:
                ensemble.play()  # what went before is past
                ensemble.receiver = self._hear
        elif ensemble:
            ensemble.play()
        if not self._listed and self.has_list:
            self._listed = True
            self.events |= 0x01

    def leave(self) -> None:
        if self.ensemble:
            self.ensemble.receiver = None

    def time(self, offset_s: int) -> tuple[int, ...]:
        if not self._time:
            return (0,) * 6
        return calendar(self._time[0] + offset_s + (self._clock.ms - self._time[1]) // 1000)

    def _hear(self, slot: int, fib: bytes, figs: list[bytes]) -> None:
        """FIBs become available a frame at a time."""
        now_ms = slot * FIB_MS
        if now_ms < self._tuned_ms or self.rssi < _LOCK_RSSI:
            self._frame.clear()
            return
        self._frame.append((now_ms, fib, figs))
        if slot % FRAME_FIBS == FRAME_FIBS - 1:
            for sent_ms, fib, figs in self._frame:
                if self._properties.get(0xB800) and "fib" not in self._model.silent:
                    self.fibs.append(fib)
                for fig in figs:
                    self._read(fig, sent_ms)
            self._frame.clear()
            while len(self.fibs) > _FIB_QUEUE:
                self.fibs.pop(0)
                self._model.lost += 1
            for cluster, (_, subchannel, heard_ms) in list(self._announced.items()):
                if now_ms - heard_ms > _ANNOUNCEMENT_LAPSE_MS:
                    self._announce(cluster, 0, subchannel, now_ms)

    def _read(self, fig: bytes, now_ms: int) -> None:
        if fig[0] >> 5 == 5:
            self._queue_packet(fig)
        elif fig[1] & 0x1F == 19:
            at = 2
            while at + 4 <= len(fig):
                types = (fig[at + 1] << 8 | fig[at + 2]) & self._properties[0xB700]
                self._announce(fig[at], types, fig[at + 3] & 0x3F, now_ms)
                at += 4 + (fig[at + 3] >> 6 & 1)
        elif len(fig) >= 6:
            word = int.from_bytes(fig[2:6], "big")
            time = from_mjd(word >> 14 & 0x1FFFF, word >> 6 & 0x1F, word & 0x3F)
            if time is not None:
                self._time = time + (fig[6] >> 2 if word & 0x800 and len(fig) > 6 else 0), now_ms

    def _queue_packet(self, fig: bytes) -> None:
        form = self._model.payload
        if not self.data or "service" in self._model.silent:
            return
        # A bare segment has no D2 bit to mark it as padding, so that form carries none.
        if form == "segment" and not fig[1] & 0x40:
            return
        if len(self.packets) < _PACKET_QUEUE:
            self.packets.append(fig[_PAYLOAD_START[form] :])
        else:
            self.packets_overflowed = True
            self._model.lost += 1

    def _announce(self, cluster: int, types: int, subchannel: int, now_ms: int) -> None:
        before = self._announced.pop(cluster, (0,))[0]
        if types:
            self._announced[cluster] = types, subchannel, now_ms
        if types == before or not self._model.announcements:
            return
        target = 0, 0
        for service in self.ensemble.services if self.ensemble else ():
            for entry in service.components:
                if entry[1] >> 6 == 0 and entry[0] & 0x3F == subchannel:
                    target = service.id & 0xFFFF, subchannel
        self.events |= 0x10
        if len(self.announcements) < _ANNOUNCEMENT_QUEUE:
            flags = 0x18 if types else 0
            self.announcements.append(
                struct.pack("<BBHHH", cluster, flags, types or before, *target)
            )
        else:
            self.announcements_overflowed = True
