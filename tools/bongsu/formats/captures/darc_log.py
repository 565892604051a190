"""DARC's data blocks as `survey` saves them: 44 hex digits a line, or "----" for lost ones."""

import re
from collections.abc import Iterable, Iterator

from bongsu.formats.captures.formats import Chunks, MixedFormat, Skip, Tagged
from bongsu.formats.captures.text import Text

EXPECTED = "a DARC block log"

_MARK = "% DARC blocks"
_BLOCK = re.compile(r"[0-9a-f]{44}", re.IGNORECASE)
_LOST = "----"
_BLOCK_US = 25_768  # on average: 190 of a frame's 272 blocks hold data, and each takes 18 ms
_LONGEST_STEP_US = 45_000  # one block of parity may come between two of data


def recognise(head: bytes, final: bool) -> MixedFormat | None:
    text = Text(head, final)
    if _MARK.lower() not in text.start or not text.is_made_of(_BLOCK.fullmatch):
        return None
    from bongsu.formats.multiplex.alarms import AlarmFinder

    def read(chunks: Chunks, skip: Skip) -> Tagged:
        finder = AlarmFinder()
        time_us = 0
        for line in text.read(chunks):
            block = bytes.fromhex(line) if _BLOCK.fullmatch(line) else None
            if block:
                yield time_us, "darc", block
            elif line != _LOST:
                skip()
            frames = finder.flush(time_us / 1e6) + finder.feed(block, time_us / 1e6)
            yield from ((time_us, "fm_bytes", frame.data) for frame in frames)
            time_us += _BLOCK_US
        yield from ((time_us, "fm_bytes", frame.data) for frame in finder.flush())

    return MixedFormat(("fm_bytes", "darc"), "DARC block log", read)


def lines(blocks: Iterable[tuple[int, bytes]]) -> Iterator[str]:
    """The log of these blocks, each given with its time in microseconds."""
    yield _MARK
    last_us = None
    for time_us, block in blocks:
        if last_us is not None and time_us - last_us > _LONGEST_STEP_US:
            yield _LOST
        yield block.hex()
        last_us = time_us
