"""ksx1001.bin: 94 rows of 94 little-endian code points, zero where unassigned; then a CRC-32."""

import struct

from bongsu.tables import sealed

# CPython's euc_kr keeps the Hangul filler for composed syllables, and predates the postal mark
# that the 2002 edition added.
_NOT_IN_CODEC = {b"\xa4\xd4": "\u3164", b"\xa2\xe8": "\u327e"}


def code_points() -> list[int]:
    pairs = (bytes((row, cell)) for row in range(0xA1, 0xFF) for cell in range(0xA1, 0xFF))
    return [
        ord(_NOT_IN_CODEC.get(pair) or pair.decode("euc_kr", "ignore") or "\0") for pair in pairs
    ]


def build() -> bytes:
    return sealed(struct.pack(f"<{94 * 94}H", *code_points()))
