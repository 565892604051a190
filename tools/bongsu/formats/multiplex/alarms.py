"""Finds alarm frames in DARC's data blocks, under every layout, and weighs the evidence.

A header with its checksum and every field in range occurs by chance about once in 10^11 bytes,
and far more often among the small numbers of real data. So a frame is believed only if

1. a whole text in KS X 1001 follows the header; or
2. the header comes again straight after itself, as the standard repeats it; or
3. it comes again within a minute, and bears a date that a working clock could give.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from alertcodec.fm.frame import Header, Profile
from bongsu.formats.encoders.fields import mirrored
from bongsu.formats.encoders.fm import PROFILE_CHOICES
from bongsu.formats.multiplex import packets
from bongsu.formats.multiplex.darc_code import DATA_BYTES

_EVERY_PROFILE = [
    Profile(time=time, checksum=checksum, bit_order=order)
    for time, checksum, order in product(
        PROFILE_CHOICES["time"], PROFILE_CHOICES["checksum"], PROFILE_CHOICES["bit_order"]
    )
]
_START = 0x24  # its own mirror image
_COUNT_AT, _MAX_REGIONS, _SHORTEST_HEADER, _REGION_BYTES = 7, 5, 10, 4
_TEXT = re.compile(rb"\x02([\t\n\r\x20-\xff]*)(\x03?)")
_SHORTEST_TEXT, _TEXT_PASSED_ON, _LONGEST_LANE = 4, 514, 2048
_FILLER = b"\x00\x0d\x20\xff"
_EARLIEST_CLOCK = 1_577_836_800  # 2020
_PATIENCE_S, _MEMORY_S, _MOST_REMEMBERED = 1.0, 60.0, 64


class Frame(NamedTuple):
    data: bytes  # in the profiles' bit order
    layout: str
    profiles: list[Profile]  # under which its header is valid


class _Candidate(NamedTuple):
    frame: Frame
    header: bytes
    issued: int | None
    has_text: bool
    repeated: bool  # nothing but filler stands between it and the same header
    start_s: float  # the time of the block in which it starts


@dataclass
class _Sighting:
    start_s: float
    believed: bool
    passed_bytes: int = 0


class _Lane:
    """A service's bytes, from the first that may still start a frame."""

    def __init__(self, layout: str, profiles: list[Profile]) -> None:
        self.next_number = -1
        self._layout, self._profiles = layout, profiles
        self._data = b""
        self.times_s: list[float] = []  # of each byte
        self._last_header = b""

    def extend(self, payload: bytes, time_s: float) -> Iterator[_Candidate]:
        if self._data or self._last_header or _START in payload:
            self._data += payload
            self.times_s += [time_s] * len(payload)
            yield from self._search(final=len(self._data) > _LONGEST_LANE)

    def cut(self) -> Iterator[_Candidate]:
        """Nothing continues these bytes."""
        if self._data:
            yield from self._search(final=True)
        self._last_header = b""

    def _search(self, final: bool) -> Iterator[_Candidate]:
        while (start := self._data.find(_START)) >= 0:
            self._skip(start)
            try:
                candidate, size = self._read(final)
            except EOFError:
                return
            if candidate:
                yield candidate
                self._data, self.times_s = self._data[size:], self.times_s[size:]
                self._last_header = candidate.header
            else:
                self._skip(1)
        self._skip(len(self._data))

    def _skip(self, count: int) -> None:
        if self._data[:count].strip(_FILLER):
            self._last_header = b""
        self._data, self.times_s = self._data[count:], self.times_s[count:]

    def _may_be_packet_header(self, end: int) -> bool:
        """A frame that fills the rest of one block may be a packet's. A false end is costly."""
        times_s = self.times_s
        fills_block = end < DATA_BYTES and times_s[0] == times_s[end - 1] != times_s[end]
        return self._layout == "bare" and fills_block

    def _read(self, final: bool) -> tuple[_Candidate | None, int]:
        """The frame at the start, and its size. Raises EOFError while it may go on."""
        for order in dict.fromkeys(profile.bit_order for profile in self._profiles):
            data = _ordered(self._data, order)
            count = data[_COUNT_AT] if len(data) > _COUNT_AT else 0
            if count > _MAX_REGIONS:
                continue
            size = _SHORTEST_HEADER + _REGION_BYTES * count
            if len(data) <= size and not final:
                raise EOFError
            valid = dict(_headers(data[:size], self._profiles, order))
            if not valid:
                continue
            text, end = _text(data, size, final)
            over = data[end : end + 1] == b"\x40" and not self._may_be_packet_header(end)
            passed = data[:size] + (b"\x02%s\x03" % text[:_TEXT_PASSED_ON] if text else b"")
            frame = Frame(_ordered(passed + b"\x40" * over, order), self._layout, list(valid))
            issued = max(header.issued or 0 for header in valid.values())
            repeated = data[:size] == self._last_header
            found = _Candidate(
                frame, data[:size], issued, _is_text(text), repeated, self.times_s[0]
            )
            return found, end + over
        return None, 0


