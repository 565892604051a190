"""RDS bits to groups: block sync, and the repair of bursts, with the Si4703's error levels.

1. Sync is gained on three clean blocks among five. The Si4703 needs two, but noise has such a
   pair every few minutes. Nothing is lost by waiting: the bits are kept, and read afterwards.
2. It is lost after twenty blocks without a clean one. Repaired blocks do not count, since a third
   of all noise looks like a burst.
3. A repair that overturns a strong bit while others are weak is more likely wrong than right,
   and the block counts as unusable. A click spoils two strong bits among strong ones.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bongsu.formats.multiplex.polynomials import from_bits, remainder, to_bits, with_check
from bongsu.formats.multiplex.symbols import RDS_BITS_PER_S, Bits

BLOCK_BITS, GROUP_BITS = 26, 104
UNUSABLE = 3
_GENERATOR = 0x5B9
_OFFSETS = (0x0FC, 0x198, 0x168, 0x1B4)
_OFFSET_C_PRIME = 0x350  # block C of a version B group
_VERSION_B = 0x0800
_SYNC_CLEAN, _SYNC_SPAN, _SYNC_LOST = 3, 5, 20
_STRONG_MARGIN = 0.55
_KEPT_BITS = 4 * GROUP_BITS

_BIT_SYNDROMES = np.array([remainder(1 << power, _GENERATOR) for power in range(25, -1, -1)])
_PLACES = np.full(1024, -1)  # in the group, of the clean block that has this syndrome
_PLACES[[*_OFFSETS, _OFFSET_C_PRIME]] = 0, 1, 2, 3, 2
# By syndrome, each burst of up to five bits and its error level: 1 up to two bits, else 2.
_BURSTS = {
    remainder(burst << shift, _GENERATOR): (burst << shift, 1 if burst < 4 else 2)
    for burst in range(1, 32, 2)
    for shift in range(BLOCK_BITS + 1 - burst.bit_length())
}


def group_bits(group: bytes) -> np.ndarray:
    """The 104 bits that send a group's first eight bytes."""
    words = [int.from_bytes(group[at : at + 2], "big") for at in (0, 2, 4, 6)]
    offsets = list(_OFFSETS)
    if words[1] & _VERSION_B:
        offsets[2] = _OFFSET_C_PRIME
    blocks = zip(words, offsets, strict=True)
    return np.concatenate(
        [to_bits(with_check(word, _GENERATOR) ^ offset, BLOCK_BITS) for word, offset in blocks]
    )


class RdsReader:
    def __init__(self) -> None:
        self.good = self.bad = 0  # blocks
        self._bits = _nothing(_KEPT_BITS, -_KEPT_BITS / RDS_BITS_PER_S)
        self._looked = _KEPT_BITS  # blocks that end before this index have been looked at
        self._read = 0  # where the last group that was handed on ends
        self._group: int | None = None  # where the next one starts, while in sync
        self._unclean = 0

    @property
    def locked(self) -> bool:
        return self._group is not None

    def feed(self, bits: Bits) -> Iterator[tuple[float, bytes]]:
        """Each group that is now complete, and the time of its end."""
        self._bits = Bits(*map(np.concatenate, zip(self._bits, bits, strict=True)))
        blocks = sliding_window_view(self._bits.values, BLOCK_BITS)
        places = _PLACES[np.bitwise_xor.reduce(blocks * _BIT_SYNDROMES, axis=1)]
        first = self._looked - BLOCK_BITS + 1
        for start in map(int, first + np.flatnonzero(places[first:] >= 0)):
            yield from self._groups(start + BLOCK_BITS - 1)
            self._synchronise(places, start)
        yield from self._groups(len(self._bits.values))

        spent = len(self._bits.values) - _KEPT_BITS
        self._bits = Bits(*(column[spent:] for column in self._bits))
        self._read -= spent
        if self._group is not None:
            self._group -= spent

    def finish(self) -> Iterator[tuple[float, bytes]]:
        """The group that the end of the recording cut short."""
        if self._group is not None and self._group <= _KEPT_BITS - BLOCK_BITS:
            missing = self._group + GROUP_BITS - _KEPT_BITS
            yield from self.feed(_nothing(missing, self._bits.ends_s[-1]))

    def _synchronise(self, places: np.ndarray, start: int) -> None:
        """A clean block starts here. If others are in step with it, go back to the first."""
        place = int(places[start])
        clean = [
            back
            for back in range(_SYNC_SPAN)
            if places[start - back * BLOCK_BITS] == (place - back) % 4
        ]
        if len(clean) < _SYNC_CLEAN:
            return
        group = start - (clean[-1] + (place - clean[-1]) % 4) * BLOCK_BITS
        if self._group is None or (self._unclean and (group - self._group) % GROUP_BITS):
            while group < self._read - BLOCK_BITS:  # after a slip, no group comes twice
                group += GROUP_BITS
            self._group, self._unclean = group, 0

    def _groups(self, end: int) -> Iterator[tuple[float, bytes]]:
        while self._group is not None and self._group + GROUP_BITS <= end:
            start, self._read = self._group, self._group + GROUP_BITS
            group = self._decode(start)
            self._group = self._read if self._unclean < _SYNC_LOST else None
            yield self._bits.ends_s[self._read - 1], group

    def _decode(self, start: int) -> bytes:
        data, levels, offsets_c = b"", 0, [_OFFSETS[2], _OFFSET_C_PRIME]
        for place, offset in enumerate(_OFFSETS):
            at = start + place * BLOCK_BITS
            level, word = min(
                self._block(at, each) for each in (offsets_c if place == 2 else [offset])
            )
            if place == 1 and level < 2:
                offsets_c = [_OFFSET_C_PRIME if word & _VERSION_B else _OFFSETS[2]]
            data, levels = data + word.to_bytes(2, "big"), levels << 2 | level
            self._unclean = self._unclean + 1 if level else 0
            self.good += level != UNUSABLE
            self.bad += level == UNUSABLE
        return data + bytes((levels,))

    def _block(self, at: int, offset: int) -> tuple[int, int]:
        """The error level and the 16 bits of data."""
        block = from_bits(self._bits.values[at : at + BLOCK_BITS])
        margins = self._bits.margins[at : at + BLOCK_BITS]
        syndrome = remainder(block, _GENERATOR) ^ offset
        if np.count_nonzero(margins) >= BLOCK_BITS - 2:  # else it is beyond the recording
            if not syndrome:
                return 0, block >> 10
            if syndrome in _BURSTS:
                burst, level = _BURSTS[syndrome]
                strong = _STRONG_MARGIN + (margins.min() if level == 1 else 0)
                if (margins * to_bits(burst, BLOCK_BITS)).max() < strong:
                    return level, (block ^ burst) >> 10
        return UNUSABLE, 0


def _nothing(count: int, after_s: float) -> Bits:
    ends_s = after_s + np.arange(1, count + 1) / RDS_BITS_PER_S
    return Bits(np.zeros(count, np.uint8), np.zeros(count), ends_s)
