"""Browsing the region table, and finding a region by a typed code or name."""

from binascii import crc32

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.region_browse import children as children
from alertcodec.region_browse import label
from alertcodec.regions import overlap

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import Area, RegionTable

    Search = Generator[None, None, tuple[list[str], str]]

# An area's flags.
ABOLISHED = const(1)
BRANCH = const(2)
MINOR = const(4)  # its name gives way to a province's or a present district's

MOST_CANDIDATES = const(12)
_MOST_READINGS = const(64)
_LONGEST_NAME = const(40)
_LONGEST_INPUT = const(100)
_SPACE = const(0x20)


def squeeze(typed: str) -> str:
    """Drops what people write in many ways: case, spaces and punctuation."""
    for mark in "-.,·ㆍ":
        typed = typed.replace(mark, "")
    return "".join(typed.lower().split())


def name_key(squeezed: bytes) -> int:
    """Lies above all codes. The builder makes sure that no two names share one."""
    return crc32(squeezed) & 0x1FFFFFFF | 0x20000000


def _size(area: "Area") -> int:
    size = 0
    for edge in area[3]:
        size = edge - size  # Ends count up and starts count down.
    return size


def _present(table: "RegionTable", areas: "list[Area]") -> "Search":
    """The present regions that stand for some areas, and why they differ."""
    codes: set[int] = set()
    note = ""
    for flags, number, _, spans in areas:
        code, parent, _, _ = table.row(number)
        found: list[int] = []
        # What was split is read as the district or city around the parts, which loses no alert.
        # A whole province would bring too many, so there the owner chooses a part.
        for index in range(0, len(spans) if parent == number else 0, 2):
            number = spans[index]
            while number < spans[index + 1] and len(found) <= MOST_CANDIDATES:
                part, _, number, _ = table.row(number)
                found.append(part)
                yield
        codes.update(found if 0 < len(found) <= MOST_CANDIDATES else (code,))
        if flags & ABOLISHED:
            note = "abolished: read as what covers it now"
        elif flags & BRANCH:
            note = "a branch office (출장소): read as its parent"
        yield
    return ["%08d00" % code for code in sorted(codes)[:MOST_CANDIDATES]], note


def _by_code(table: "RegionTable", digits: str) -> "Search":
    if len(digits) not in (2, 5, 8, 10):
        return [], "a code has 2, 5, 8 or 10 digits"
    code = (digits + "00000000")[:10]
    key = int(code[:8])
    legal = "101" <= code[5:8] < "250"
    found = table.find(key - key % 1000 if legal else key)
    yield
    if not found:
        parent = label(table, code, False)
        return [], "an unknown code" + ("" if parent == code else " in " + parent)
    codes, note = yield from _present(table, [table.area(found[0])])
    if legal:
        note = "a legal 동 (법정동): read as its district"
    elif code[8:] != "00":
        note = "a legal 리 (법정리): read as its town"
    return codes, note


def _by_name(table: "RegionTable", text: bytes) -> "Search":
    # For each place in the text, the areas that the names up to there can mean. Names need
    # no spaces between them and may come in any order; each one narrows the area.
    readings: dict[int, list] = {0: [table.area(0)]}
    for start in range(len(text)):
        before = readings.pop(start, ())
        for end in range(start + 1, min(start + _LONGEST_NAME, len(text)) + 1 if before else 0):
            yield
            if start and text[start] != _SPACE and text[end - 1] == _SPACE:
                break  # 금정구 서1동 is not 금정 구서1동.
            for number in table.find(name_key(text[start:end].replace(b" ", b""))):
                area = table.area(number)
                after = readings.setdefault(end, [])
                for other in before:
                    yield
                    if overlap(area[3], other[3]):
                        narrower = other if _size(other) < _size(area) else area
                        if narrower not in after and len(after) < _MOST_READINGS:
                            after.append(narrower)
    areas = readings.get(len(text), []) if text else []
    areas = [area for area in areas if not area[0] & MINOR] or areas
    if len(areas) == 2 and overlap(areas[0][3], areas[1][3]):
        areas = [max(areas, key=_size)]  # 제주 is the province, not its 제주시.
    return (yield from _present(table, areas))


def search(table: "RegionTable", typed: str) -> "Search":
    """Yields often, then returns present codes (one; several if ambiguous; none if unknown)
    and a note on anything that was not taken as typed."""
    words = [squeeze(word) for word in typed[:_LONGEST_INPUT].split()]
    if "".join(words).isdigit():
        return _by_code(table, "".join(words))
    return _by_name(table, " ".join(words).strip().encode())
