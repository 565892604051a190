"""What the reports of all bearers share."""

from collections.abc import Hashable, Iterable
from typing import Any

from alertcodec.event_names import event_name
from bongsu.common.tables import open_regions

Fields = dict[str, Any]
_MOST_ENTRIES = 1000


class Sightings:
    """Distinct things, each with how often and when it came. Holds the first thousand."""

    def __init__(self) -> None:
        self.entries: dict[Hashable, Fields] = {}
        self.left_out = 0

    def note(self, key: Hashable, time_ms: int, fields: Fields) -> None:
        entry = self.entries.get(key)
        if entry is None:
            if len(self.entries) == _MOST_ENTRIES:
                self.left_out += 1
                return
            entry = self.entries[key] = {**fields, "heard": 0, "first_ms": time_ms}
        entry.update(fields, heard=entry["heard"] + 1, last_ms=time_ms)

    def report(self) -> list[Fields]:
        return [*self.entries.values(), *([{"left_out": self.left_out}] if self.left_out else [])]


def event_fields(event: str) -> Fields:
    return {"event": event, "event_name": f"{event_name(event)} / {event_name(event, True)}"}


def region_fields(codes: Iterable[str]) -> list[Fields]:
    return [{"code": code, "name": open_regions().name(code)} for code in codes]
