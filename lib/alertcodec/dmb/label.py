"""The labels of ensembles and services (EN 300 401, 5.2.2.2), in any character set."""

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr, from_utf16

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.portable import Buffer

# TS 101 756, table 1
_EARLY_UCS_2 = const(4)
_UCS_2 = const(6)
_UTF_8 = const(15)
_UNREADABLE = const(0xFFFD)


def read_label(data: "Buffer", character_set: int, table: "BinaryIO | None" = None) -> str:
    """`table` is the open ksx1001.bin, since any other set is taken for Korean or ASCII."""
    if character_set == _UTF_8:
        return from_utf16(_utf8_to_utf16(data), True)
    if character_set in (_EARLY_UCS_2, _UCS_2):
        return from_utf16(data, True)
    return from_euc_kr(data, table, True)


def _utf8_to_utf16(data: "Buffer") -> bytearray:
    """By hand, because MicroPython's decoder cannot replace damage and lets overlong forms by."""
    units = bytearray()
    at = 0
    while at < len(data):
        code = data[at]
        at += 1
        if code >= 0x80:
            extra = missing = 1 if code < 0xE0 else 2 if code < 0xF0 else 3
            leads = 0xC0 <= code < 0xF8
            code &= 0x3F >> extra
            while leads and missing and at < len(data) and data[at] >> 6 == 2:
                code = code << 6 | data[at] & 0x3F
                at += 1
                missing -= 1
            lowest = (0x80, 0x800, 0x10000)[extra - 1]
            if missing or not lowest <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
                code = _UNREADABLE
        if code > 0xFFFF:
            units.extend((0xD800 | (code - 0x10000) >> 10).to_bytes(2, "big"))
            code = 0xDC00 | code & 0x3FF
        units.extend(code.to_bytes(2, "big"))
    return units
