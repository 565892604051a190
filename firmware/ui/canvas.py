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
LARGE_WIDTH = const(65)  # what fits in double width

_HEADER_BYTES = const(8)
_CRC_BYTES = const(4)
_GLYPH_BYTES = const(20)  # twelve columns of 13 bits, then four of advance
_SYLLABLE_BYTES = const(16)  # eleven of 11, likewise
_FIRST_OTHER = const(96)  # after the mark for what is missing, and ASCII
_SYLLABLES = const(11_172)
_HALVES = const("\f\a")  # at the very start of a row: the upper or the lower half of large type
# Bits of a style
_LOWER = const(1)  # a pixel down, clear of the bar's edge; descenders leave no room for it
_INVERT = const(2)
_HALF = const(2)  # the place of two bits
_STRETCH = const(4)  # and of three


def large(text: str) -> list[str]:
    """The two rows that show it in double height, and as near to double width as fits."""
    return [_HALVES[:1] + text, _HALVES[1:] + text]


@micropython.viper
def _paint(buffer: ptr8, glyph: ptr8, count: int, x: int, top: int, style: int):  # type: ignore[no-untyped-def]  # noqa: ANN202
    """Overwrite `count` columns of the row at `top`; those past the glyph's own are blank."""
    shift = top & 7
    mask = 0x1FFF << shift
    half = style >> _HALF & 3
    height = glyph[_GLYPH_BYTES]
    for column in range(count):
        if x + column > 127:
            break
        bit = column * 2 // (style >> _STRETCH) * height
        ink = 0
        if bit < (156 if height == 13 else 121):
            ink = glyph[bit >> 3] | glyph[(bit >> 3) + 1] << 8 | glyph[(bit >> 3) + 2] << 16
            ink = (ink >> (bit & 7) & (1 << height) - 1) << (style & _LOWER)
        if half and ink:
            whole = ink
            ink = 0
            for y in range(13):
                ink |= (whole >> ((y + 13 * half - 13) >> 1) & 1) << y
        ink = (ink ^ 0x1FFF * (style >> 1 & 1)) << shift & mask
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
        self._glyph = bytearray(_GLYPH_BYTES + 1)  # and the height of its columns
        font.seek(0)
        header = font.read(_HEADER_BYTES)
        self._others = int.from_bytes(header[6:], "little")
        self._glyphs_at = _HEADER_BYTES + 2 * self._others + _SYLLABLES * _SYLLABLE_BYTES
        size = self._glyphs_at + (_FIRST_OTHER + self._others) * _GLYPH_BYTES
        if header[:5] != b"BFNT\x02" or font.seek(0, 2) != size + _CRC_BYTES:
            raise ValueError("not a whole font of version 2")

    def draw(self, row: int, text: str, margin: int) -> None:
        """What follows a tab is set against the right edge, and the rest is cut before it."""
        half = _HALVES.find(text[:1] or " ") + 1
        text = text[1:].replace("\t", " ") if half else text
        left, _, right = text.lstrip(INVERTED).partition("\t")
        width = sum(self._load(code) for code in _codes(left if half else right))
        stretch = 2  # in halves
        if half:
            stretch = max(2, min(4, 4 * LARGE_WIDTH // max(1, width)))
            margin = max(0, min(margin, 2 * LARGE_WIDTH - width * stretch // 2))
        style = half << _HALF | stretch << _STRETCH | (_INVERT if text[:1] == INVERTED else 0)
        style |= 0 if any(sign in text for sign in "gjpqy") else _LOWER
        top, glyph = row * ROW_HEIGHT, self._glyph
        glyph[_GLYPH_BYTES] = 0  # a blank
        _paint(self._buffer, glyph, 128, 0, top, style)
        right_x, edge = WIDTH - 3 + margin - width, 127 + stretch  # a glyph ends in a gap
        for part, x, end in (left, margin, right_x - 2 if right else edge), (right, right_x, edge):
            for code in _codes(part):
                advance = self._load(code) * stretch // 2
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
        syllable = 0 <= code - 0xAC00 < _SYLLABLES
        if syllable:
            at = (code - 0xAC00 - _SYLLABLES) * _SYLLABLE_BYTES
        else:
            at = (code - 0x1F if 0x20 <= code < 0x7F else self._find(code)) * _GLYPH_BYTES
        self._font.seek(self._glyphs_at + at)
        self._font.readinto(self._glyph)  # type: ignore[attr-defined]
        self._glyph[_GLYPH_BYTES] = 11 if syllable else 13
        return self._glyph[(_SYLLABLE_BYTES if syllable else _GLYPH_BYTES) - 1] >> 4

    def _find(self, code: int) -> int:
        low, high = 0, self._others
        while low < high:
            middle = (low + high) // 2
            self._font.seek(_HEADER_BYTES + 2 * middle)
            found = int.from_bytes(self._font.read(2), "little")
            if found == code:
                return _FIRST_OTHER + middle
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
