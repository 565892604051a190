"""Finding one region by a typed code, name or address, and browsing the region table."""

from alertcodec.portable import TYPE_CHECKING
from alertcodec.region_browse import children, label
from alertcodec.region_choice import MOST_CANDIDATES
from alertcodec.region_reader import read
from alertcodec.region_words import ABOLISHED, BRANCH, MINOR, name_key, squeeze

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import RegionTable

    Search = Generator[None, None, tuple[list[str], str]]

__all__ = [
    "ABOLISHED",
    "BRANCH",
    "MINOR",
    "MOST_CANDIDATES",
    "children",
    "label",
    "name_key",
    "search",
    "squeeze",
]


def search(table: "RegionTable", typed: str) -> "Search":
    """Yields often, then returns present codes (one; several if the name is ambiguous or covers
    several; none if unknown) and a note on anything that was not taken as typed."""
    places = (yield from read(table, typed)).places
    if len(places) > 1:
        # Unless one lies in the other, as in 서울, 강남구, this is more than one region.
        places = (yield from read(table, typed.replace(",", " "))).places
        if len(places) > 1 or places[0].unused:
            return [], ""
    place = places[0]
    if not place.codes:
        coded = squeeze(typed).isdigit() or place.ambiguous
        return place.candidates if place.ambiguous else [], place.note if coded else ""
    notes = place.note, place.unused and "not used: " + place.unused
    return place.codes, "; ".join([note for note in notes if note])
