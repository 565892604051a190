"""Transport stream packets to MPEG-2 sections (ISO/IEC 13818-1, 2.4.3 and 2.4.4)."""

from array import array

from alertcodec.portable import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.portable import Buffer

_PACKET_SIZE = const(188)
_ALERT_TABLE = const(0xD8)
_MAX_SECTION = const(4096)
_STUFFING = const(0xFF)


@micropython.viper
def crc32(data: ptr8, start: int, end: int, register: ptr16) -> int:
    """Run CRC-32/MPEG-2 on over `data[start:end]`. Returns zero after a whole, intact section.

    The register is kept as two halves, high first, so that it never outgrows a small integer.
    """
    high = register[0]
    low = register[1]
    while start < end:
        high ^= data[start] << 8
        start += 1
        for _ in range(8):
            carry = 0 - (high >> 15)
            high = (high << 1 & 0xFFFF | low >> 15) ^ (carry & 0x04C1)
            low = (low << 1 & 0xFFFF) ^ (carry & 0x1DB7)
    register[0] = high
    zero = 0  # see portable.py
    register[zero + 1] = low
    return high | low


class Assembler:
    """Joins the packets of one PID, and calls `deliver` for each section with a good CRC.

    Only an alert section gets a buffer. Other tables are checked as they pass, without
    allocating, and delivered as None: they show that the path is alive.
    """

    def __init__(self, deliver: "Callable[[bytearray | None], None]") -> None:
        self.rejected = 0  # damaged packets, and alert sections that were damaged or cut short
        self._deliver = deliver
        self._register = array("H", (0, 0))
        self._head = bytearray(3)
        self._counter = self._filled = 0
        self._section: bytearray | None = None

    def feed(self, packet: "Buffer") -> None:
        flags = packet[3]
        at = 5 + packet[4] if flags & 0x20 else 4
        if packet[1] & 0x80 or flags & 0xC0 or at > _PACKET_SIZE:  # in error, or scrambled
            self.rejected += 1
            return
        if not flags & 0x10 or at == _PACKET_SIZE:
            return
        step = (flags - self._counter) & 15
        self._counter = flags & 15
        if step > 1:
            self.drop()
        if not packet[1] & 0x40:
            if step and self._filled:
                self._take(packet, at, _PACKET_SIZE)
            return
        first = at + 1 + packet[at]
        if not step:
            # Either sent twice or the start of another recording, so it is read afresh.
            self._filled = 0
        elif self._filled:
            self._take(packet, at + 1, min(first, _PACKET_SIZE))
        self.drop()
        while first < _PACKET_SIZE and packet[first] != _STUFFING:
            first = self._take(packet, first, _PACKET_SIZE)

    def drop(self) -> None:
        """Give up the section in hand, if there is one."""
        if self._filled and self._head[0] == _ALERT_TABLE:
            self.rejected += 1
        self._filled = 0
        self._section = None

    def _take(self, packet: "Buffer", at: int, end: int) -> int:
        """Add bytes to the section in hand, and return where the next section may start."""
        head, register, filled = self._head, self._register, self._filled
        while filled < 3:
            if at == end:
                return end
            head[filled] = packet[at]
            at += 1
            self._filled = filled = filled + 1
        size = 3 + ((head[1] & 15) << 8 | head[2])
        if filled == 3:
            register[0] = register[1] = 0xFFFF
            crc32(head, 0, 3, register)
            if head[0] == _ALERT_TABLE:
                if size > _MAX_SECTION or not head[1] & 0x80:
                    self.drop()
                    return end
                self._section = bytearray(size)
                self._section[:3] = head
        end = min(end, at + size - filled)
        self._filled += end - at
        section = self._section
        if section:
            section[filled : self._filled] = packet[at:end]
        remainder = crc32(packet, at, end, register)
        if self._filled == size:
            if remainder:
                self.drop()
            else:
                self._filled = 0
                self._section = None
                self._deliver(section)
        return end
