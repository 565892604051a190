"""Broadcast text to `str`. MicroPython decodes nothing but UTF-8, so the rest is done here.

No function raises on bad text: what cannot be read becomes U+FFFD.
"""

from alertcodec.portable import TYPE_CHECKING, const, micropython, ptr8

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.portable import Buffer

_UNREADABLE = const(0xFFFD)
# What must not reach a terminal, as first and last code points: Unicode's controls but for the
# line feed, its format characters and separators (Cf, Zl, Zp), and all that it calls ignorable.
# fmt: off
_INVISIBLE = const((
    0x00, 0x09, 0x0B, 0x1F, 0x7F, 0x9F, 0xAD, 0xAD, 0x34F, 0x34F,
    0x600, 0x605, 0x61C, 0x61C, 0x6DD, 0x6DD, 0x70F, 0x70F, 0x890, 0x891, 0x8E2, 0x8E2,
    0x115F, 0x1160, 0x17B4, 0x17B5, 0x180B, 0x180F,
    0x200B, 0x200F, 0x2028, 0x202E, 0x2060, 0x206F, 0x3164, 0x3164,
    0xFE00, 0xFE0F, 0xFEFF, 0xFEFF, 0xFFA0, 0xFFA0, 0xFFF0, 0xFFFB,
    0x110BD, 0x110BD, 0x110CD, 0x110CD, 0x13430, 0x1343F, 0x1BCA0, 0x1BCA3, 0x1D173, 0x1D17A,
    0xE0000, 0xE0FFF, 0x110000, 0x110000,
))
# fmt: on
# CP949 puts the 8,822 syllables that KS X 1001 lacks under these first bytes.
_FIRST_EXTENDED_ROW = const(0x81)
_LAST_EXTENDED_ROW = const(0xC6)
# The character sets of DAB labels: TS 101 756, table 1
_EARLY_UCS_2 = const(4)
_UCS_2 = const(6)
_UTF_8 = const(15)


@micropython.viper
def _utf16_to_utf8(source: ptr8, length: int, high: int, target: ptr8) -> int:
    """Returns the bytes written. `high` is the place of a unit's high byte."""
    written = 0
    index = 0
    while index + 1 < length:
        code = source[index + high] << 8 | source[index + 1 - high]
        index += 2
        if code >> 10 == 0x36 and index + 1 < length and source[index + high] >> 2 == 0x37:
            low = source[index + high] << 8 | source[index + 1 - high]
            code = 0x10000 + ((code & 0x3FF) << 10 | low & 0x3FF)
            index += 2
        elif code >> 11 == 0x1B:
            code = _UNREADABLE
        elif code == 0x0D:
            followed = index + 1 < length and source[index + 1 - high] == 0x0A
            code = 0 if followed and source[index + high] == 0 else 0x0A
        elif code == 0x09:
            code = 0x20
        if code < 0xAC00 or code > 0xD7A3:  # Hangul is spared the search
            at = 0
            while code > int(_INVISIBLE[at + 1]):
                at += 2
            if code >= int(_INVISIBLE[at]):
                continue
        extra = 0 if code < 0x80 else 1 if code < 0x800 else 2 if code < 0x10000 else 3
        target[written] = (0xFF80 >> extra & 0xF0 if extra else 0) | code >> 6 * extra
        written += 1
        while extra:
            extra -= 1
            target[written] = 0x80 | code >> 6 * extra & 0x3F
            written += 1
    return written


