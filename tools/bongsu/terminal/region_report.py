"""What `bongsu regions` says, as records for programs and as text for people."""

from collections.abc import Iterator
from typing import Any

from alertcodec.alert import INSIDE, MATCH_NAMES, NEIGHBOUR, OUTSIDE
from alertcodec.region_browse import children
from alertcodec.region_words import ABOLISHED, BRANCH
from alertcodec.regions import Matcher
from bongsu.common.tables import lineage, open_regions

Record = dict[str, Any]

_OUTCOMES = {
    "inside": "Yes: an urgent alert sounds the alarm.",
    "neighbour": "As a notice: a chime and the message, but no alarm.",
    "outside": "No: it leaves only an icon and a log entry.",
}


def _summary(code: str) -> Record:
    table = open_regions()
    return {"code": code, "name": table.name(code), "english": table.name(code, english=True)}


def _districts(code: str | None = None) -> Iterator[str]:
    parts = [part for part in children(open_regions(), code) if part.endswith("00000")]
    if code and not parts:
        yield code
    for part in parts:
        yield from _districts(part)


def provinces() -> list[Record]:
    return [_summary(code) for code in children(open_regions(), None)]


def details(code: str) -> Record:
    matcher = Matcher(open_regions(), [code])
    neighbours = [other for other in _districts() if matcher.match(other)[0] == NEIGHBOUR]
    return _summary(code) | {
        "parents": [*map(_summary, lineage(code)[:-1])],
        "parts": [*map(_summary, children(open_regions(), code))],
        "neighbours": [*map(_summary, neighbours)],
        "data_date": open_regions().date,
    }


def _reading(code: str) -> str:
    """Why the code is not taken at its word, if it is not."""
    table = open_regions()
    found = table.find(int(code[:8]))
    if not found:
        return "The table does not list the alert's code, so its known part is used. "
    flags = table.area(found[0])[0]
    if flags & ABOLISHED:
        return "The alert's code is abolished, and is read as what covers it now. "
    return "The alert names a branch office, read as its parent. " if flags & BRANCH else ""


def _reason(code: str, own: str, match: int) -> str:
    table = open_regions()
    if not table.locate(code):
        if code.strip("0"):
            return "The alert's province is unknown, so it is taken to concern everyone."
        return "The alert is for the whole country."
    if match == OUTSIDE:
        relation = "The two regions neither overlap nor lie in bordering districts."
    elif match == INSIDE:
        relation = "The alert's region overlaps yours."
    elif Matcher(table, [own[:5] + "00000"]).match(code)[0] == INSIDE:
        relation = "The alert is for another town of your district."
    else:
        relation = "The two regions are or lie in bordering districts."
    return _reading(code) + relation


def reach(code: str, own: str, digits: int) -> Record:
    """Whether an alert for `code` reaches a radio set to `own`, and why."""
    matcher = Matcher(open_regions(), [own])
    match = matcher.match(code[:digits].ljust(10, "0"), digits)[0]
    if match == matcher.match(code)[0]:
        reason = _reason(code, own, match)
    else:
        reason = "Cable carries seven digits, and the alert's region shares them with others."
    return {
        "region": _summary(own),
        "alert": _summary(code),
        "match": MATCH_NAMES[match],
        "reason": reason,
    }


def best_reach(code: str, own_codes: list[str], digits: int) -> Record:
    """As reach, for the own region that the alert concerns most."""
    records = [reach(code, own, digits) for own in own_codes]
    return max(records, key=lambda record: MATCH_NAMES.index(record["match"]))


def listing(records: list[Record], indent: str = "") -> str:
    return "\n".join(
        f"{indent}{each['code']}  {each['name']}  ({each['english']})" for each in records
    )


def details_text(record: Record) -> str:
    sections = [
        f"{heading.capitalize()}:\n{listing(record[heading], '  ')}"
        for heading in ("parents", "parts", "neighbours")
        if record[heading]
    ]
    return "\n".join([listing([record]), *sections, f"Data of {record['data_date']}."])


def reach_text(record: Record) -> str:
    return (
        f"{listing([record['region']], 'Radio: ')}\n{listing([record['alert']], 'Alert: ')}\n"
        f"{record['match'].capitalize()}. {record['reason']}\n{_OUTCOMES[record['match']]}"
    )
