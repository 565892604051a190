"""Cable transport streams and bare sections. Only the packets of the alert PIDs come out."""

from itertools import chain

from bongsu.common.units import CABLE_BITS_PER_S, PACKET_BYTES
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units
from bongsu.formats.captures.transport import PacketFilter, looks_like_cable

EXPECTED = "a transport stream, a cable alert section"

_TABLE_ID = b"\xd8"


def recognise(head: bytes, final: bool) -> Format | None:
    if not looks_like_cable(head):
        return None
    name = "cable alert sections" if head.startswith(_TABLE_ID) else "transport stream"
    return Format("cable", name, _TimedFilter().units)


class _TimedFilter(PacketFilter):
    def units(self, chunks: Chunks, skip: Skip) -> Units:
        for chunk in chain(chunks, [b""]):
            skipped_before = self.skipped_bytes
            for packets_read, packet in self.scan(chunk, final=not chunk):
                yield (packets_read - 1) * PACKET_BYTES * 8_000_000 // CABLE_BITS_PER_S, packet
            if self.skipped_bytes > skipped_before:
                skip()
