"""What waits for the serial line, and what goes next.

1. Standing frames go first: on each change, and every few seconds, since the radio may reboot.
2. The bearers take turns, so that a flood on one cannot hold up another.
3. FIBs keep their order and go three to a frame. Those with alert data never wait for a frame
   to fill, and overtake a backlog of ordinary ones, which is held to one second.
4. A unit that may be part of an alert is dropped only when it is stale, or when its lane is
   backed up and two copies of it are waiting there. Otherwise its source waits for room.
"""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from alertcodec.feedlink import CABLE_PACKET, FIBS, FM_BYTES, RDS_GROUP
from bongsu.formats.captures.fibs import crc_is_good, figs
from bongsu.formats.captures.transport import packet_pid

_FIBS_PER_FRAME = 3
_PACKING_S = 0.020  # leaves 4 of the 24 ms allowed for waking up
_STANDING_S = 3.0
_ORDINARY_FIBS = 125
_BACKED_UP = 24  # units in a lane: SDR receivers deliver FIBs twelve at a time
_LANE_BYTES = 32_768  # three seconds of the line


class Unit(NamedTuple):
    number: int
    time_s: float
    data: bytes
    lane: "_Lane"


class Frame(NamedTuple):
    kind: int
    payload: bytes
    units: tuple[Unit, ...] = ()


class _Lane:
    def __init__(self, fresh_s: float, identity: Callable[[bytes], bytes] = bytes) -> None:
        self.units: deque[Unit] = deque()
        self.fresh_s = fresh_s
        self.size = 0
        self._identity = identity
        self._copies: Counter[bytes] = Counter()

    def add(self, unit: Unit, first: bool = False) -> None:
        self.units.insert(0 if first else len(self.units), unit)
        self.size += len(unit.data)
        self._copies[self._identity(unit.data)] += 1

    def pop(self) -> Unit:
        unit = self.units.popleft()
        self.size -= len(unit.data)
        identity = self._identity(unit.data)
        self._copies[identity] -= 1
        if not self._copies[identity]:
            del self._copies[identity]
        return unit

    def has_enough_of(self, data: bytes) -> bool:
        return len(self.units) > _BACKED_UP and self._copies[self._identity(data)] >= 2


class Outbox:
    """Any thread may put; one thread takes."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._changed = threading.Condition()
        self._numbers = count()
        self._ordinary = _Lane(1)
        # RDS and DMB repeat all the time. The other two may send an alert only once.
        self._lanes = {
            FIBS: _Lane(10),
            RDS_GROUP: _Lane(10),
            FM_BYTES: _Lane(60),
            CABLE_PACKET: _Lane(60, lambda packet: packet[:3] + packet[4:]),
        }
        self._turns = deque(self._lanes)
        self._standing: dict[int, bytes] = {}
        self._due_s: dict[int, float] = {}
        self._thinning: dict[int, bool] = {}  # by PID: the present section is being left out
        self.dropped = 0  # ordinary FIBs and surplus copies
        self.expired = 0  # units that may have been part of an alert

    @property
    def waiting(self) -> int:
        with self._changed:
            self._expire()
            return sum(len(lane.units) for lane in (self._ordinary, *self._lanes.values()))

    def put(self, kind: int, data: bytes) -> None:
        ordinary = kind == FIBS and not _has_alert_data(data)
        lane = self._ordinary if ordinary else self._lanes[kind]
        with self._changed:
            if not ordinary and self._is_surplus(kind, data):
                self.dropped += 1
                return
            if ordinary and len(lane.units) >= _ORDINARY_FIBS:
                lane.pop()
                self.dropped += 1
            while lane.size >= _LANE_BYTES:
                self._changed.wait(0.1)
                self._expire()
            lane.add(Unit(next(self._numbers), self._clock(), data, lane))
            self._changed.notify_all()

    def set_standing(self, kind: int, payload: bytes) -> None:
        with self._changed:
            if self._standing.get(kind) != payload:
                self._standing[kind], self._due_s[kind] = payload, self._clock()
                self._changed.notify_all()

    def put_back(self, frame: Frame | None) -> None:
        """The line failed, perhaps during `frame`. The radio may have restarted, too."""
        with self._changed:
            for unit in reversed(frame.units if frame else ()):
                unit.lane.add(unit, first=True)
            self._due_s = dict.fromkeys(self._standing, self._clock())

    def take(self, wait_s: float = 0) -> Frame | None:
        """The next frame, or None if none is ready after a wait of at most `wait_s`."""
        with self._changed:
            if frame := self._next():
                return frame
            if self._ordinary.units:
                wait_s = min(wait_s, self._ordinary.units[0].time_s + _PACKING_S - self._clock())
            self._changed.wait(max(wait_s, 0))
            return self._next()

    def _next(self) -> Frame | None:
        self._expire()
        for kind, due_s in self._due_s.items():
            if due_s <= self._clock():
                self._due_s[kind] = self._clock() + _STANDING_S
                return Frame(kind, self._standing[kind])
        for _ in self._lanes:
            kind, lane = self._turns[0], self._lanes[self._turns[0]]
            self._turns.rotate(-1)
            units = self._fibs() if kind == FIBS else [lane.pop()] if lane.units else []
            if units:
                return Frame(kind, b"".join(unit.data for unit in units), tuple(units))
        return None

    def _fibs(self) -> list[Unit]:
        alerts, ordinary = self._lanes[FIBS], self._ordinary
        filling = not alerts.units and 0 < len(ordinary.units) < _FIBS_PER_FRAME
        if filling and self._clock() < ordinary.units[0].time_s + _PACKING_S:
            return []
        units: list[Unit] = []
        while len(units) < _FIBS_PER_FRAME and (alerts.units or ordinary.units):
            lanes = [lane for lane in (alerts, ordinary) if lane.units]
            if len(ordinary.units) <= _BACKED_UP:
                lanes.sort(key=lambda lane: lane.units[0].number)
            units.append(lanes[0].pop())
        return units

    def _expire(self) -> None:
        now_s = self._clock()
        for lane in self._ordinary, *self._lanes.values():
            while lane.units and now_s - lane.units[0].time_s > lane.fresh_s:
                lane.pop()
                self.dropped += lane is self._ordinary
                self.expired += lane is not self._ordinary

    def _is_surplus(self, kind: int, data: bytes) -> bool:
        if kind != CABLE_PACKET:
            return kind == FIBS and self._lanes[FIBS].has_enough_of(data)
        # A section goes whole or not at all. Its first packet, with the sequence number and the
        # event id, decides; one that also ends an earlier section is always kept.
        if data[1] & 0x40:
            alone = not data[3] & 0x20 and data[4] == 0
            self._thinning[packet_pid(data)] = alone and self._lanes[kind].has_enough_of(data)
        return self._thinning.get(packet_pid(data), False)


def _has_alert_data(fib: bytes) -> bool:
    """A segment in FIG 5/2, or FIG 0/19, whose idle entries have to stay in order with alarms."""
    return crc_is_good(fib) and any(
        (kind == 5 and body[0] & 0x47 == 0x42) or (kind == 0 and body[0] & 0x1F == 19)
        for kind, body in figs(fib)
    )
