"""An RDS log: the station, its groups, and its alarm frames under every FM profile."""

import time
from collections import Counter
from collections.abc import Iterable
from itertools import product
from struct import unpack

from alertcodec.alert import Alert, Listener
from alertcodec.dates import iso_time
from alertcodec.fm.frame import FrameReader, Header, Profile
from alertcodec.fm.pages import Pages
from alertcodec.fm.rds import RdsDecoder
from alertcodec.text import from_euc_kr
from bongsu.encoders.fm import PROFILE_CHOICES
from bongsu.inspection.common import Fields, Sightings, event_fields, region_fields
from bongsu.tables import open_charset
from bongsu.units import GROUP_US

_TICK_GROUPS = 50
_LOST = 3


def describe(groups: Iterable[tuple[int, bytes]]) -> Fields:
    log = _Log()
    for time_us, group in groups:
        log.feed(time_us // 1000, *unpack(">4HB", group))
    return log.report()


class _Trial(FrameReader):
    """Lists the frames that are valid under one profile."""

    def __init__(self, settings: dict[str, str]) -> None:
        super().__init__(Listener(), Profile(**settings), None)
        self.settings = settings
        self.pages = Pages(self)
        self.frames = Sightings()
        self.time_ms = self.lone_ends = 0
        self.issued: int | None = None

    def read(self, data: bytes, again: bool = False) -> None:
        super().read(data, again)
        try:
            header = Header(data, self.profile)
        except ValueError:
            return
        key, rest = data[: header.size], data[header.size :]
        if again or key not in self.frames.entries:
            self.issued = header.issued
            self.frames.note(key, self.time_ms, self._fields(key, header))
        frame = self.frames.entries.get(key, {})
        if rest.startswith(b"\x02"):
            text, whole, rest = rest[1:].partition(b"\x03")
            if whole or not frame.get("text_whole"):
                frame.update(text=from_euc_kr(text, open_charset()), text_whole=bool(whole))
        # A frame that fills its page may be followed by the "@" of some RadioText.
        if rest.startswith(b"@" if (len(data) - len(rest)) % 64 else b"@\r"):
            frame["end_code"] = True

    def read_lone_end(self) -> None:
        self.lone_ends += 1

    def _fields(self, key: bytes, header: Header) -> Fields:
        if key in self.frames.entries:
            return {}
        return {
            **event_fields(header.event),
            "test": header.test,
            "issued": iso_time(header.issued),
            "duration_min": header.duration_min,
            "regions": region_fields(header.in_force),
            "released": region_fields(header.released),
            "header": key.hex(" "),
            "text": "",
            "text_whole": None,
            "end_code": False,
        }


class _Log(Listener):
    def __init__(self) -> None:
        self._decoder = RdsDecoder(self, charset=open_charset())
        self._trials: dict[str, list[_Trial]] = {}
        for values in product(*PROFILE_CHOICES.values()):
            trial = _Trial(dict(zip(PROFILE_CHOICES, values, strict=True)))
            self._trials.setdefault(trial.profile.carrier, []).append(trial)
        self._all_trials = [trial for trials in self._trials.values() for trial in trials]
        self._time_ms = self._groups = self._lost_blocks = 0
        self._kinds: Counter[int] = Counter()
        self._ptys: Counter[int] = Counter()
        self._pis: Counter[int] = Counter()
        self._first_time = self._last_time = 0
        self._slow_codes: Fields = {"ecc": None, "ews_id": None}
        self._applications, self._alarms = Sightings(), Sightings()

    def feed(self, time_ms: int, a: int, b: int, c: int, d: int, errors: int) -> None:
        self._time_ms = time_ms
        self._groups += 1
        lost = [errors >> shift & 3 == _LOST for shift in (6, 4, 2, 0)]
        self._lost_blocks += sum(lost)
        self._decoder.feed(a, b, c, d, errors)
        if clock := self._decoder.take_time():
            self._first_time, self._last_time = self._first_time or clock, clock
        if self._groups % _TICK_GROUPS == 0:
            for trial in self._all_trials:
                trial.pages.tick(_TICK_GROUPS * GROUP_US // 1000)
        if not lost[0]:
            self._pis[a] += 1
        if lost[1]:
            return
        kind = _group_name(b >> 11)
        self._kinds[b >> 11] += 1
        self._ptys[b >> 5 & 0x1F] += 1
        if kind == "1A" and not lost[2]:
            self._read_slow_code(c >> 12 & 7, c & 0xFFF)
        elif kind == "3A" and not lost[3]:
            fields = {"group": _group_name(b & 0x1F) if 0 < b & 0x1F < 31 else None}
            self._applications.note((b & 0x1F, d), time_ms, {**fields, "aid": f"{d:04X}"})
        elif kind == "2A" or b >> 11 not in self._decoder.applications:
            address, flag = (b & 0x0F, b & 0x10) if kind == "2A" else (b & 0x1F, 0)
            for trial in self._trials.get(kind, ()):
                trial.time_ms = time_ms
                trial.pages.segment(address, flag, c, d, errors)

    def heard(self, alert: Alert) -> None:
        if alert.event.startswith("PTY"):
            fields = {"event": alert.event, "by_eon": alert.key.startswith("eon:")}
            self._alarms.note(alert.key, self._time_ms, {**fields, "pi": alert.key[-4:]})

    def report(self) -> Fields:
        valid = sorted(
            (trial for trial in self._all_trials if trial.frames.entries), key=self._rank
        )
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
            "profiles_tried": len(self._all_trials),
            "profiles": [
                {
                    "select": " ".join(f"--set fm_{k}={v}" for k, v in trial.settings.items()),
                    "frames": len(trial.frames.entries),
                    "issued": iso_time(trial.issued),
                }
                for trial in valid
            ],
            "frames": valid[0].frames.report() if valid else [],
            "lone_ends": valid[0].lone_ends if valid else 0,
        }

    def _rank(self, trial: _Trial) -> tuple[int, float]:
        """The most frames first; then the issue time nearest the station's clock, or ours."""
        return -len(trial.frames.entries), abs(
            (trial.issued or 0) - (self._last_time or time.time())
        )

    def _read_slow_code(self, variant: int, value: int) -> None:
        if variant == 0:
            self._slow_codes["ecc"] = f"{value & 0xFF:02X}"
        elif variant == 7:
            self._slow_codes["ews_id"] = f"{value:03X}"


def _group_name(kind: int) -> str:
    return f"{kind >> 1}{'AB'[kind & 1]}"
