"""What a DARC data block may hold. Korea's layout is unknown, so these are a guess.

Each layout reads a block as a packet, and its fields low bit first. The packets of one service
make a lane of bytes, whatever other services send in between.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bongsu.formats.multiplex.darc_code import DATA_BYTES
from bongsu.formats.multiplex.polynomials import with_check

LAYOUTS = ("japanese", "european", "bare")
_SHORT_SERVICE = 0xD  # Japan's, with a header of two bytes
_LONG_MESSAGE, _BLOCK_CHANNEL = 0xA, 0xB  # Europe's
_CRC_6 = 0x59
_OWN_SERVICE = 0x1  # for what is written here


class Packet(NamedTuple):
    layout: str
    lane: int
    number: int
    next_number: int  # of the packet that continues it
    payload: bytes


def readings(block: bytes) -> Iterator[Packet]:
    """The block under each packet layout that it fits."""
    service = block[0] & 0x0F
    if service == _SHORT_SERVICE:
        number = block[1]
        yield Packet("japanese", service, number, (number + 0x10) % 0x100, block[2:])
    else:
        number = int.from_bytes(block[1:4], "little")  # the group's, and above it the packet's
        yield Packet("japanese", service, number, (number + (1 << 14)) % (1 << 24), block[4:])
    if service == _BLOCK_CHANNEL:
        yield Packet("european", block[0] & 0xEF, 0, 0, block[1:])
    elif service == _LONG_MESSAGE:
        fields = int.from_bytes(block[:2], "little") & 0x3FF
        if block[:2] == _long_message_header(fields):
            yield Packet("european", service, fields >> 6, ((fields >> 6) + 1) % 16, block[2:])


def bare(block: bytes) -> Packet:
    return Packet("bare", 0, 0, 0, block)


def data_blocks(data: bytes, layout: str = "japanese") -> list[bytes]:
    """The blocks that carry `data` as one message, filled up with zeros."""
    size = DATA_BYTES - len(_header(layout, 0, False))
    starts = range(0, len(data), size)
    return [
        _header(layout, number, at == starts[-1]) + data[at : at + size].ljust(size, b"\0")
        for number, at in enumerate(starts)
    ]


def _header(layout: str, number: int, last: bool) -> bytes:
    if layout == "japanese":
        return (_OWN_SERVICE | last << 5 | number % 1024 << 22).to_bytes(4, "little")
    if layout == "european":
        return _long_message_header(_LONG_MESSAGE | last << 5 | number % 16 << 6)
    if layout == "bare":
        return b""
    raise ValueError(f"the DARC layout must be one of {', '.join(LAYOUTS)}")


def _long_message_header(fields: int) -> bytes:
    return _reversed(with_check(_reversed(fields, 10), _CRC_6), 16).to_bytes(2, "little")


def _reversed(value: int, bits: int) -> int:
    return int(f"{value:0{bits}b}"[::-1], 2)
