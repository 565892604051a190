"""Reads a typed line of codes, names and addresses. docs/resident/regions.md gives the rules."""

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.region_choice import MOST_REGIONS, Place, choose, choose_code, offer
from alertcodec.region_line import UNITS, Part, is_region, join, split
from alertcodec.region_words import MINOR, ends, is_street, match, squeeze
from alertcodec.regions import overlap

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import RegionTable

_LONGEST_LINE = const(600)


class Reading:
    """What a line says. `codes` is empty unless all of it was understood."""

    def __init__(self, places: list[Place], room: int = MOST_REGIONS) -> None:
        self.places = places
        refused = [place for place in places if not place.codes]
        self.refused = refused[0] if refused else None
        self.candidates = self.refused.candidates if self.refused else []
        self.codes = [] if self.refused else self._codes()
        for place in sorted(places, key=lambda place: -len(place.codes)):
            if len(self.codes) > room and len(place.codes) > 1 and place.whole:
                place.widen()
                self.codes = self._codes()

    def _codes(self) -> list[str]:
        codes: list[str] = []
        for place in self.places:
            codes += [code for code in place.codes if code not in codes]
        return codes

    def note(self) -> str:
        """In English: why the line was refused, or what was not taken as typed."""
        if place := self.refused:
            if place.candidates:
                return (place.note and place.note + "\n") + place.typed + " could be:"
            return place.note or "no region is called " + place.typed
        notes = []
        for place in self.places:
            notes += [place.typed + " is " + place.note] if place.note else []
            notes += ["not used: " + place.unused] if place.unused else []
        return "\n".join(notes)


def _check_rest(table: "RegionTable", part: Part, place: Place) -> "Generator[None, None, None]":
    """Refuses a place whose unused words look like a slip, or like a region elsewhere."""
    for index, word in enumerate(part.rest):
        if is_street(word) or word.startswith("("):
            return
        length, areas = yield from match(table, word)
        spans = part.areas[0][3]
        if length < len(word):
            if not index and (is_region(word) or place.whole.endswith("00000000")):
                yield from offer(table, place, word, spans)
        elif (is_region(word) or word == part.rest[-1]) and not any(  # but not 경남 아파트
            area[0] & MINOR or overlap(area[3], spans) for area in areas
        ):
            place.codes, place.note = [], "%s is not in %s" % (word, part.names)
        if place.candidates:
            place.codes = []
            return


def _place(table: "RegionTable", part: Part) -> "Generator[None, None, Place]":
    place = Place(part.typed)
    place.unused, word = part.unused, part.words[0]
    if part.digits:
        yield from choose_code(table, place, part.digits)
    elif part.areas:
        yield from choose(table, place, part.areas)
    elif word in ("우", "zip"):
        place.note = "only the bongsu command reads postal codes"
    else:
        yield from offer(table, place, word, table.area(0)[3])
        if word.endswith("리"):
            place.note = "a 리 needs its 읍, 면 or district before it"
    if part.loose and place.codes:
        # 애월 can only be 애월읍, but 서귀 need not be the legal 서귀동.
        name = table.names(table.row(part.areas[0][1])[3])[part.names < "\x80"]
        if len(place.codes) > 1 or not squeeze(name).startswith(part.names):
            place.codes, place.candidates, place.note = [], place.codes, ""
    if part.areas and place.codes:
        yield from _check_rest(table, part, place)
    return place


def _as_one(
    table: "RegionTable", line: str, parts: list[Part]
) -> "Generator[None, None, Part | None]":
    """The line as one part, if its commas or brackets stand within one run of names:
    "부산, 중구", "Seoul, Gangnam-gu", "종로1,2,3,4가동", "고성군(강원)"."""
    whole = Part(line.replace("(", " ").replace(")", " ").replace(",", ", "))
    if whole.digits or whole.words in ([], parts[0].words):
        return None
    # The wider reading of "서울, 강남구", "Jeju, Seogwipo" and "경기, 광주" is that of a list.
    doubtful = max(line) < "\x80" or any(each.unused or len(each.areas) != 1 for each in parts)
    if not doubtful or not ("(" in line or ends(whole.words[-1], UNITS)):
        return None
    yield from whole.read(table)
    whole.typed = line.strip()
    needed = "," not in line and len(parts) == 1 and len(parts[0].areas) != 1
    return whole if len(whole.areas) == 1 and (needed or not whole.unused) else None


def read(
    table: "RegionTable", line: str, room: int = MOST_REGIONS
) -> "Generator[None, None, Reading]":
    """Yields often. Places of several regions are widened until there are at most `room`."""
    parts = split(line) if len(line) <= _LONGEST_LINE else []
    if not parts:
        place = Place(line[:40])
        place.note = "the line is too long" if len(line) > _LONGEST_LINE else "name a region"
        return Reading([place])
    parts = yield from join(table, parts)
    whole = yield from _as_one(table, line, parts)
    places = []
    for part in [whole] if whole else parts:
        place = yield from _place(table, part)
        places.append(place)
        if not place.codes:
            break
    return Reading(places, room)
