"""Regions as people type them on the host. The reader itself is the radio's own."""

import unicodedata
from collections.abc import Generator, Iterable
from typing import TypeVar

import click

from alertcodec.region_browse import children, label
from alertcodec.region_choice import MOST_CANDIDATES, Place
from alertcodec.region_reader import Reading, read
from alertcodec.region_search import search
from alertcodec.region_words import is_street, squeeze
from bongsu.common.errors import UserError
from bongsu.common.tables import lineage, open_regions
from bongsu.configuration.region_maps import marked_places

_Result = TypeVar("_Result")
_ADVICE = "no such name; try one like 서귀포, 부산 해운대구, haeundae-gu or zip 06236"


def _normalise(typed: str) -> str:
    """Composes the Hangul that macOS decomposes, and undoes full-width digits and fancy dashes."""
    # Under an ASCII locale, the bytes of an argument arrive as surrogates.
    typed = typed.encode(errors="surrogateescape").decode(errors="replace")
    # NFKC would turn the ㆍ that Korean keyboards give for a middle dot into a vowel.
    text = unicodedata.normalize("NFKC", typed.replace("ㆍ", "·"))
    return "".join(
        "-" if unicodedata.category(each) == "Pd" else str(unicodedata.digit(each, each))
        for each in text
    )


def _finish(steps: Generator[None, None, _Result]) -> _Result:
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            return finished.value


def _places(line: str) -> list[Place]:
    marked, rest = marked_places(_normalise(line))
    if marked and not squeeze(rest.replace(";", "")):
        return marked
    named = _finish(read(open_regions(), rest)).places
    road = "," not in rest.strip(", ") and any(is_street(squeeze(word)) for word in rest.split())
    if marked and road and not (named[0].codes or named[0].candidates or named[0].note):
        marked[-1].unused = named[0].typed
        return marked
    # A postal code beside its address adds nothing.
    codes = {code for place in named for code in place.codes}
    return named + [
        place
        for place in marked
        if not place.codes or any(codes.isdisjoint(lineage(code)) for code in place.codes)
    ]


def read_regions(*lines: str) -> Reading:
    """What the lines say together, fitted to one radio."""
    return Reading([place for line in lines for place in _places(line)])


def find_regions(typed: str) -> tuple[list[str], str]:
    """The present codes that the text may mean, and a note on how it was read."""
    if marked_places(_normalise(typed))[0]:
        place, *others = _places(typed)
        return ([], "") if others else (place.codes, place.note)
    return _finish(search(open_regions(), _normalise(typed)))


def describe(code: str) -> str:
    return f"{open_regions().name(code)} ({code})"


def read_back(codes: Iterable[str]) -> str:
    """The full names of a radio's regions, for whatever saves them to show."""
    name = open_regions().name
    names = [f"{name(code)} ({name(code, english=True)}, {code})" for code in codes]
    return "; ".join(names) or "none: every alert counts as yours"


def _refusal(place: Place, candidates: list[str]) -> UserError:
    if not candidates:
        return UserError(f"region {place.typed!r}: {place.note or _ADVICE}")
    more = ", or others: add the district" if len(candidates) == MOST_CANDIDATES else ""
    why = place.note.partition(":")[0]  # the rest says how one answer would have been read
    verdict = "is ambiguous" if place.ambiguous else "has no exact match"
    return UserError(
        f"region {place.typed!r} {verdict}{f' ({why})' if why else ''}; "
        f"choose from {', '.join(map(describe, candidates))}{more}"
    )


def _understood(*lines: str) -> Reading:
    reading = read_regions(*lines)
    if reading.refused:
        raise _refusal(reading.refused, reading.candidates)
    return reading


def _labels(code: str) -> list[str]:
    return [label(open_regions(), code, english) for english in (False, True)]


def _tell(place: Place) -> None:
    """Says what was chosen, unless that is just what was typed."""
    typed = squeeze(place.typed)
    korean, english = _labels(place.codes[0])
    stems = korean[:-1], english.partition("-")[0]
    plain = place.codes[0].startswith(typed) or any(squeeze(stem) in typed for stem in stems)
    # A province has many names.
    plain |= place.codes[0].endswith("00000000") and not any(map(str.isdigit, typed))
    if place.note or place.unused or not plain:
        chosen = ", ".join(map(describe, place.codes))
        how = f"is {place.note}," if place.note else "is read as"
        unused = f" Not used: {place.unused}." if place.unused else ""
        click.echo(f"Region {place.typed} {how} {chosen}.{unused}", err=True)


def resolve_regions(*lines: str) -> list[str]:
    """The codes for a radio, from lines that each name one place or several."""
    reading = _understood(*lines)
    for place in reading.places:
        _tell(place)
    return reading.codes


def _one_place(typed: str) -> Place:
    places = _understood(typed).places
    if len(places) > 1:  # unless one lies in the other, as in "서울, 강남구"
        places = read_regions(typed.replace(",", " ")).places
        if len(places) > 1 or places[0].unused or not places[0].codes:
            raise UserError(f"region {typed!r} is several places; give one")
    return places[0]


def _one_code(place: Place) -> str:
    if len(place.codes) > 1:
        if place.codes[0].endswith("00000") and place.whole[2:5] in ("", "000"):
            place.ambiguous = True  # A whole province is too much to choose unasked.
            raise _refusal(place, place.codes)
        place.codes, place.note = [place.whole], "several regions: read as the one around them"
    _tell(place)
    return place.codes[0]


def resolve_region(typed: str) -> str:
    """The one present ten-digit code that covers all of a place."""
    return _one_code(_one_place(typed))


def _namesake(place: Place) -> str | None:
    """Senders name a 행정동, so their 신림동 is only that part of the legal 신림동."""
    if "(법정동) of several" not in place.note or place.unused:
        return None
    towns = place.codes if len(place.codes) > 1 else children(open_regions(), place.whole)
    typed = squeeze(place.typed)
    named = (town for town in towns if any(squeeze(name) in typed for name in _labels(town)))
    return next(named, None)


def resolve_alert_region(typed: str) -> str:
    """As resolve_region, but digits stay as typed, since senders use abolished codes too."""
    digits = squeeze(_normalise(typed))
    if digits.isdigit() and not marked_places(typed)[0] and "," not in typed:
        if len(digits) not in (2, 5, 8, 10):
            raise UserError(f"region {typed!r}: a code has 2, 5, 8 or 10 digits")
        return digits.ljust(10, "0")
    place = _one_place(typed)
    return _namesake(place) or _one_code(place)


def resolve_alert_regions(line: str) -> list[str]:
    """The present codes for an alert whose sender names one place or several in words."""
    codes = []
    for place in _understood(line).places:
        if town := _namesake(place):
            codes.append(town)
        else:
            _tell(place)
            codes += place.codes
    return list(dict.fromkeys(codes))
