"""ksx1001.bin: little-endian code points, zero where unassigned; then a CRC-32.

First come the 94 rows of 94 cells of KS X 1001 (bytes A1 to FE). Then come 70 rows of 190 for
the syllables that CP949 adds (first byte 81 to C6, second byte 41 to FE).
"""

import struct

from bongsu.common.tables import sealed

# CPython's euc_kr keeps the Hangul filler for composed syllables, and predates the postal mark
# that the 2002 edition added.
_NOT_IN_CODEC = {b"\xa4\xd4": "\u3164", b"\xa2\xe8": "\u327e"}


def code_points() -> list[int]:
    pairs = (bytes((row, cell)) for row in range(0xA1, 0xFF) for cell in range(0xA1, 0xFF))
    return [
        ord(_NOT_IN_CODEC.get(pair) or pair.decode("euc_kr", "ignore") or "\0") for pair in pairs
    ]


def extension() -> list[int]:
    pairs = (bytes((row, cell)) for row in range(0x81, 0xC7) for cell in range(0x41, 0xFF))
    characters = (pair.decode("cp949", "replace") if min(pair) <= 0xA0 else "" for pair in pairs)
    return [ord(one) if "가" <= one <= "힣" else 0 for one in characters]


def build() -> bytes:
    points = code_points() + extension()
    return sealed(struct.pack(f"<{len(points)}H", *points))
