"""Bytes that start like an alarm frame, in any group and whatever their checksum.

Should stations use a rule that no profile has, this is where it shows.
"""

import re
from collections.abc import Iterable

from bongsu.formats.encoders.fields import mirrored
from bongsu.formats.inspection.common import Fields, Sightings

# Start code; year from 2020, month, day, hour and minute, in binary or BCD; duration; count
_START = re.compile(rb"\x24[\x14-\x99][\x01-\x12][\x01-\x31][\0-\x23][\0-\x59].[\0-\5]", re.DOTALL)
_START_BYTES = 8


class Lookalikes:
    def __init__(self) -> None:
        self._tails: dict[str, bytes] = {}
        self._starts = Sightings()

    def feed(self, time_ms: int, carrier: str, payload: bytes) -> None:
        data = self._tails.get(carrier, b"") + payload
        self._tails[carrier] = data[1 - _START_BYTES :]
        if b"\x24" in data:
            for order, ordered in ("normal", data), ("mirrored", mirrored(data)):
                for start in _START.findall(ordered):
                    fields = {"carrier": carrier, "bit_order": order, "start": start.hex(" ")}
                    self._starts.note((carrier, start), time_ms, fields)

    def count(self) -> int:
        return len(self.report([]))

    def report(self, valid_headers: Iterable[bytes]) -> list[Fields]:
        """Those that came again, as a frame does and noise does not, and fit no profile."""
        explained = {header[:_START_BYTES].hex(" ") for header in valid_headers}
        return [
            entry
            for entry in self._starts.entries.values()
            if entry["heard"] > 1 and entry["start"] not in explained
        ]
