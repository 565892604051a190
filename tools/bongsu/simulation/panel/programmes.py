"""What each transmitter sends next, a round at a time, given the alerts that it has on air."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from bongsu.common.units import FIB_US, GROUP_US
from bongsu.formats.encoders import cable, dmb, fm
from bongsu.formats.encoders.draft import Draft, FmDetails, cable_section, cycle_fibs, fm_frame

_END_ROUNDS = 3
_RADIOTEXT = "Alert station"
_PACKET_US = 20_000
_CABLE_ROUND_PACKETS = 25  # half a second


@dataclass
class Transmission:
    """An alert on the air. Once it is `ending`, its end goes out a few times in its place."""

    number: int
    route: str
    draft: Draft
    ending: bool = False
    rounds_left: int = _END_ROUNDS


class Programme:
    """An endless run of units, one every `unit_us`. An empty unit is a pause."""

    unit_us: int

    def __init__(self) -> None:
        self.alerts: list[Transmission] = []
        self._round: deque[bytes] = deque()
        self._next_us = 0

    def take(self, now_us: int, until_us: int) -> list[bytes]:
        """The units that start before `until_us` and have not been taken."""
        units = []
        self._next_us = max(self._next_us, now_us)
        while self._next_us < until_us:
            if not self._round:
                self._round.extend(self._next_round())
            units.append(self._round.popleft())
            self._next_us += self.unit_us
        return [unit for unit in units if unit]

    def _next_round(self) -> list[bytes]:
        raise NotImplementedError

    def _count_round(self, alert: Transmission) -> None:
        alert.rounds_left -= alert.ending
        if not alert.rounds_left:
            self.alerts.remove(alert)


class FmProgramme(Programme):
    """One alert's frame in turn, or else RadioText; then the station's name and the time."""

    unit_us = GROUP_US

    def __init__(self, details: FmDetails) -> None:
        super().__init__()
        self._details = details
        self._frame: bytes | None = None
        self._flag = self._next_flag = 0

    def _next_round(self) -> list[bytes]:
        details, now = self._details, int(time.time())
        frame = None
        if self.alerts:
            alert = self.alerts.pop(0)
            self.alerts.append(alert)
            frame = fm_frame(alert.draft, alert.ending)
            self._count_round(alert)
        # The A/B flag changes with the content, and with each page of 64 bytes.
        if frame != self._frame or len(frame or b"") > 64:
            self._frame, self._flag = frame, self._next_flag
        groups = fm.frame_groups(frame, details.pi, details.profile, self._flag) if frame else []
        text = None if frame else _RADIOTEXT
        groups += fm.station_groups(details.pi, details.station, text, time=now, flag=self._flag)
        self._next_flag = fm.next_flag(groups)
        return groups


class DmbProgramme(Programme):
    """An ensemble's FIBs. Padding says that no message is in force, so `padded` must agree."""

    unit_us = FIB_US

    def __init__(self, padded: Callable[[], bool]) -> None:
        super().__init__()
        self._padded = padded
        self._sent = 0

    def _next_round(self) -> list[bytes]:
        cycle = [dmb.padding_fib()] if self._padded() else []
        for alert in list(self.alerts):
            cycle += cycle_fibs(alert.draft, alert.ending)
            self._count_round(alert)
        count = max(dmb.CYCLE_FIBS, len(cycle) * 9 // 8 + 3)  # the ensemble's own FIBs take some
        start = int(time.time()) - self._sent // dmb.FIBS_PER_S
        fibs = dmb.carousel(
            [cycle or dmb.ensemble_fibs()],
            count / dmb.FIBS_PER_S,
            time=start,
            first_fib=self._sent,
        )
        self._sent += count
        return list(fibs)


class CableProgramme(Programme):
    unit_us = _PACKET_US

    def __init__(self) -> None:
        super().__init__()
        self._sent = 0

    def _next_round(self) -> list[bytes]:
        if not self.alerts:
            return [b""]
        alert = self.alerts[0]
        packets = cable.packets([cable_section(alert.draft, alert.ending)], continuity=self._sent)
        self._sent += len(packets)
        self._count_round(alert)
        return packets + [b""] * (_CABLE_ROUND_PACKETS - len(packets))
