"""Parts a typed line into places. A comma may stand between two, or within one address."""

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.region_words import MINOR, ends, is_road, is_street, match, squeeze

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import Area, RegionTable

_MOST_NAMES = const(12)
UNITS = const("도 시 군 구 읍 면 동 do si gun gu eup myeon dong")


def is_region(word: str) -> bool:
    """Whether it looks like a region's name, so that passing over it might lose a place."""
    return len(word) > 2 and ends(word, UNITS) and not is_street(word)


class Part:
    """What stands between two commas: the names in it, and the words that are left."""

    def __init__(self, typed: str) -> None:
        self.typed = typed = typed.strip()
        self.entire = ends(typed, "전체 전역")  # as phone alerts name a whole province
        text = typed[:-2] if self.entire else typed
        spaced = text.replace("(", " (").replace(")", ") ").split()
        self._as_typed = [word for word in spaced if squeeze(word)]
        self.words = self.rest = [squeeze(word) for word in self._as_typed]
        digits = "".join(self.words)
        self.digits = "" if digits.strip("0123456789") else digits
        self.names = self.unused = ""
        self.areas: list[Area] = []
        self.loose = False  # a town's name without its 읍, 면 or 동, and no other name

    def read(self, table: "RegionTable") -> "Generator[None, None, None]":
        words, first = self.words, 0
        # A postal code, a house number or a road may come before the names.
        latest = max([0] + [index + 1 for index, word in enumerate(words) if is_street(word)])
        while not self.digits:
            text = " ".join(words[first : first + _MOST_NAMES])
            length, self.areas = yield from match(table, text)
            if length < len(text):
                # Only where that explains every word: 삼성 아파트 need not be in 삼성동.
                reach, areas = yield from match(table, text, True)
                if reach == len(text):
                    length, self.areas, self.loose = reach, areas, " " not in text
            if length:
                self.names = text[:length]
                self.rest = text[length:].split() + words[first + _MOST_NAMES :]
                after = len(words) - len(self.rest)
                left = self._as_typed[after:]
                if left and self.rest[0] != words[after]:
                    left[0] = self.rest[0]
                self.unused = " ".join(self._as_typed[:first] + left)
            if length or first == latest or is_region(words[first]):
                return
            first += 1

    def has_street(self) -> bool:
        return not self.digits and any(is_street(word) for word in self.rest)

    def absorb(self, other: "Part", before: bool) -> None:
        step = -1 if before else 1
        self.typed = ", ".join([self.typed, other.typed][::step])
        self.unused = ", ".join([each for each in (self.unused, other.unused) if each][::step])


def split(line: str) -> list[Part]:
    """At commas, but not those in brackets: (역삼동, 래미안) follows many a road address."""
    texts, depth = [""], 0
    for letter in line:
        depth = max(0, depth + (letter == "(") - (letter == ")"))
        if letter in ",;\n" and not depth:
            texts.append("")
        else:
            texts[-1] += letter
    return [part for part in map(Part, texts) if part.words]


def _is_detail(table: "RegionTable", parts: list[Part], index: int) -> bool:
    """Whether a part belongs to the address beside it, and names no place of its own."""
    part, after = parts[index], parts[index + 1 : index + 2]
    if part.digits:
        if after and not after[0].areas and any(is_road(word) for word in after[0].words):
            return len(part.digits) < 5  # 26, Teheran-ro is not in 부산.
        unknown = len(part.digits) < 8 and not table.find(int((part.digits + "0000000")[:8]))
        return unknown and any(each.has_street() for each in parts)
    on_street = index > 0 and parts[index - 1].has_street()
    if on_street and any(ends(word, "호 층") and is_street(word) for word in part.words):
        return all(area[0] & MINOR for area in part.areas)  # 다동 201호 is a flat.
    if part.areas or is_region(part.words[0]):
        return False
    village = part.typed.lower().endswith("-ri")
    return on_street or village or any(each.has_street() for each in after + [part])


def join(table: "RegionTable", parts: list[Part]) -> "Generator[None, None, list[Part]]":
    """One part for each place. It works from the right, where English has the widest region."""
    for part in parts:
        yield from part.read(table)
    places: list[Part] = []
    details: list[Part] = []
    for index in range(len(parts) - 1, -1, -1):
        yield
        part, wider = parts[index], places[0] if places else None
        if _is_detail(table, parts, index):
            part.unused = part.typed
            details.insert(0, part)
            continue
        # Details follow a Korean address's road, and stand before an English one's names.
        while details and wider and not part.has_street():
            wider.absorb(details.pop(), True)
        while details:
            part.absorb(details.pop(0), False)
        if part.areas and wider and wider.areas and not wider.entire:
            names = part.names + " " + wider.names
            length, areas = yield from match(table, names, True)
            if length == len(names) and any(area not in wider.areas for area in areas):
                wider.names, wider.areas, wider.loose = names, areas, False
                wider.absorb(part, True)
                continue
        places.insert(0, part)
    while details and places:
        places[0].absorb(details.pop(), True)
    return places or parts
