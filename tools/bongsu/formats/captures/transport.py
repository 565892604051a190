"""Picks the alert packets out of a transport stream, or makes them from bare sections.

No Python code runs for a packet that is not wanted. While in step with the stream, a strided
slice takes one header byte from every packet of a chunk, and the search runs over that.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from bongsu.common.units import PACKET_BYTES
from bongsu.formats.encoders.cable import IN_BAND_PID, OUT_OF_BAND_PID, crc32, packets

ALERT_PIDS = (IN_BAND_PID, OUT_OF_BAND_PID)

_NULL_PID = 0x1FFF
_STAMP_BYTES = 4  # Recorders put a time stamp before each packet.
_STRIDES = (PACKET_BYTES, PACKET_BYTES + _STAMP_BYTES)
_LOOKAHEAD = 2 * _STRIDES[-1] + 4  # enough to see three packet headers
# A sync byte, and an adaptation_field_control that is not the reserved 00
_HEADER = rb"\x47..[^\x00-\x0f\x40-\x4f\x80-\x8f\xc0-\xcf]"
# The fixed bits at the start of table 5-1
_SECTION = re.compile(rb"\xd8[\x80-\xbf].\x00\x00.\x00\x00", re.DOTALL)


def looks_like_cable(head: bytes) -> bool:
    """Whether the first bytes of a file are a transport stream or bare alert sections."""
    if _SECTION.match(head):
        return True
    for match in islice(re.finditer(b"(?=%b)" % _HEADER, head, re.DOTALL), 2000):
        at = match.start()
        if len(head) - at < PACKET_BYTES:
            break
        if head[at + 1] & 0x40 and head[at + 4] == 0 and _SECTION.match(head, at + 5):
            return True
        if any(_is_packet_run(head, at, stride) for stride in _STRIDES):
            return True
    return False


def _is_packet_run(head: bytes, start: int, stride: int) -> bool:
    """Sync bytes alone prove little: six FIBs, repeated, also have a period of 192 bytes."""
    counters: dict[int, int] = {}
    convincing = False
    places = range(start, len(head) - 3, stride)[:8]
    if len(places) < 8 and start >= stride:
        return False
    for at in places:
        if head[at] != 0x47 or not head[at + 3] & 0x30:
            return False
        pid, counter = packet_pid(head, at), head[at + 3] & 15
        convincing |= pid in (*ALERT_PIDS, _NULL_PID) or counters.get(pid) == (counter - 1) % 16
        counters[pid] = counter
    return convincing or len(places) == len(counters) == 8


def alert_packets(
    chunks: Iterable[bytes], pids: Iterable[int] = ALERT_PIDS
) -> Iterator[tuple[int, bytes]]:
    """Each wanted packet, after the number of packets read up to and including it."""
    packet_filter = PacketFilter(pids)
    for chunk in chunks:
        yield from packet_filter.scan(chunk)
    yield from packet_filter.scan(b"", final=True)


class PacketFilter:
    """Takes a stream in chunks of any size, or as UDP datagrams with or without RTP headers.

    A wanted packet comes out as soon as its last byte is in. Input that begins with an alert
    section is read as bare sections, which come out as packets on the in-band PID.
    """

    def __init__(self, pids: Iterable[int] = ALERT_PIDS) -> None:
        self.read = 0  # packets, wanted or not
        self.skipped_bytes = 0  # bytes that belonged to no whole packet or section
        self._pids = frozenset(pids)
        self._low_bytes = re.compile(_one_of(pid & 0xFF for pid in self._pids))
        wanted = b"|".join(
            rb"\x47" + _one_of(range(pid >> 8, 256, 32)) + _one_of([pid & 0xFF])
            for pid in self._pids
        )
        # Three headers in a row put us in step. A wanted PID does so at once, since there may be
        # no packet after it.
        runs = (
            b"%b.{%d}(?:%b|%b.{%d}%b)" % (_HEADER, gap, wanted, _HEADER, gap, _HEADER)
            for gap in (stride - 4 for stride in _STRIDES)
        )
        self._sync = re.compile(b"(?=\x47)(?:(%b)|(%b)|%b)" % (*runs, wanted), re.DOTALL)
        self._buffer = b""
        self._at = 0  # the first byte in the buffer that is not accounted for
        self._stride = PACKET_BYTES
        self._in_step = False
        self._bare: bool | None = None  # None until the first bytes have told

    def feed(self, chunk: bytes) -> list[bytes]:
        return [packet for _, packet in self.scan(chunk)]

    def scan(self, chunk: bytes, final: bool = False) -> list[tuple[int, bytes]]:
        """As `feed`, each packet with the count read so far. `final` marks the stream's end."""
        inside_packet = self._in_step and self._at < len(self._buffer)
        self._buffer += chunk if inside_packet else _without_rtp(chunk)
        found: list[tuple[int, bytes]] = []
        if self._bare is None:
            if len(self._buffer) < 8:
                return found
            self._bare = bool(_SECTION.match(self._buffer))
        while self._follow(found) if self._in_step else self._hunt(found, final):
            pass
        # The last packet is kept: if it was cut short, the next one starts inside it.
        used = max(0, min(self._at, len(self._buffer)) - self._stride)
        self._buffer = self._buffer[used:]
        self._at -= used
        return found

    def _follow(self, found: list[tuple[int, bytes]]) -> bool:
        """Read packets while they are where they should be. True if one is not."""
        buffer, start, stride = self._buffer, self._at, self._stride
        syncs = buffer[start::stride]
        in_place = len(syncs) - len(syncs.lstrip(b"\x47"))
        count = min(in_place, (len(buffer) - start - PACKET_BYTES) // stride + 1)
        for match in self._low_bytes.finditer(buffer[start + 2 : start + count * stride : stride]):
            at = start + match.start() * stride
            if packet_pid(buffer, at) in self._pids:
                found.append((self.read + match.end(), buffer[at : at + PACKET_BYTES]))
        self.read += count
        self._at += count * stride
        if in_place == len(syncs):
            return False
        self._in_step = False
        self._at -= stride - PACKET_BYTES
        return True

    def _hunt(self, found: list[tuple[int, bytes]], final: bool) -> bool:
        """Look for the next packet or bare section. False if that takes more bytes."""
        buffer = self._buffer
        section = _SECTION.search(buffer, self._at) if self._bare else None
        # The search starts inside the last packet, in case that was cut short.
        start = self._at if self._bare else max(0, self._at - PACKET_BYTES + 1)
        sync = self._sync.search(buffer, start, section.start() if section else len(buffer))
        if sync:
            if sync.lastindex:
                self._stride = _STRIDES[sync.lastindex - 1]
            gap = sync.start() - self._at
            if gap == _STAMP_BYTES and sync.lastindex != 1:
                self._stride = _STRIDES[1]
            elif gap < 0:
                self.read -= 1
                self.skipped_bytes += gap + PACKET_BYTES
            else:
                self.skipped_bytes += gap
            self._at = sync.start()
            self._in_step, self._bare = True, False
            return True
        self._skip_to(section.start() if section else len(buffer) - _LOOKAHEAD)
        return bool(section) and self._wrap_section(found, final)

    def _skip_to(self, place: int) -> None:
        if place > self._at:
            self.skipped_bytes += place - self._at
            self._at = place

    def _wrap_section(self, found: list[tuple[int, bytes]], final: bool) -> bool:
        buffer, at = self._buffer, self._at
        size = 3 + ((buffer[at + 1] & 15) << 8 | buffer[at + 2])
        section = buffer[at : at + size]
        if len(section) < size and not final:
            return False
        if crc32(section):
            # It is passed on, to be counted as damaged, but must not swallow what follows it.
            following = (pattern.search(section, 1) for pattern in (_SECTION, self._sync))
            section = section[: min((match.start() for match in following if match), default=size)]
        self._at += len(section)
        for packet in packets([section], continuity=self.read):
            self.read += 1
            found.append((self.read, packet))
        return True


def packet_pid(data: bytes, at: int = 0) -> int:
    return (data[at + 1] & 0x1F) << 8 | data[at + 2]


def _one_of(values: Iterable[int]) -> bytes:
    return b"[%b]" % b"".join(b"\\x%02x" % value for value in values)


def _without_rtp(chunk: bytes) -> bytes:
    """The payload, if the chunk is an RTP version 2 datagram of whole packets (RFC 2250)."""
    if not PACKET_BYTES < len(chunk) < 65_536 or chunk[0] >> 6 != 2:
        return chunk
    start = 12 + 4 * (chunk[0] & 15)
    if chunk[0] & 0x10:
        start += 4 + 4 * int.from_bytes(chunk[start + 2 : start + 4], "big")
    payload = chunk[start : len(chunk) - (chunk[-1] if chunk[0] & 0x20 else 0)]
    whole = payload and len(payload) % PACKET_BYTES == 0
    return payload if whole and not payload[::PACKET_BYTES].strip(b"\x47") else chunk
