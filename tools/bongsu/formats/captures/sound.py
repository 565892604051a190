"""An FM multiplex as a capture. multiplex.py reads its samples."""

from collections import deque
from dataclasses import asdict
from typing import Any

from bongsu.formats.captures import multiplex
from bongsu.formats.captures.formats import Chunks, MixedFormat, Skip, Tagged, Unusable

EXPECTED = "an FM multiplex as WAV"
KINDS = ("rds", "darc", "fm_bytes")


def recognise(head: bytes, final: bool) -> MixedFormat | None:
    try:
        return _format(multiplex.recognise(head, final))
    except ValueError as error:
        raise Unusable(error) from error


def recognise_raw(head: bytes, final: bool, rate: int | None) -> MixedFormat | None:
    """For what no reader knows. Bare samples have no mark, so they need their rate stated."""
    if rate is None or head.startswith(b"RIFF"):  # a WAV on a pipe may be yet to show itself
        if final and (advice := multiplex.looks_raw(head)):
            raise Unusable(advice)
        return None
    try:
        return _format(multiplex.raw(head, final, rate))
    except ValueError as error:
        raise Unusable(error) from error


def _format(sound: multiplex.Sound | None) -> MixedFormat | None:
    if not sound:
        return None
    blocks: deque[tuple[int, str, bytes]] = deque()
    demodulator = sound.demodulator(None, lambda at, block: blocks.append((at, "darc", block)))

    def read(chunks: Chunks, skip: Skip) -> Tagged:
        # A batch at a time, since DARC alone may bring blocks for hours and no other unit.
        for units in sound.batches(chunks, demodulator):
            while blocks:
                yield blocks.popleft()
            yield from units

    def signal() -> dict[str, Any]:
        return asdict(demodulator.quality) | {"seconds": round(demodulator.quality.seconds, 3)}

    return MixedFormat(KINDS, sound.name, read, signal)
