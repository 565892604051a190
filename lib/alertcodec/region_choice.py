"""The present regions to choose for an area, a code or a misspelt name."""

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.region_words import ABOLISHED, BRANCH, LEGAL, squeeze

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import Area, RegionTable

    Steps = Generator[None, None, None]

MOST_CANDIDATES = const(12)
MOST_REGIONS = const(8)


class Place:
    """One place of a typed line. If it has no `codes`, it may have `candidates`."""

    def __init__(self, typed: str) -> None:
        self.typed = typed
        self.codes: list[str] = []
        self.whole = ""  # the smallest region around the codes
        self.candidates: list[str] = []
        self.ambiguous = False  # The candidates bear the very name, not merely one like it.
        self.note = ""  # why the codes are not what was typed, or why there are none
        self.unused = ""

    def widen(self) -> None:
        self.codes = [self.whole]
        self.note = "more regions than a radio holds: read as the one around them"


def choose(table: "RegionTable", place: Place, areas: "list[Area]") -> "Steps":
    codes: set[str] = set()
    for flags, number, _, spans in areas:
        code, parent, _, _ = table.row(number)
        place.whole = "%08d00" % code
        parts: list[str] = []
        # What was split is read as the district or city around the parts, which loses no alert.
        # A whole province would bring too many, so there the parts stay.
        apart = parent == number or (flags & LEGAL and len(areas) == 1)
        for index in range(0, len(spans) if apart else 0, 2):
            number = spans[index]
            while number < spans[index + 1] and len(parts) <= MOST_REGIONS:
                code, _, number, _ = table.row(number)
                parts.append("%08d00" % code)
                yield
        fits = 0 < len(parts) <= MOST_REGIONS
        codes.update(parts if fits else (place.whole,))
        if flags & ABOLISHED:
            place.note = "abolished: read as what covers it now"
        elif flags & BRANCH:
            place.note = "a branch office (출장소): read as its parent"
        elif flags & LEGAL and len(areas) == 1:
            place.note = "a legal 동 (법정동) of several 행정동: read as " + (
                "all of them" if fits else "their district"
            )
        yield
    place.ambiguous = len(areas) > 1 and len(codes) > 1
    if place.ambiguous:
        place.candidates = sorted(codes)[:MOST_CANDIDATES]
    else:
        place.codes = sorted(codes)


def choose_code(table: "RegionTable", place: Place, digits: str) -> "Steps":
    if len(digits) not in (2, 5, 8, 10):
        place.note = "a code has 2, 5, 8 or 10 digits"
        return
    code = (digits + "00000000")[:10]
    key = int(code[:8])
    legal = "101" <= code[5:8] < "250"
    found = table.find(key - key % 1000 if legal else key)
    yield
    if not found:
        place.note = "an unknown code"
        if area := table.locate(code):
            place.note += " in " + table.names(table.row(area[1])[3])[0]
        return
    yield from choose(table, place, [table.area(found[0])])
    if legal:
        place.note = "a legal 동 (법정동): read as its district"
    elif code[8:] != "00":
        place.note = "a legal 리 (법정리): read as its town"


def _distance(word: str, name: str) -> int:
    """Zero if the name begins with the word, more for a slip in it, and -1 for another name."""
    if name.startswith(word):
        return 0
    head = tail = 0
    shorter = min(len(word), len(name))
    while head < shorter and word[head] == name[head]:
        head += 1
    while head + tail < shorter and word[-1 - tail] == name[-1 - tail]:
        tail += 1
    slips = max(len(word), len(name)) - head - tail
    if len(word) < 3 or slips > (2 if len(word) > 6 else 1):
        return -1
    # Syllables that share their first letters lie close together in Unicode.
    return 1 + abs(ord(word[head]) - ord(name[head])) if head < shorter else 1


def offer(table: "RegionTable", place: Place, word: str, spans: "tuple[int, ...]") -> "Steps":
    """Makes candidates of the regions in some spans whose names are most like the word."""
    english = word < "\x80"
    best: list[tuple[bool, int, int]] = []
    for index in range(0, len(spans), 2):
        for number in range(spans[index], spans[index + 1]):
            yield
            code, _, _, names = table.row(number)
            name = table.names(names)[english]
            stem = name.split("-")[0] if english else name[:-1]
            for form in name, stem, stem.rstrip("0123456789 ") + name[len(stem) :]:
                distance = _distance(word, squeeze(form))
                if distance >= 0:
                    best.append((code % 1000 > 0, distance, code))
                    best = sorted(best)[:MOST_CANDIDATES]
                    break
    place.candidates = ["%08d00" % each[2] for each in best]
