"""What one station or ensemble sent while the survey was with it."""

from collections.abc import Collection

from bongsu.formats.inspection.cable import describe_sections
from bongsu.formats.inspection.common import Fields
from bongsu.formats.inspection.inspector import Inspector
from bongsu.live.survey.excerpt import Excerpt

_LOOK_US = 1_000_000


class Visit:
    def __init__(self, name: str, kinds: Collection[str]) -> None:
        self.name = name
        self.seconds = 0.0
        self.signal: Fields = {}  # of a multiplex
        self.transmitters: dict[str, None] = {}  # each MAIN:SUB, in the order of hearing
        self.excerpt = Excerpt()
        self._inspector = Inspector(kinds)
        self._findings = self._looked_us = 0

    def feed(self, time_us: int, kind: str, unit: bytes) -> None:
        self.seconds = max(self.seconds, time_us / 1e6)
        self._inspector.feed(time_us, kind, unit)
        self.excerpt.feed(time_us, kind, unit)
        if kind == "cable":  # only alerts travel on its PIDs
            self.excerpt.keep_around(time_us)
        elif time_us - self._looked_us >= _LOOK_US:
            self._look(time_us)

    def finish(self) -> Fields:
        """What `inspect` would say, and what only a receiver knows."""
        self._look(self._looked_us)
        packets = self.excerpt.units("cable")
        return {
            "name": self.name,
            "seconds": round(max(self.seconds, self.signal.get("seconds", 0)), 1),
            "signal": self.signal,
            "tii": list(self.transmitters),
            "excerpt_full": self.excerpt.full,
            **self._inspector.report(),
            **({"sections": list(describe_sections(packets))} if packets else {}),
        }

    def _look(self, time_us: int) -> None:
        self._looked_us = time_us
        before, self._findings = self._findings, self._inspector.findings()
        if self._findings > before:
            self.excerpt.keep_around(time_us)
