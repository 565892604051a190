"""Rows of text in the display's buffer, with glyphs read from font.bin as they are needed."""

from micropython import const

from alertcodec.portable import micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

ROWS = const(5)
ROW_HEIGHT = const(13)
INVERTED = "\v"  # at the start of a row
WIDTH = const(126)

_HEADER_BYTES = const(8)
_CRC_BYTES = const(4)
_GLYPH_BYTES = const(25)  # twelve columns of 16 bits, then the advance
_FIRST_SYLLABLE = const(96)  # after the mark for what is missing, and ASCII
_SYLLABLES = const(11_172)
_LOWER = const(1)  # a pixel down, clear of the bar's edge; descenders leave no room for it
_INVERT = const(2)


@micropython.viper
def _paint(buffer: ptr8, columns: ptr8, count: int, x: int, top: int, style: int):  # type: ignore[no-untyped-def]  # noqa: ANN202
    """Overwrite `count` columns of the row at `top`; those past the twelfth are blank."""
    shift = top & 7
    mask = 0x1FFF << shift
    for column in range(count):
        if x + column > 127:
            break
        ink = columns[2 * column] | columns[2 * column + 1] << 8 if column < 12 else 0
        ink = (ink << (style & _LOWER) ^ 0x1FFF * (style >> 1)) << shift & mask
        at = (top >> 3) * 129 + 1 + x + column
        for byte in range(3):
            if at < 1032:
                buffer[at] = buffer[at] & (0xFF ^ mask >> 8 * byte & 0xFF) | ink >> 8 * byte & 0xFF
            at += 129


class Canvas:
    """Raises ValueError if the font is not whole."""

    def __init__(self, buffer: bytearray, font: "BinaryIO") -> None:
        self._buffer = buffer
        self._font = font
        self._glyph = bytearray(_GLYPH_BYTES)
        font.seek(0)
        header = font.read(_HEADER_BYTES)
        self._others = int.from_bytes(header[6:], "little")
        self._glyphs_at = _HEADER_BYTES + 2 * self._others
        size = self._glyphs_at + (_FIRST_SYLLABLE + _SYLLABLES + self._others) * _GLYPH_BYTES
        if header[:5] != b"BFNT\x01" or font.seek(0, 2) != size + _CRC_BYTES:
            raise ValueError("not a whole font of version 1")

    def draw(self, row: int, text: str, margin: int) -> None:
        """What follows a tab is set against the right edge, and the rest is cut before it."""
        left, _, right = text.lstrip(INVERTED).partition("\t")
        style = _INVERT if text[:1] == INVERTED else 0
        style |= 0 if any(sign in text for sign in "gjpqy") else _LOWER
        top, glyph = row * ROW_HEIGHT, self._glyph
        glyph[:] = bytes(_GLYPH_BYTES)
        _paint(self._buffer, glyph, 128, 0, top, style)
        right_x = WIDTH - 3 + margin - sum(self._load(code) for code in _codes(right))
        for part, x, end in (left, margin, right_x - 2 if right else 129), (right, right_x, 129):
            for code in _codes(part):
                advance = self._load(code)
                if x < 0 or x + advance > end:
                    break
                _paint(self._buffer, glyph, advance, x, top, style)
                x += advance

    def fit(self, text: str, width: int) -> int:
        """How many characters from the start of `text` fit into `width` pixels."""
        count = 0
        for code in _codes(text):
            width -= self._load(code)
            if width < 0:
                break
            count += 1
        return count

    def _load(self, code: int) -> int:
        """Read a glyph into `_glyph`, and return its advance."""
        if 0x20 <= code < 0x7F:
            index = code - 0x1F
        elif 0 <= code - 0xAC00 < _SYLLABLES:
            index = _FIRST_SYLLABLE + code - 0xAC00
        else:
            index = self._find(code)
        self._font.seek(self._glyphs_at + index * _GLYPH_BYTES)
        self._font.readinto(self._glyph)  # type: ignore[attr-defined]
        return self._glyph[-1]

    def _find(self, code: int) -> int:
        low, high = 0, self._others
        while low < high:
            middle = (low + high) // 2
            self._font.seek(_HEADER_BYTES + 2 * middle)
            found = int.from_bytes(self._font.read(2), "little")
            if found == code:
                return _FIRST_SYLLABLE + _SYLLABLES + middle
            low, high = (middle + 1, high) if found < code else (low, middle)
        return 0


def _codes(text: str) -> "Iterator[int]":
    """A loop over the str itself would make MicroPython keep each character for good."""
    code = missing = 0
    for byte in text.encode():
        if missing:
            code, missing = code << 6 | byte & 0x3F, missing - 1
        elif byte < 0x80:
            code = byte
        else:
            missing = 1 + (byte >= 0xE0) + (byte >= 0xF0)
            code = byte & 0x3F >> missing
        if not missing:
            yield code
