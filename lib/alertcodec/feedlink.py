"""The feed link: frames on a UART, as docs/maker/feed-link.md describes them.

    7E | version | kind | payload, up to 192 bytes | CRC-16 | 7E

7E and 7D inside a frame go as 7D 5E and 7D 5D. So a 7E always starts afresh, and noise costs
no more than the frame that it hits.
"""

from array import array

from alertcodec.crc import CRC_TABLE, crc16
from alertcodec.portable import const, micropython, ptr8, ptr16, ptr32

VERSION = const(1)
BAUD_RATE = 115_200
MAX_PAYLOAD = const(192)

# To the radio
FIBS = 0x01  # one to six FIBs of 32 bytes, each with its own CRC
RDS_GROUP = 0x02  # blocks A to D, high byte first; then their error levels, two bits each, A first
FM_BYTES = 0x03  # the next bytes of FM alarm frames
TRANSMITTER = 0x04  # MainId, SubId; empty when no transmitter is known
CABLE_PACKET = 0x05  # one transport stream packet of 188 bytes
CABLE_SERVICE = 0x06  # the service being watched; see alertcodec.cable
# From the radio, each with a JSON object as its payload
TUNE = 0x81
RESTORE = 0x82

PAYLOAD_START = const(2)
_MAX_FRAME = const(196)
# Places in Deframer.state
_POSITION = const(0)
_LENGTH = const(1)
_CRC = const(2)
_ESCAPE = const(3)
_REJECTED = const(4)


def frame(kind: int, payload: bytes = b"") -> bytes:
    if len(payload) > MAX_PAYLOAD:
        raise ValueError("a feed link payload holds at most %d bytes" % MAX_PAYLOAD)
    body = bytes((VERSION, kind)) + payload
    body += crc16(body, len(body)).to_bytes(2, "big")
    return b"\x7e" + body.replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e") + b"\x7e"


@micropython.viper
def next_frame(data: ptr8, count: int, buffer: ptr8, state: ptr32) -> int:
    """Read on in `data` to the end of the next good frame, and return where its payload ends
    in `buffer`. Returns 0 once all `count` bytes are used; then pass the next bytes."""
    table = ptr16(CRC_TABLE)
    position = state[_POSITION]
    length = state[_LENGTH]
    crc = state[_CRC]
    escape = state[_ESCAPE]
    end = zero = 0  # see portable.py
    while position < count and end == 0:
        byte = data[position]
        position += 1
        if byte == 0x7E:
            if length >= 4 and length <= _MAX_FRAME and crc == 0x1D0F and buffer[0] == VERSION:
                end = length - 2
            elif length:
                state[zero + _REJECTED] += 1
            length = escape = 0
            crc = 0xFFFF
        elif byte == 0x7D:
            escape = 0x20
        elif length <= _MAX_FRAME:
            byte ^= escape
            escape = 0
            buffer[length] = byte
            length += 1
            crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ byte]
    state[_POSITION] = position if end else 0
    state[zero + _LENGTH] = length
    state[zero + _CRC] = crc
    state[zero + _ESCAPE] = escape
    return end


class Deframer:
    """Holds what `next_frame` needs between calls. `buffer` is valid until the next call."""

    def __init__(self) -> None:
        self.buffer = bytearray(_MAX_FRAME + 1)
        self.state = array("i", (0, 0, 0xFFFF, 0, 0))

    @property
    def rejected(self) -> int:
        """Frames dropped for their length, CRC or version."""
        return self.state[_REJECTED]

    def feed(self, data: bytes) -> list[tuple[int, bytes]]:
        """Kind and payload of each frame that `data` completes. The easy way, which allocates."""
        frames = []
        while end := next_frame(data, len(data), self.buffer, self.state):
            frames.append((self.buffer[1], bytes(self.buffer[PAYLOAD_START:end])))
        return frames