def from_utf16(data: "Buffer", big_endian: bool) -> str:
    target = bytearray(len(data) * 3 // 2)
    written = _utf16_to_utf8(data, len(data), 0 if big_endian else 1, target)
    return str(memoryview(target)[:written], "utf-8").strip()


def from_euc_kr(data: "Buffer", table: "BinaryIO | None", maybe_latin: bool = False) -> str:
    """KS X 1001 with ASCII, and the further syllables of CP949. `table` is the open ksx1001.bin.
    Without it, the interpreter's own codec is tried.

    An accented letter of RDS or DAB and the letter after it look like one of those further
    syllables. With `maybe_latin`, they are taken for one only beside other Korean.
    """
    korean = not maybe_latin
    for index in range(1, len(data)):
        korean = korean or min(data[index - 1], data[index]) > 0xA0
    units = bytearray()
    index = 0
    while index < len(data):
        row = data[index]
        index += 1
        cell = data[index] if index < len(data) else 0
        unit = bytearray(2)
        if row < 0x80:
            unit[0] = row
        elif 0xA0 < row < 0xFF and 0xA0 < cell < 0xFF:
            index += 1
            _look_up(row, cell, table, (row - 0xA1) * 94 + cell - 0xA1, unit)
        elif korean and _is_extended(row, cell):
            index += 1
            at = 94 * 94 + (row - _FIRST_EXTENDED_ROW) * 190 + cell - 0x41
            _look_up(row, cell, table, at, unit)
        units.extend(unit if row < 0x80 or any(unit) else b"\xfd\xff")
    return from_utf16(units, False)


@micropython.viper
def _is_extended(row: int, cell: int) -> bool:
    if row < _FIRST_EXTENDED_ROW or row > _LAST_EXTENDED_ROW:
        return False
    lower_case = cell | 0x20
    return (lower_case >= 0x61 and lower_case <= 0x7A) or (cell > 0x80 and cell < 0xFF)


def _look_up(row: int, cell: int, table: "BinaryIO | None", at: int, unit: bytearray) -> None:
    try:
        if table:
            table.seek(at * 2)
            table.readinto(unit)  # type: ignore[attr-defined]
        else:
            unit[:] = bytes((row, cell)).decode("cp949").encode("utf-16-le")
    except (OSError, LookupError, UnicodeError):
        pass  # The unit stays zero, and the reader sees a mark in its place.


@micropython.viper
def _utf16_score(data: ptr8, length: int, high: int) -> int:
    """How much of the data looks like Korean or English text in UTF-16."""
    score = 0
    index = 0
    while index + 1 < length:
        code = data[index + high] << 8 | data[index + 1 - high]
        if (code >= 0x20 and code < 0x7F) or code == 0x0A or code == 0x0D:
            score += 5
        elif code >= 0xAC00 and code <= 0xD7A3:
            # Nearly all syllables in use end in nothing or one of ㄱㄴㄹㅁㅂㅅㅆㅇ.
            score += 5 if 0x3B0113 >> (code - 0xAC00) % 28 & 1 else 2
        elif code >= 0x2000 and code < 0x3400 and (code & 0xFF < 0x20 or code & 0xFF > 0x7E):
            score += 2
        index += 2
    return score


@micropython.viper
def _euc_kr_score(data: ptr8, length: int) -> int:
    """The same for CP949, where a zero inside the text or a stray high byte counts against."""
    while length and data[length - 1] == 0:
        length -= 1
    score = 0
    index = 0
    while index < length:
        byte = data[index]
        index += 1
        if (byte >= 0x20 and byte < 0x7F) or byte == 0x0A or byte == 0x0D:
            score += 2
        elif byte > 0xA0 and index < length and data[index] > 0xA0 and data[index] < 0xFF:
            score += 5 if byte >= 0xB0 and byte <= 0xC8 else 3
            index += 1
        elif index < length and _is_extended(byte, data[index]):
            score += 2  # rare in real text, and much of UTF-16 looks like it
            index += 1
        else:
            score -= 6
    return score


def guess_encoding(data: "Buffer") -> str:
    """One of utf-16-le, utf-16-be and euc-kr: by byte-order mark, else by the better score.

    Ties go to little-endian, then to EUC-KR: no known receiver chip reads big-endian.
    """
    length = len(data)
    mark = data[0] << 8 | data[1] if length > 1 else 0
    if mark in (0xFFFE, 0xFEFF):
        return "utf-16-le" if mark == 0xFFFE else "utf-16-be"
    little, big = _utf16_score(data, length, 1), _utf16_score(data, length, 0)
    korean = _euc_kr_score(data, length)
    if little >= max(korean, big):
        return "utf-16-le"
    return "euc-kr" if korean >= big else "utf-16-be"


def from_unknown(data: "Buffer", table: "BinaryIO | None") -> str:
    encoding = guess_encoding(data)
    if encoding == "euc-kr":
        return from_euc_kr(data, table)
    return from_utf16(data, encoding == "utf-16-be")


def read_label(data: "Buffer", character_set: int, table: "BinaryIO | None" = None) -> str:
    """The label of a DAB ensemble or service. Any set but Unicode's is taken for CP949."""
    if character_set == _UTF_8:
        from alertcodec.utf8 import to_utf16  # few radios ever need it

        data = to_utf16(data)
    elif character_set not in (_EARLY_UCS_2, _UCS_2):
        return from_euc_kr(data, table, True)
    return from_utf16(data, True)
