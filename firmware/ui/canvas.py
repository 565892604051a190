"""Rows of text in the display's buffer, with glyphs read from font.bin as they are needed."""

from micropython import const

from alertcodec.portable import micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ROWS = const(5)
ROW_HEIGHT = const(13)
INVERTED = "\v"  # at the start of a row
WIDTH = const(126)

_HEADER_BYTES = const(8)
_GLYPH_BYTES = const(25)  # twelve columns of 16 bits, then the advance
_FIRST_SYLLABLE = const(96)  # after the mark for what is missing, and ASCII
_SYLLABLES = const(11_172)


@micropython.viper
def _paint(buffer: ptr8, columns: ptr8, count: int, x: int, top: int, invert: int):  # type: ignore[no-untyped-def]  # noqa: ANN202
    """Overwrite `count` columns of the row at `top`; those past the twelfth are blank."""
    shift = top & 7
    mask = 0x1FFF << shift
    for column in range(count):
        if x + column > 127:
            break
        ink = (columns[2 * column] | columns[2 * column + 1] << 8) << 1 if column < 12 else 0
        ink = (ink ^ invert) << shift & mask
        at = (top >> 3) * 129 + 1 + x + column
        for byte in range(3):
            if at < 1032:
                buffer[at] = buffer[at] & (0xFF ^ mask >> 8 * byte & 0xFF) | ink >> 8 * byte & 0xFF
            at += 129


class Canvas:
    """Raises ValueError if the font is not whole."""

    def __init__(self, buffer: bytearray, font: "Any") -> None:
        self._buffer = buffer
        self._font = font
        self._glyph = bytearray(_GLYPH_BYTES)
        font.seek(0)
        header = font.read(_HEADER_BYTES)
        self._others = int.from_bytes(header[6:], "little")
        self._glyphs_at = _HEADER_BYTES + 2 * self._others
        size = self._glyphs_at + (_FIRST_SYLLABLE + _SYLLABLES + self._others) * _GLYPH_BYTES
        if header[:5] != b"BFNT\x01" or font.seek(0, 2) != size:
            raise ValueError("not a whole font of version 1")

    def draw(self, row: int, text: str, margin: int) -> None:
        """What follows a tab is set against the right edge."""
        invert = 0x1FFF if text[:1] == INVERTED else 0
        left, _, right = text.lstrip(INVERTED).partition("\t")
        top, glyph = row * ROW_HEIGHT, self._glyph
        glyph[:] = bytes(_GLYPH_BYTES)
        _paint(self._buffer, glyph, 128, 0, top, invert)
        right_x = WIDTH - 3 + margin - sum(self.width(sign) for sign in right)
        for part, x in (left, margin), (right, right_x):
            for sign in part:
                if x < 128:
                    advance = self.width(sign)
                    _paint(self._buffer, glyph, advance, max(x, 0), top, invert)
                    x += advance

    def width(self, sign: str) -> int:
        """Also leaves the glyph in `_glyph`."""
        code = ord(sign)
        if 0x20 <= code < 0x7F:
            index = code - 0x1F
        elif 0 <= code - 0xAC00 < _SYLLABLES:
            index = _FIRST_SYLLABLE + code - 0xAC00
        else:
            index = self._find(code)
        self._font.seek(self._glyphs_at + index * _GLYPH_BYTES)
        self._font.readinto(self._glyph)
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
