"""RDS groups: the station, its groups, and its alarm frames under every FM profile."""

from collections import Counter
from collections.abc import Iterable
from struct import unpack

from alertcodec.alert import Alert, Listener
from alertcodec.dates import iso_time
from alertcodec.fm.rds import RdsDecoder
from bongsu.common.tables import open_charset
from bongsu.common.units import GROUP_US, LOST, error_levels
from bongsu.formats.encoders.fm import PROFILE_CHOICES
from bongsu.formats.inspection.common import Fields, Sightings
from bongsu.formats.inspection.lookalikes import Lookalikes
from bongsu.formats.inspection.profiles import Trials

_TICK_GROUPS = 50


def describe(groups: Iterable[tuple[int, bytes]]) -> Fields:
    station = Station()
    for time_us, group in groups:
        station.feed(time_us // 1000, group)
    return station.report()


class Station(Listener):
    def __init__(self) -> None:
        self._decoder = RdsDecoder(self, charset=open_charset())
        self.trials = Trials(*PROFILE_CHOICES)
        self._lookalikes = Lookalikes()
        self._time_ms = self._groups = self._lost_blocks = 0
        self._kinds: Counter[int] = Counter()
        self._ptys: Counter[int] = Counter()
        self._pis: Counter[int] = Counter()
        self._first_time = self._last_time = 0
        self._slow_codes: Fields = {"ecc": None, "ews_id": None}
        self._applications, self._alarms = Sightings(), Sightings()

    def feed(self, time_ms: int, group: bytes) -> None:
        a, b, c, d, errors = unpack(">4HB", group)
        self._time_ms = time_ms
        self._groups += 1
        lost = [level == LOST for level in error_levels(errors)]
        self._lost_blocks += sum(lost)
        self._decoder.feed(a, b, c, d, errors)
        if clock := self._decoder.take_time():
            self._first_time, self._last_time = self._first_time or clock, clock
            self.trials.clock = clock
        if self._groups % _TICK_GROUPS == 0:
            for trial in self.trials.all:
                trial.pages.tick(_TICK_GROUPS * GROUP_US // 1000)
        if not lost[0]:
            self._pis[a] += 1
        if lost[1]:
            return
        kind = _group_name(b >> 11)
        self._kinds[b >> 11] += 1
        self._ptys[b >> 5 & 0x1F] += 1
        if not lost[2] and not lost[3]:
            self._lookalikes.feed(time_ms, kind, group[6 if b & 0x800 else 4 : 8])
        if kind == "1A" and not lost[2]:
            self._read_slow_code(c >> 12 & 7, c & 0xFFF)
        elif kind == "3A" and not lost[3]:
            fields = {"group": _group_name(b & 0x1F) if 0 < b & 0x1F < 31 else None}
            self._applications.note((b & 0x1F, d), time_ms, {**fields, "aid": f"{d:04X}"})
        elif kind == "2A" or b >> 11 not in self._decoder.applications:
            address, flag = (b & 0x0F, b & 0x10) if kind == "2A" else (b & 0x1F, 0)
            for trial in self.trials.all:
                if trial.profile.carrier == kind:
                    trial.time_ms = time_ms
                    trial.pages.segment(address, flag, c, d, errors)

    def heard(self, alert: Alert) -> None:
        if alert.event.startswith("PTY"):
            fields = {"event": alert.event, "by_eon": alert.key.startswith("eon:")}
            self._alarms.note(alert.key, self._time_ms, {**fields, "pi": alert.key[-4:]})

    def findings(self) -> int:
        """How many distinct things like an alarm there have been."""
        return len(self.trials.headers()) + len(self._alarms.entries) + self._lookalikes.count()

    def report(self) -> Fields:
        valid = self.trials.valid()
        frames_fill_text = any(trial.profile.carrier == "2A" for trial in valid)
        return {
            "groups": self._groups,
            "lost_blocks": self._lost_blocks,
            "station": {
                "pi": next((f"{pi:04X}" for pi, _ in self._pis.most_common(1)), None),
                "name": self._decoder.name,
                "pty": self._decoder.pty,
                "text": None if frames_fill_text else self._decoder.text,
                **self._slow_codes,
                "first_time": iso_time(self._first_time or None),
                "last_time": iso_time(self._last_time or None),
            },
            "group_counts": {_group_name(kind): n for kind, n in sorted(self._kinds.items())},
            "pty_counts": {str(pty): n for pty, n in sorted(self._ptys.items())},
            "applications": self._applications.report(),
            "pty_alarms": self._alarms.report(),
            **self.trials.report(),
            "lone_ends": valid[0].lone_ends if valid else 0,
            "lookalikes": self._lookalikes.report(self.trials.headers()),
        }

    def _read_slow_code(self, variant: int, value: int) -> None:
        if variant == 0:
            self._slow_codes["ecc"] = f"{value & 0xFF:02X}"
        elif variant == 7:
            self._slow_codes["ews_id"] = f"{value:03X}"


def _group_name(kind: int) -> str:
    return f"{kind >> 1}{'AB'[kind & 1]}"
