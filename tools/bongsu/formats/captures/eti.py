"""ETI(NI) of ETS 300 799, raw, streamed or framed. Only the FIC is taken from it.

The forms differ only in what lies between frames, so one reader serves them all: it looks where
each form has its next frame, and failing that searches for a sync word with a good header.
"""

import re
from itertools import count

from bongsu.common.units import ETI_FRAME_BYTES, ETI_SYNC_WORDS, FIB_BYTES, FIB_US
from bongsu.formats.captures.fibs import crc_is_good
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units, Unusable

EXPECTED = "ETI"

_SYNC = re.compile(b"|".join(map(re.escape, ETI_SYNC_WORDS)))
_LENGTH_BYTES = 2  # before each streamed frame
_COUNT_BYTES = 4  # before a framed file's first length
_LONGEST_HEADER = 12 + 4 * 127


def recognise(head: bytes, final: bool) -> Format | None:
    start = _search(head, 0)
    if start < 0:
        return None
    if all(map(_lacks_fic, _frames(iter([head]), lambda: None))):
        if final:
            raise Unusable("this ETI has no FIC, where alerts travel; record the whole ensemble")
        return None
    length = _frame_length(head, start)
    prefixes = [length.to_bytes(_LENGTH_BYTES, order) for order in ("little", "big")]
    if head[max(start - _LENGTH_BYTES, 0) : start] not in prefixes:
        form = "raw"
    else:
        form = "framed" if start == _COUNT_BYTES + _LENGTH_BYTES else "streamed"
    return Format("fib", f"ETI, {form}", _read)


def _read(chunks: Chunks, skip: Skip) -> Units:
    times = count(0, FIB_US)
    for frame in _frames(chunks, skip):
        if _lacks_fic(frame):
            skip()
            continue
        fic = _header_length(frame, 0)
        fibs = 4 if frame[6] >> 3 & 3 == 3 and _is_sound(frame) else 3  # mode III has four
        for at in range(fic, fic + fibs * FIB_BYTES, FIB_BYTES):
            if at + FIB_BYTES > len(frame):
                skip()
                break
            yield next(times), frame[at : at + FIB_BYTES]


def _lacks_fic(frame: bytes) -> bool:
    return not frame[5] & 0x80 and _is_sound(frame)


def _is_sound(frame: bytes) -> bool:
    return crc_is_good(frame[4 : _header_length(frame, 0)])


def _frames(chunks: Chunks, skip: Skip) -> Chunks:
    """Each frame up to the end of its FIC. A damaged header counts where a frame is due."""
    data = b""
    searched = 0
    due: tuple[int, ...] = (0, _LENGTH_BYTES, _COUNT_BYTES + _LENGTH_BYTES)
    ended = False
    while not ended:
        chunk = next(chunks, b"")
        ended = not chunk
        data += chunk
        while True:
            start = next((at for at in due if at >= 0 and _has_sync(data, at)), -1)
            in_step = start >= 0
            if not in_step:
                start = _search(data, searched)
            if start < 0:
                searched = max(searched, len(data) - _LONGEST_HEADER)
                break
            fic = start + _header_length(data, start)
            if fic + 4 * FIB_BYTES > len(data) and not ended and not _is_whole(data, start):
                break
            if not in_step:
                skip()
            yield data[start : fic + 4 * FIB_BYTES]
            searched = start + 8
            due = (start + _frame_length(data, start) + _LENGTH_BYTES, start + ETI_FRAME_BYTES)
        data, due, searched = data[searched:], tuple(at - searched for at in due), 0


def _search(data: bytes, at: int) -> int:
    for sync in _SYNC.finditer(data, at + 1):
        start = sync.start() - 1
        if _has_sync(data, start):
            header = data[start + 4 : start + _header_length(data, start)]
            if crc_is_good(header):
                return start
    return -1


def _has_sync(data: bytes, start: int) -> bool:
    return start + 8 <= len(data) and data.startswith(ETI_SYNC_WORDS, start + 1)


def _is_whole(data: bytes, start: int) -> bool:
    return start + _frame_length(data, start) <= len(data)


def _header_length(data: bytes, start: int) -> int:
    return 12 + 4 * (data[start + 5] & 0x7F)


def _frame_length(data: bytes, start: int) -> int:
    return 16 + 4 * ((data[start + 6] & 7) << 8 | data[start + 7])
