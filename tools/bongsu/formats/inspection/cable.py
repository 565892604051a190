"""Every field of every alert section in a stream, for `bongsu inspect`."""

from collections.abc import Iterable, Iterator
from typing import Any

from alertcodec.cable.fields import section_fields
from alertcodec.cable.sections import Assembler
from bongsu.formats.captures.transport import ALERT_PIDS, alert_packets, packet_pid


def describe_sections(
    chunks: Iterable[bytes], pid: int | None = None, us_locations: bool = False
) -> Iterator[dict[str, Any]]:
    """One JSON-ready dict a section, which starts with `pid` and `packet`, its last packet's
    number. For a damaged section or packet, `error` stands in place of the fields."""
    assemblers: dict[int, Assembler] = {}
    complete: list[bytearray | None] = []
    number = 0
    for number, packet in alert_packets(chunks, ALERT_PIDS if pid is None else (pid,)):
        source = packet_pid(packet)
        if source not in assemblers:
            assemblers[source] = Assembler(complete.append)
        assembler = assemblers[source]
        rejected = assembler.rejected
        assembler.feed(packet)
        place = {"pid": source, "packet": number}
        for _ in range(assembler.rejected - rejected):
            yield {**place, "error": "damaged: a wrong CRC, or a missing or bad packet"}
        for section in filter(None, complete):
            try:
                yield {**place, **section_fields(section, us_locations)}
            except ValueError as error:
                yield {**place, "error": str(error), "data": section.hex()}
        complete.clear()
    for source, assembler in assemblers.items():
        rejected = assembler.rejected
        assembler.drop()
        if assembler.rejected > rejected:
            yield {"pid": source, "packet": number, "error": "the input ends inside a section"}
