"""A Draft as the bytes of a file, in each format that `bongsu encode` writes."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from bongsu.common.units import CABLE_BITS_PER_S, NULL_PACKET, PACKET_BYTES
from bongsu.formats.encoders import eti, fm
from bongsu.formats.encoders.draft import Draft, cable_section, end_units, fm_frame, start_units

_DMB_FORMATS = ("eti", "eti-streamed", "eti-framed", "fib", "fib-hex")
# Each bearer's formats, its usual one first.
FORMATS = {
    "dmb": _DMB_FORMATS,
    "dab": _DMB_FORMATS,
    "fm": ("rds", "fm-bytes", "wav", "mpx"),
    "cable": ("ts", "section"),
}
MULTIPLEX_FORMATS = ("wav", "mpx")  # the second is bare samples, as rtl_fm writes them
_ETI_FORMS = {"eti": eti.raw, "eti-streamed": eti.streamed, "eti-framed": eti.framed}
_LOG_HEADER = b"% RDS hexgroups\n% Made by bongsu encode. Never transmit it.\n"
_PACKETS_PER_S = CABLE_BITS_PER_S // (8 * PACKET_BYTES)
_LONGEST_MULTIPLEX_S = 3600
_DARC_REPEATS = 3


class Multiplex(NamedTuple):
    subcarrier: str = "rds"
    sample_rate: int = 228_000
    darc_layout: str = "japanese"


def file_chunks(
    draft: Draft,
    format: str,
    seconds: float | None = None,
    repeats: int | None = None,
    end: bool = False,
    multiplex: Multiplex | None = None,
) -> Iterable[bytes]:
    """Raises ValueError at once, before any bytes, for what the format cannot carry."""
    if format not in FORMATS[draft.bearer]:
        choices = ", ".join(FORMATS[draft.bearer])
        raise ValueError(f"the format {format} cannot carry {draft.bearer}; choose from {choices}")
    if format in MULTIPLEX_FORMATS:
        return _multiplex(draft, format == "wav", seconds, repeats, end, multiplex or Multiplex())
    if format in ("fm-bytes", "section"):
        if seconds:
            raise ValueError(f"the format {format} has no timing; give repeats, not seconds")
        make = fm_frame if format == "fm-bytes" else cable_section
        return [make(draft)] * (repeats or 1) + ([make(draft, end=True)] if end else [])

    start = start_units(draft, seconds, repeats)
    units = start + end_units(draft, start) if end else start
    if format == "ts" and (seconds or end):
        return _in_real_time(units)
    if format == "rds":
        return chain([_LOG_HEADER], (f"{fm.log_line(group)}\n".encode() for group in units))
    if format == "fib-hex":
        return (f"{fib.hex(' ')}\n".encode() for fib in units)
    return _ETI_FORMS[format](units) if format in _ETI_FORMS else units


def _multiplex(
    draft: Draft, wav: bool, seconds: float | None, repeats: int | None, end: bool, form: Multiplex
) -> Iterable[bytes]:
    from bongsu.formats.multiplex import modulator  # it needs numpy

    rate, groups, blocks = form.sample_rate, [], []
    if form.subcarrier == "rds":
        groups = start_units(draft, seconds, repeats)
        groups += end_units(draft, groups) if end else []
    else:
        blocks = modulator.darc_blocks(fm_frame(draft), form.darc_layout)
        # A frame without text is believed when it comes again, so `seconds` gives two at least.
        fitting = max(2, round((seconds or 0) * modulator.DARC_BLOCKS_PER_S / len(blocks)))
        blocks *= repeats or (fitting if seconds else _DARC_REPEATS)
        if end:
            blocks += modulator.darc_blocks(fm_frame(draft, end), form.darc_layout) * _DARC_REPEATS
    count = modulator.length(rate, groups, blocks)
    if count > (_LONGEST_MULTIPLEX_S + 60) * rate:
        raise ValueError("a multiplex can be an hour long at most")
    samples = modulator.samples(rate, groups, blocks)
    return modulator.wav(rate, count, samples) if wav else modulator.pcm(samples)


def _in_real_time(packets: list[bytes]) -> Iterator[bytes]:
    """One section a second in a full stream, since only its place gives a packet a time."""
    written = 0
    for packet in packets:
        if packet[1] & 0x40 and written:  # it starts a section
            yield NULL_PACKET * (_PACKETS_PER_S - written)
            written = 0
        yield packet
        written += 1
