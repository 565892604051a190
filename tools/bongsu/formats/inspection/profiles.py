"""Alarm frames under every FM profile, and which profile fits them best."""

import time
from collections.abc import Mapping
from itertools import product
from typing import Any

from alertcodec.alert import Listener
from alertcodec.dates import iso_time
from alertcodec.fm.frame import FrameReader, Header, Profile
from alertcodec.fm.pages import Pages
from alertcodec.text import from_euc_kr
from bongsu.common.tables import open_charset
from bongsu.formats.encoders.fm import PROFILE_CHOICES
from bongsu.formats.inspection.common import Fields, Sightings, event_fields, region_fields


class Trial(FrameReader):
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

    @property
    def heard(self) -> int:
        return sum(frame["heard"] for frame in self.frames.entries.values())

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


class Trials:
    """One for each combination of the named choices."""

    def __init__(self, *names: str) -> None:
        combinations = product(*(PROFILE_CHOICES[name] for name in names))
        self.all = [Trial(dict(zip(names, values, strict=True))) for values in combinations]
        self.clock = int(time.time())  # until the station has told its own

    def valid(self) -> list[Trial]:
        return sorted((trial for trial in self.all if trial.frames.entries), key=self._rank)

    def headers(self) -> set[Any]:
        return {header for trial in self.all for header in trial.frames.entries}

    def report(self) -> Fields:
        valid = self.valid()
        return {
            "profiles_tried": len(self.all),
            "profiles": [
                {
                    "select": " ".join(f"--set fm_{k}={v}" for k, v in trial.settings.items()),
                    "frames": len(trial.frames.entries),
                    "issued": iso_time(trial.issued),
                }
                for trial in valid
            ],
            "frames": valid[0].frames.report() if valid else [],
        }

    def better_settings(self, settings: Mapping[str, Any]) -> list[str]:
        """The fewest KEY=VALUE with which a radio that has these settings would hear more.

        More often, too: now and then a damaged frame is valid under some other checksum.
        """

        def changes(trial: Trial) -> list[str]:
            wanted = ((f"fm_{name}", value) for name, value in trial.settings.items())
            return [f"{key}={value}" for key, value in wanted if settings[key] != value]

        own = next(trial for trial in self.all if not changes(trial))
        better = [
            trial
            for trial in self.all
            if trial.heard > own.heard and trial.frames.entries.keys() - own.frames.entries.keys()
        ]
        best = min(better, key=lambda trial: (self._rank(trial), len(changes(trial))), default=own)
        return changes(best)

    def _rank(self, trial: Trial) -> tuple[int, int]:
        """The most frames first; then the issue time nearest the station's clock, or ours."""
        return -len(trial.frames.entries), abs((trial.issued or 0) - self.clock)
