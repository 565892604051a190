"""EDI (ETSI TS 102 693): AF packets of tags, of which `deti` holds the FIC.

    "AF" | length (4) | sequence (2) | flags | "T" | tags | CRC-16

Packets are found by searching, so whatever a recorder puts between them does no harm.
"""

import re
from itertools import count

from bongsu.common.units import FIB_BYTES, FIB_US
from bongsu.formats.captures.fibs import crc_is_good
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units, Unusable

EXPECTED = "EDI"

_HEADER = re.compile(rb"AF\0\0([\0-\x7f].)...T", re.DOTALL)  # an ensemble needs about 7 kB
_HEADER_BYTES = 10
_TAG_HEADER_BYTES = 8
_FRAGMENT_HEADER_BYTES = (14, 16, 18, 20)  # with or without FEC fields and addresses


def recognise(head: bytes, final: bool) -> Format | None:
    packets = filter(_is_sound, _packets(iter([head]), lambda: None))
    frames = [deti for deti in map(_deti, packets) if deti]
    if any(map(_fic, frames)):
        return Format("fib", "EDI", _read)
    if final and frames:
        raise Unusable("this EDI has no FIC, where alerts travel; record the whole ensemble")
    if final and _count_fragments(head) >= 2:
        raise Unusable("this is EDI in PF fragments; record it without PFT, as AF packets")
    return None


def _read(chunks: Chunks, skip: Skip) -> Units:
    """A packet's wrong CRC does not cost its FIBs, which have their own."""
    times = count(0, FIB_US)
    for packet in _packets(chunks, skip):
        fic = _fic(_deti(packet))
        if not fic:
            skip()
        for at in range(0, len(fic) - FIB_BYTES + 1, FIB_BYTES):
            yield next(times), fic[at : at + FIB_BYTES]


def _packets(chunks: Chunks, skip: Skip) -> Chunks:
    data = b""
    in_step = True
    ended = False
    while not ended:
        chunk = next(chunks, b"")
        ended = not chunk
        data += chunk
        at = 0
        while header := _HEADER.search(data, at):
            in_step &= header.start() == at
            at = header.start()
            end = header.end() + int.from_bytes(header[1], "big") + 2
            if end > len(data) and not ended:
                break
            if not in_step:
                skip()
            yield data[at:end]
            # A packet that was cut short must not swallow the next.
            in_step = end <= len(data) and _is_sound(data[at:end])
            at = end if in_step else header.end()
        else:
            searched = len(data) if ended else max(at, len(data) - _HEADER_BYTES)
            in_step &= searched == at
            at = searched
        data = data[at:]
    if not in_step:
        skip()


def _is_sound(packet: bytes) -> bool:
    has_crc = packet[8] & 0x80
    return crc_is_good(packet) if has_crc else packet.endswith(b"\0\0")


def _deti(packet: bytes) -> bytes:
    at = _HEADER_BYTES
    while (start := at + _TAG_HEADER_BYTES) < len(packet):
        end = start + (int.from_bytes(packet[at + 4 : start], "big") + 7) // 8
        if packet.startswith(b"deti", at):
            return packet[start:end]
        at = end
    return b""


def _fic(deti: bytes) -> bytes:
    if len(deti) < 6 or not deti[0] & 0x40:
        return b""
    start = 14 if deti[0] & 0x80 else 6  # after a time stamp, if there is one
    fibs = 4 if deti[3] >> 6 == 3 else 3  # mode III has four
    return deti[start : start + fibs * FIB_BYTES]


def _count_fragments(head: bytes) -> int:
    return sum(
        crc_is_good(head[mark.start() : mark.start() + size])
        for mark in re.finditer(b"PF", head)
        for size in _FRAGMENT_HEADER_BYTES
    )
