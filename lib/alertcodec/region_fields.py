"""Matching by a code's fields alone (PP DDD TTT 00), for a radio whose region table is lost."""

from alertcodec.alert import INSIDE, NEIGHBOUR, OUTSIDE
from alertcodec.portable import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

# Each province's number, then those that it has had in this century.
_PROVINCES = "11 12,29,46 26 27 28 30 31 36 41 43 44 47 48 50,49 51,42 52,45"


def _compare(code: str, own: str, digits: int) -> int:
    if code[:2] not in _PROVINCES or own[:2] not in _PROVINCES:
        return INSIDE
    if code[:2] != own[:2]:
        # A renumbering may have changed every other digit too.
        for numbers in _PROVINCES.split():
            if code[:2] in numbers and own[:2] in numbers:
                return INSIDE
        return OUTSIDE
    if "000" in (code[2:5], own[2:5]):
        return INSIDE
    if code[:5] == own[:5]:
        # Below 250 the town field is empty, or names a 법정동, which may be any part of it.
        whole_district = min(code[5:8], own[5:8]) < "250"
        return INSIDE if whole_district or code[:digits] == own[:digits] else NEIGHBOUR
    # A city and its 구 differ only in the fifth digit, which is zero for the city.
    return INSIDE if code[:4] == own[:4] and "0" in (code[4], own[4]) else NEIGHBOUR


def match_fields(code: str, own_codes: "Sequence[str]", digits: int) -> tuple[int, int]:
    """As Matcher.match. Borders are unknown, so all of an own province counts as neighbouring."""
    best = OUTSIDE if own_codes else INSIDE
    mask = 0
    for index, own in enumerate(own_codes):
        match = _compare(code, own, digits)
        best = max(best, match)
        mask |= (match == INSIDE) << index
    return best, mask
