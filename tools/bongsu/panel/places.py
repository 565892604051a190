"""Regions for the desk: suggestions for half a name, and the one code for a whole one."""

import unicodedata
from collections.abc import Iterator
from functools import cache

from alertcodec.region_search import MOST_CANDIDATES, children, label, squeeze
from bongsu.panel.requests import Refusal, Words
from bongsu.regions import find_regions
from bongsu.tables import open_regions

_LONGEST_NAME = 100


def name(code: str) -> Words:
    return open_regions().name(code), open_regions().name(code, english=True)


def names(codes: list[str]) -> Words:
    korean, english = zip(*map(name, codes), strict=True) if codes else (["전국"], ["Nationwide"])
    return ", ".join(korean), "; ".join(english)


def describe(code: str) -> dict:
    return {"code": code, "name": name(code)}


def suggest(typed: str) -> dict:
    """`exact` is how many of the first `places` the text means as it stands."""
    typed = typed[:_LONGEST_NAME]
    exact = find_regions(typed)[0]
    *above, last = [_letters(word) for word in typed.split()] or [""]
    begun = [
        code
        for code, labels, whole in _index()
        if last
        and any(each.startswith(last) for each in labels)
        and all(word in whole for word in above)
    ]
    codes = list(dict.fromkeys(exact + begun))[:MOST_CANDIDATES]
    return {"exact": len(exact), "places": [describe(code) for code in codes]}


def resolve(typed: str) -> str:
    typed = typed[:_LONGEST_NAME]
    codes = find_regions(typed)[0]
    if not codes:
        raise Refusal(f"‘{typed}’ 지역을 찾을 수 없습니다.", f"No region is called “{typed}”.")
    if len(codes) > 1:
        korean, english = names(codes)
        raise Refusal(
            f"‘{typed}’ 지역이 여러 곳입니다: {korean}",
            f"Several regions are called “{typed}”: {english}",
        )
    return codes[0]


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
