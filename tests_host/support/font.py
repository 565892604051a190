"""font.bin, read by its documented layout and without the firmware."""

import struct
from itertools import product

from bongsu.common.paths import TABLES

FONT = (TABLES / "font.bin").read_bytes()
OTHERS = struct.unpack_from(f"<{int.from_bytes(FONT[6:8], 'little')}H", FONT, 8)
SYLLABLES = [*map(chr, range(0xAC00, 0xD7A4))]
SIGNS = [*map(chr, (0xFFFD, *range(0x20, 0x7F), *OTHERS))]
_INDEXES = {sign: index for index, sign in enumerate(SIGNS)}


def record(sign):
    """Twelve columns, and the advance."""
    at = 8 + 2 * len(OTHERS)
    if "가" <= sign <= "힣":
        at += 16 * (ord(sign) - 0xAC00)
        bits = int.from_bytes(FONT[at : at + 16], "little")
        return *(bits >> 11 * column & 0x7FF for column in range(11)), 0, bits >> 124
    at += 16 * len(SYLLABLES) + 20 * _INDEXES.get(sign, 0)
    bits = int.from_bytes(FONT[at : at + 20], "little")
    return *(bits >> 13 * column & 0x1FFF for column in range(12)), bits >> 156


def glyph(sign):
    """Its columns, as far as its advance."""
    *columns, advance = record(sign)
    return (columns + [0] * advance)[:advance]


def width(text):
    return sum(len(glyph(sign)) for sign in text)


def columns_of(memory):
    return [int.from_bytes(memory[x::128], "little") for x in range(128)]


def large_spells(columns, text, stretch=4):
    """Whether some two rows have it in double height, and `stretch` halves of its width."""
    wanted = "".join(
        chr(ink[x * 2 // stretch] & 0x7FF)
        for ink in map(glyph, text)
        for x in range(len(ink) * stretch // 2)
    )
    for top, drop, invert in product((0, 13, 26, 39), (0, 2), (0, 0x7FF)):
        tall = [column >> top + drop for column in columns]
        halves = [
            "".join(
                chr(sum((each >> 2 * y + odd & 1) << y for y in range(11)) ^ invert)
                for each in tall
            )
            for odd in (0, 1)
        ]
        if all(wanted.rstrip("\0") in half for half in halves):
            return True
    return False
