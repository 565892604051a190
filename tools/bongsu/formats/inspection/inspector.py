"""Follows one station or ensemble unit by unit, for `inspect`, `survey` and `replay`'s hint."""

from collections.abc import Collection, Mapping
from typing import Any

from bongsu.formats.inspection.common import Fields
from bongsu.formats.inspection.darc import Darc
from bongsu.formats.inspection.fic import Ensemble
from bongsu.formats.inspection.rds import Station


class Inspector:
    """Reports on the given kinds of unit, and passes over the others."""

    def __init__(self, kinds: Collection[str]) -> None:
        self._station = Station() if "rds" in kinds else None
        self._darc = Darc() if "fm_bytes" in kinds else None
        self._ensemble = Ensemble() if "fib" in kinds else None

    def feed(self, time_us: int, kind: str, unit: bytes) -> None:
        time_ms = time_us // 1000
        if kind == "rds" and self._station:
            self._station.feed(time_ms, unit)
        elif kind == "darc" and self._darc:
            self._darc.feed_block(time_ms, unit)
        elif kind == "fm_bytes" and self._darc:
            self._darc.feed_frame(time_ms, unit)
        elif kind == "fib" and self._ensemble:
            self._ensemble.feed(time_ms, unit)

    def findings(self) -> int:
        """Grows with each new thing that is like an alarm."""
        return sum(each.findings() for each in (self._station, self._darc, self._ensemble) if each)

    def better_settings(self, settings: Mapping[str, Any]) -> list[str]:
        """The KEY=VALUE that a radio with these settings lacks to read the FM frames."""
        for carrier in self._station, self._darc:
            if carrier and (changes := carrier.trials.better_settings(settings)):
                return changes
        return []

    def report(self) -> Fields:
        return {
            **(self._station.report() if self._station else {}),
            **({"darc": self._darc.report()} if self._darc else {}),
            **(self._ensemble.report() if self._ensemble else {}),
        }
