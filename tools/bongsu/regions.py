"""Regions as people type them on the host. The search itself is the radio's own."""

import unicodedata
from collections.abc import Iterable

import click

from alertcodec.region_search import MOST_CANDIDATES, search, squeeze
from bongsu.errors import UserError
from bongsu.tables import open_regions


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


def find_regions(typed: str) -> tuple[list[str], str]:
    """The present codes that the text may mean, and a note on how it was read."""
    steps = search(open_regions(), _normalise(typed))
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            return finished.value


def describe(code: str) -> str:
    return f"{open_regions().name(code)} ({code})"


def read_back(codes: Iterable[str]) -> str:
    """The full names of a radio's regions, for whatever saves them to show."""
    name = open_regions().name
    names = [f"{name(code)} ({name(code, english=True)}, {code})" for code in codes]
    return "; ".join(names) or "none: every alert counts as yours"


def resolve_regions(*lines: str) -> list[str]:
    """The codes for a radio, from lines that each name one place or several."""
    return [resolve_region(place) for line in lines for place in line.split(",")]


def resolve_region(typed: str) -> str:
    """The one present ten-digit code that a code or name stands for."""
    codes, note = find_regions(typed)
    if not codes:
        reason = note or "no such name; try one like 서귀포, 부산 해운대구 or haeundae-gu"
        raise UserError(f"region {typed!r}: {reason}")
    if len(codes) > 1:
        more = ", or others: add the district" if len(codes) == MOST_CANDIDATES else ""
        candidates = ", ".join(map(describe, codes))
        why = note.partition(":")[0]  # the rest says how one answer would have been read
        raise UserError(
            f"region {typed!r} is ambiguous{f' ({why})' if why else ''}; "
            f"choose from {candidates}{more}"
        )
    if note:
        click.echo(f"Region {typed} is {note}, {describe(codes[0])}.", err=True)
    return codes[0]


def resolve_alert_region(typed: str) -> str:
    """As resolve_region, but digits stay as typed, since senders use abolished codes too."""
    digits = squeeze(_normalise(typed))
    if not digits.isdigit():
        return resolve_region(typed)
    if len(digits) not in (2, 5, 8, 10):
        raise UserError(f"region {typed!r}: a code has 2, 5, 8 or 10 digits")
    return digits.ljust(10, "0")
