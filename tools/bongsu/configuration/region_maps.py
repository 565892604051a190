"""Postal codes and coordinates as regions. Their tables stay on the host."""

import json
import lzma
import math
import re
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from alertcodec.region_choice import Place
from bongsu.common.errors import UserError
from bongsu.common.tables import lineage

DATA = Path(__file__).with_name("data")
POSTAL_CODES = "postal-codes.json.xz"
OUTLINES = "outlines.json.xz"
VERSION = 1
# Outlines are on a grid of about 22 m, which is square at Korea's middle latitude.
STEPS_A_DEGREE = 5000
EAST_SCALE = math.cos(math.radians(36))

_STEPS_A_KM = STEPS_A_DEGREE / 111.2
_FARTHEST_KM = 5  # Land has been reclaimed since the outlines were drawn.
_MARKED = re.compile(
    r"""\(?(?<![\w.])(?:
        (?:우|우편번호|zip(?:\s?code)?|post(?:al)?\s?code)[\s:)]*(?P<postal>\d[\d-]{2,})
        |(?P<north>-?\d{1,3}\.\d+)°?\s?N?[,\s]\s*(?P<east>-?\d{1,3}(?:\.\d+)?)°?(?:\s?E)?
    )(?![\w.])\)?""",
    re.IGNORECASE | re.VERBOSE,
)

Point = tuple[float, float]


@cache
def _table(name: str) -> dict[str, Any]:
    try:
        table = json.loads(lzma.decompress((DATA / name).read_bytes()))
        if table["version"] != VERSION:
            raise ValueError(f"not of version {VERSION}")
    except (OSError, ValueError, lzma.LZMAError) as error:
        raise UserError(f"{DATA / name}: {error}; install Bongsu again") from error
    return table["rows"]


def _choose(place: Place, codes: list[str]) -> None:
    place.codes = sorted(codes)
    shared = [level for level in zip(*map(lineage, codes), strict=False) if len(set(level)) == 1]
    place.whole = shared[-1][0] if shared else ""


def _by_postal_code(place: Place, digits: str) -> None:
    rows = _table(POSTAL_CODES)
    if digits in rows:
        _choose(place, [f"{code}00" for code in rows[digits]])
    elif len(digits) != 5 or not digits.isdigit():
        place.note = "a postal code has five digits"
    else:
        place.note = "not a postal code of 2021"
        # The first three digits stand for a district.
        near = (code for each in rows if each[:3] == digits[:3] for code in rows[each])
        place.candidates = sorted({lineage(f"{code // 1000}00000")[-1] for code in near})


@cache
def _rings() -> list[tuple[str, list[Point], Point, Point]]:
    """Each ring's district, points, and lowest and highest corner."""
    rings = []
    for code, district in _table(OUTLINES).items():
        for steps in district:
            xs, ys = list(accumulate(steps[::2])), list(accumulate(steps[1::2]))
            points = list(zip(xs, ys, strict=True))
            rings.append((f"{code}00", points, (min(xs), min(ys)), (max(xs), max(ys))))
    return rings


def _edge_distance(point: Point, start: Point, end: Point) -> float:
    here, edge = complex(*point) - complex(*start), complex(*end) - complex(*start)
    along = min(1, max(0, (here / edge).real)) if edge else 0
    return abs(here - along * edge)


def _distances(x: float, y: float) -> Iterator[tuple[str, float]]:
    """In km, from a point to the districts near it. Zero within one."""
    reach = _FARTHEST_KM * _STEPS_A_KM
    edges: dict[str, list[tuple[Point, Point]]] = {}
    for code, points, low, high in _rings():
        if low[0] - reach < x < high[0] + reach and low[1] - reach < y < high[1] + reach:
            edges.setdefault(code, []).extend(pairwise(points))
    for code, border in edges.items():
        crossings = sum(
            (y1 > y) != (y2 > y) and x < x1 + (y - y1) * (x2 - x1) / (y2 - y1)
            for (x1, y1), (x2, y2) in border
        )
        steps = 0 if crossings % 2 else min(_edge_distance((x, y), *edge) for edge in border)
        yield code, steps / _STEPS_A_KM


def _by_position(place: Place, north: float, east: float) -> None:
    distances = dict(_distances(east * EAST_SCALE * STEPS_A_DEGREE, north * STEPS_A_DEGREE))
    nearest = min(distances.values(), default=math.inf)
    if nearest > _FARTHEST_KM:
        swapped = "; the latitude comes first" if north > 90 else ""
        place.note = f"not in South Korea{swapped}, as in 37.5665,126.9780"
        return
    _choose(place, [code for code, distance in distances.items() if distance <= nearest * 1.5])
    if nearest:
        place.note = "off the land as it was mapped: read as what is nearest"
    elif len(place.codes) > 1:
        place.note = "on a border: read as the districts that meet there"


def marked_places(line: str) -> tuple[list[Place], str]:
    """The postal codes and coordinates in a line, and the rest of it."""
    places = []
    for found in _MARKED.finditer(line):
        places.append(Place(found[0]))
        if found["postal"]:
            _by_postal_code(places[-1], found["postal"])
        else:
            _by_position(places[-1], float(found["north"]), float(found["east"]))
    return places, _MARKED.sub(" ", line)
