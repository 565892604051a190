"""Regions for the desk: suggestions for half a name, and the one code for a whole one."""

import unicodedata
from collections.abc import Iterator
from functools import cache

from alertcodec.region_browse import children, label
from alertcodec.region_choice import MOST_CANDIDATES
from alertcodec.region_words import squeeze
from bongsu.common.tables import open_regions
from bongsu.configuration.regions import read_regions
from bongsu.simulation.panel.requests import Refusal, Words

_LONGEST_NAME = 200


def name(code: str) -> Words:
    return open_regions().name(code), open_regions().name(code, english=True)


def names(codes: list[str]) -> Words:
    korean, english = zip(*map(name, codes), strict=True) if codes else (["전국"], ["Nationwide"])
    return ", ".join(korean), "; ".join(english)


def describe(code: str) -> dict:
    return {"code": code, "name": name(code)}


def suggest(typed: str) -> dict:
    """`exact` is how many of the first `places` the text can mean as it stands. With `chosen`
    it means all of those, and `unused` is what was left of it."""
    typed = typed[:_LONGEST_NAME]
    reading = read_regions(typed)
    ambiguous = reading.refused and reading.refused.ambiguous
    exact = reading.candidates if ambiguous else reading.codes
    *above, last = [_letters(word) for word in typed.split()] or [""]
    begun = [
        code
        for code, labels, whole in _index()
        if last
        and any(each.startswith(last) for each in labels)
        and all(word in whole for word in above)
    ]
    codes = list(dict.fromkeys(exact + begun + reading.candidates))
    return {
        "exact": len(exact),
        "chosen": bool(reading.codes),
        "unused": ", ".join(place.unused for place in reading.places if place.unused),
        "places": [describe(code) for code in codes[: max(MOST_CANDIDATES, len(exact))]],
    }


def resolve(typed: str) -> str:
    typed = typed[:_LONGEST_NAME]
    reading = read_regions(typed)
    codes = reading.codes or reading.candidates
    if len(reading.places) == 1 and reading.codes and reading.places[0].whole:
        return reading.places[0].whole
    if not codes:
        raise Refusal(f"‘{typed}’ 지역을 찾을 수 없습니다.", f"No region is called “{typed}”.")
    korean, english = names(codes)
    if reading.refused and not reading.refused.ambiguous:
        raise Refusal(
            f"‘{typed}’ 지역을 찾을 수 없습니다. 비슷한 이름: {korean}",
            f"No region is called “{typed}”. Similar names: {english}",
        )
    raise Refusal(
        f"‘{typed}’ 지역이 여러 곳입니다: {korean}",
        f"Several regions are called “{typed}”: {english}",
    )


def _letters(text: str) -> str:
    """Hangul as its letters, so that a syllable that is still being typed matches too."""
    return unicodedata.normalize("NFKD", squeeze(text))


@cache
def _index() -> list[tuple[str, tuple[str, ...], str]]:
    """Each region's code, the ways its entry can begin, and its full names. Big regions first."""
    table = open_regions()
    return [
        (
            code,
            (code, _letters(label(table, code, False)), _letters(label(table, code, True))),
            _letters("".join(name(code))),
        )
        for code in _level_by_level()
    ]


def _level_by_level() -> Iterator[str]:
    level = children(open_regions(), None)
    while level:
        yield from level
        level = [child for code in level for child in children(open_regions(), code)]
