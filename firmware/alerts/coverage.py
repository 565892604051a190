"""Whether releases have lifted an alert wherever it concerns the owner. Loaded for a release.

To overlap the owner's region is not enough: one town's all-clear leaves the city's raid in force.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from alertcodec.regions import RegionTable
    from firmware.alerts.entry import Entry

    Spans = list[tuple[int, int]]

_EVERYWHERE = [(0, 100_000_000)]


def is_released(entry: "Entry", own_codes: "Sequence[str]", table: "RegionTable | None") -> bool:
    codes = (code[: entry.alert.digits] for code in entry.regions)
    alerted = _spans(codes, table, _EVERYWHERE) or _EVERYWHERE
    own = _spans((code[:8] for code in own_codes), table, _EVERYWHERE)
    concerned = _without(alerted, _without(alerted, own)) or alerted
    return not _without(concerned, _spans(entry.released, table, []))


def _spans(codes: "Iterable[str]", table: "RegionTable | None", unknown: "Spans") -> "Spans":
    """Rows of the table, or without one the codes' own numbers. Codes have 7 or 8 digits."""
    spans = []
    for code in codes:
        padded = (code + "0")[:8]
        if not code.strip("0"):
            spans += _EVERYWHERE
        elif table:
            area = table.locate(padded, len(code))
            rows = area[3] if area else ()
            spans += [(rows[at], rows[at + 1]) for at in range(0, len(rows), 2)] or unknown
        elif code.isdigit():
            number = int(padded)
            width = 10 ** (8 - len(code)) if number % 1000 else 1000
            spans.append((number, number + (width if number % 1_000_000 else 1_000_000)))
        else:
            spans += unknown
    return spans


def _without(spans: "Spans", others: "Spans") -> "Spans":
    for low, high in others:
        parts = [((start, min(end, low)), (max(start, high), end)) for start, end in spans]
        spans = [part for pair in parts for part in pair if part[0] < part[1]]
    return spans
