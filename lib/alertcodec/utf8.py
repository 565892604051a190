"""UTF-8 by hand, since MicroPython's decoder cannot mark damage and lets overlong forms by."""

from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from alertcodec.portable import Buffer

_UNREADABLE = const(0xFFFD)


def to_utf16(data: "Buffer") -> bytearray:
    """Big-endian, with one mark for each character that is damaged or cut short."""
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
