"""Tells why an FM capture may have given no alert: another profile, or no subcarrier."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bongsu.formats.captures import Capture
from bongsu.formats.inspection.common import Fields
from bongsu.formats.inspection.inspector import Inspector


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
            hint = {"type": "hint", "t_ms": time_ms, "file": capture.path}
            if changes := inspector.better_settings(self._settings):
                options = " ".join(f"--set {change}" for change in changes)
                detail = f"{capture.name} has frames of another FM profile. Try\n{options}"
                yield {**hint, "set": changes, "detail": detail}
            for part in capture.parts:
                signal = part.signal()
                if signal and not (signal["rds_blocks_good"] or signal["darc_blocks_good"]):
                    detail = f"{part.name} has neither RDS nor DARC. Is its sample rate right?"
                    yield {**hint, "set": [], "detail": detail}
