"""The fields of cable_emergency_alert(), table 5-1."""

from struct import unpack

from alertcodec.portable import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterator

    from alertcodec.portable import Buffer

EPOCH_1980 = 315_964_800  # the Unix time from which event_start_time counts: 1980-01-06


def printable(data: "Buffer") -> str:
    return "".join([chr(byte) if 0x20 <= byte < 0x7F else "?" for byte in data])


def descriptors(data: memoryview) -> "Iterator[tuple[int, memoryview]]":
    """Tag and body of each descriptor, up to the first that overruns the loop."""
    while len(data) > 1 and (end := 2 + data[1]) <= len(data):
        yield data[0], data[2:end]
        data = data[end:]


class Table:
    """One section, its parts of variable length left as views of it.

    Raises ValueError if a length runs past the end.
    """

    def __init__(self, section: "Buffer") -> None:
        self._rest = memoryview(section)[:-4]
        self.sequence = self._take(8)[5] >> 1 & 31
        self.protocol, self.event_id, self.originator = unpack(">BH3s", self._take(6))
        self.event = self._counted(1)
        self.title = self._counted(1)
        (
            self.time_remaining_s,
            self.start,
            self.duration_min,
            priority,
            self.source_id,
            major,
            minor,
            self.audio_source_id,
            length,
        ) = unpack(">BIHHHHHHH", self._take(19))
        self.priority, self.major, self.minor = priority & 15, major & 0x3FF, minor & 0x3FF
        self.text = self._take(length)
        self.locations = self._counted(3)
        self.exceptions = self._counted(5)
        self.descriptors = self._take(unpack(">H", self._take(2))[0] & 0x3FF)

    def _take(self, length: int) -> memoryview:
        rest = self._rest
        if length > len(rest):
            raise ValueError("a field overruns the section")
        self._rest = rest[length:]
        return rest[:length]

    def _counted(self, size: int) -> memoryview:
        return self._take(self._take(1)[0] * size)
