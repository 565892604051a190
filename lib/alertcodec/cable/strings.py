"""The multiple_string_structure() of ATSC A/65, in which title and text are sent."""

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr, from_utf16

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

_LAST_PAGE = const(0x33)  # up to here, the mode is the high byte of every code point
_UTF16 = const(0x3F)
_KOREAN = const(0x48)  # a guess: KS X 1001


def strings(data: memoryview) -> "Iterator[tuple[bytes, memoryview]]":
    """Language and segments of each string. One that is cut short gives what there is."""
    at = 1
    for _ in range(data[0] if data else 0):
        start = at = at + 4
        if start > len(data):
            return
        for _ in range(data[start - 1]):
            if at + 3 <= len(data):
                at += 3 + data[at + 2]
        yield bytes(data[start - 4 : start - 1]), data[start:at]


def decode(segments: memoryview, charset: "BinaryIO | None", limit: int) -> str:
    """Join a string's segments, and cut it at `limit` characters.

    Segments of one encoding are joined as bytes, since a character may straddle two.
    """
    text = ""
    run = bytearray()
    korean = False
    while len(segments) > 2 and len(text) + len(run) // 2 <= limit:
        mode = 0xFF if segments[0] else segments[1]  # compressed text is not read
        body = segments[3 : 3 + segments[2]]
        segments = segments[3 + len(body) :]
        if korean != (mode == _KOREAN):
            text += _decode_run(run, korean, charset)
            run = bytearray()
            korean = not korean
        if korean or mode == _UTF16:
            run.extend(body)
        elif mode <= _LAST_PAGE:
            for byte in body:
                run.append(mode)
                run.append(byte)
        else:
            run.extend(b"\xff\xfd")
    text = (text + _decode_run(run, korean, charset)).strip()
    return text[: limit - 1] + "…" if len(text) > limit or len(segments) > 2 else text


def _decode_run(run: bytearray, korean: bool, charset: "BinaryIO | None") -> str:
    # The dots keep the spaces at either end from being stripped.
    if korean:
        return from_euc_kr(b"." + run + b".", charset)[1:-1]
    return from_utf16(b"\0." + run[: len(run) & ~1] + b"\0.", True)[1:-1]


def preferred(data: memoryview, charset: "BinaryIO | None", limit: int) -> str:
    """The Korean string (7.7), else the first that can be read, else nothing."""
    for any_language in (False, True):
        for language, segments in strings(data):
            if any_language or language.lower() == b"kor":
                text = decode(segments, charset, limit)
                if text.replace("\ufffd", "").replace("…", "").strip():
                    return text
    return ""
