"""font.bin: Galmuri11 in columns, as an SSD1306 takes them. All numbers are little-endian.

    header   b"BFNT", version 2, a zero byte, the 16-bit count N of other glyphs
    index    N sorted 16-bit code points
    glyphs   the 11,172 syllables; then the missing-glyph mark, ASCII 0x20..0x7E, the N others
    trailer  CRC-32 of all the above

A glyph is one number: its columns from the low end, each with the top pixel first, and its advance
in the highest 4 bits. A syllable has 11 columns of 11 bits in 16 bytes, any other 12 of 13 in 20.
Any looser, and a DAB image would not fit a 4 MB board.
"""

import re
import struct

from bongsu.common.tables import sealed
from bongsu.maintenance.builders import charset
from bongsu.maintenance.builders.packages import FONT

_VERSION = 2
_COLUMNS = 12
_ROWS = 13
_ROWS_ABOVE_BASELINE = 11
_ASCII, _SYLLABLES = range(0x20, 0x7F), range(0xAC00, 0xD7A4)
# Seen in real alerts, or likely after a trip through a word processor.
_SYMBOLS = "→·①⑮⇒▲▶※☎☏☞ㆍㅇㅡ‘’“”√◎↔⇔【】「」≫△℃㎡∼…×–—•₩⚠"
_GLYPH = re.compile(
    r"ENCODING (\d+)\n.*\nDWIDTH (\d+) 0\nBBX \d+ (\d+) (\S+) (\S+)\nBITMAP\n([0-9A-F\n]*)ENDCHAR"
)

Pixels = set[tuple[int, int]]


def _fit(pixels: Pixels, room: int) -> Pixels:
    """Brings the first coordinate into range(room), and swaps the two for the next call.

    A few accented capitals and Roman numerals overflow the cell. They are shifted into it, and
    shortened where one line of pixels repeats the one before.
    """
    places = [place for place, _ in pixels]
    lines = [
        {across for place, across in pixels if place == line}
        for line in range(min([0, *places]), max([0, *places]) + 1)
    ]
    while len(lines) > room:
        repeats = (index for index in range(1, len(lines)) if lines[index] == lines[index - 1])
        del lines[next(repeats, len(lines) - 1)]
    return {(across, place) for place, line in enumerate(lines) for across in line}


def _record(pixels: Pixels, advance: int, syllable: bool = False) -> bytes:
    columns, rows, size = (11, 11, 16) if syllable else (_COLUMNS, _ROWS, 20)
    ink = sum(1 << x * rows + y for x, y in _fit(_fit(pixels, columns), rows))
    return (ink | min(advance, _COLUMNS + 1) << 8 * size - 4).to_bytes(size, "little")


def _read_glyphs() -> dict[int, bytes]:
    glyphs = {}
    for found in _GLYPH.finditer(FONT.read("package/dist/Galmuri11.bdf").decode()):
        code, advance, height, left, bottom = map(int, found.groups()[:5])
        pixels = {
            (left + x, y)
            for y, row in enumerate(found[6].split(), _ROWS_ABOVE_BASELINE - bottom - height)
            for x, bit in enumerate(f"{int(row, 16):0{len(row) * 4}b}")
            if bit == "1"
        }
        glyphs[code] = _record(pixels, advance, code in _SYLLABLES)
    return glyphs


def build() -> bytes:
    glyphs = _read_glyphs()
    glyphs.setdefault(0xA0, glyphs[0x20])
    wanted = {*charset.code_points(), *range(0xA0, 0x100), *map(ord, _SYMBOLS)}
    others = sorted((wanted & glyphs.keys()) - {0, *_ASCII, *_SYLLABLES})
    crossed_box = {
        (x, y + 1) for x in range(9) for y in range(9) if {x, y} & {0, 8} or y in (x, 8 - x)
    }
    table = b"".join(
        [
            struct.pack(f"<4sBxH{len(others)}H", b"BFNT", _VERSION, len(others), *others),
            *(glyphs[code] for code in _SYLLABLES),
            _record(crossed_box, 10),
            *(glyphs[code] for code in [*_ASCII, *others]),
        ]
    )
    return sealed(table)


def credit() -> str:
    return (
        "font.bin holds glyphs of Galmuri11 by Lee Minseo, converted to columns of pixels.\n"
        "Those that overflow 12 by 13 pixels are fitted to that cell.\n\n" + FONT.licence()
    )