def _key(packet: packets.Packet) -> tuple[str, int]:
    return packet.layout, packet.lane


def _ordered(data: bytes, order: str) -> bytes:
    return mirrored(data) if order == "mirrored" else data


def _headers(data: bytes, profiles: list[Profile], order: str) -> Iterator[tuple[Profile, Header]]:
    for profile in profiles:
        try:
            if profile.bit_order == order:
                yield profile, Header(data, profile)
        except ValueError:
            continue


def _text(data: bytes, start: int, final: bool) -> tuple[bytes, int]:
    """A whole text if one starts here, and where the frame ends."""
    match = _TEXT.match(data, start)
    if match and match.end() == len(data) and not final:
        raise EOFError
    return (match[1], match.end()) if match and match[2] else (b"", start)


def _is_text(data: bytes) -> bool:
    return len(data) >= _SHORTEST_TEXT and "\ufffd" not in data.decode("cp949", "replace")


class AlarmFinder:
    """Without a profile, it looks under every one."""

    def __init__(self, profile: Profile | None = None) -> None:
        self._profiles = [profile] if profile else _EVERY_PROFILE
        self._lanes: dict[tuple[str, int], _Lane] = {}
        self._seen: dict[bytes, _Sighting] = {}

    def feed(self, block: bytes | None, time_s: float) -> list[Frame]:
        """The next data block, or None for one that was lost."""
        if block is None:
            return self.flush()
        found: list[_Candidate] = []
        in_sequence = False
        for packet in packets.readings(block):
            in_sequence |= self._extend(packet, time_s, found)
        # Read bare, a run of packets would give the right header and a text with bytes too many.
        if in_sequence:
            self._lanes.pop(_key(packets.bare(block)), None)
        else:
            self._extend(packets.bare(block), time_s, found)
        return self._believed(found)

    def flush(self, now_s: float = float("inf")) -> list[Frame]:
        """Stops waiting for the rest of frames in lanes that have fallen silent."""
        lanes = self._lanes.values()
        silent = [
            lane for lane in lanes if lane.times_s and lane.times_s[-1] + _PATIENCE_S < now_s
        ]
        return self._believed([candidate for lane in silent for candidate in lane.cut()])

    def _lane(self, packet: packets.Packet) -> _Lane:
        key = _key(packet)
        if key not in self._lanes:
            self._lanes[key] = _Lane(packet.layout, self._profiles)
        return self._lanes[key]

    def _extend(self, packet: packets.Packet, time_s: float, found: list[_Candidate]) -> bool:
        """Whether the packet continues a frame, or what may be one."""
        lane = self._lane(packet)
        continues = packet.number == lane.next_number and bool(lane.times_s)
        if packet.number != lane.next_number:
            found += lane.cut()
        lane.next_number = packet.next_number
        found += lane.extend(packet.payload, time_s)
        return continues

    def _believed(self, candidates: list[_Candidate]) -> list[Frame]:
        return [candidate.frame for candidate in candidates if self._is_news(candidate)]

    def _is_news(self, candidate: _Candidate) -> bool:
        """Several layouts may read the same bytes. That is one sighting, passed on once."""
        seen = self._seen.pop(candidate.header, None)
        if not seen or candidate.start_s - seen.start_s > _MEMORY_S:
            seen = _Sighting(candidate.start_s, believed=False)
        elif candidate.start_s > seen.start_s:
            dated = (candidate.issued or 0) >= _EARLIEST_CLOCK
            seen = _Sighting(candidate.start_s, seen.believed or dated)
        seen.believed |= candidate.has_text or candidate.repeated
        self._seen[candidate.header] = seen
        if len(self._seen) > _MOST_REMEMBERED:
            del self._seen[next(iter(self._seen))]
        if not seen.believed or len(candidate.frame.data) <= seen.passed_bytes:
            return False
        seen.passed_bytes = len(candidate.frame.data)
        return True
