"""Tells of FM frames that the radio passed over, and that another profile would accept."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bongsu.captures import Capture
from bongsu.inspection.common import Fields
from bongsu.inspection.inspector import Inspector


class ProfileHints:
    def __init__(self, captures: Iterable[Capture], settings: Mapping[str, Any]) -> None:
        self._inspectors = {capture: Inspector(capture.kinds - {"fib"}) for capture in captures}
        self._settings = settings

    def feed(self, capture: Capture, time_us: int, kind: str, unit: bytes) -> None:
        self._inspectors[capture].feed(time_us, kind, unit)

    def among(self, records: Iterable[Fields]) -> Iterator[Fields]:
        """A replay's records, with the hints just before the summary."""
        for record in records:
            if record["type"] == "summary":
                yield from self._hints(record["t_ms"])
            yield record

    def _hints(self, time_ms: int) -> Iterator[Fields]:
        for capture, inspector in self._inspectors.items():
            if changes := inspector.better_settings(self._settings):
                options = " ".join(f"--set {change}" for change in changes)
                yield {
                    "type": "hint",
                    "t_ms": time_ms,
                    "file": capture.path,
                    "set": changes,
                    "detail": f"{capture.name} has frames of another FM profile. Try\n{options}",
                }
