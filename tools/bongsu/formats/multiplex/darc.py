"""DARC bits to data blocks: block sync, then the code along rows and along columns.

1. Sync is gained on two sync words a block apart, and carried through a fade by counting bits.
2. The columns can be checked only when their frame is over, which takes 4.9 s. So each block is
   handed on twice: at once as its row leaves it, and again when nothing more can be done for it.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bongsu.formats.multiplex import darc_code as code
from bongsu.formats.multiplex.darc_code import BLOCK_BITS, FRAME_BLOCKS, SYNC_BITS
from bongsu.formats.multiplex.symbols import Bits

_PAIR_ERRORS = 2  # noise has such a pair of sync words twice a minute; it costs only time
_SYNC_ERRORS = 2
_LONGEST_FADE = 100  # blocks; the columns cannot bridge more
_FRAME_MISMATCHES = 2  # of sync words; a frame that is out of step has 12 or more
_SYNC_SIGNS = 2 * code.SYNC_WORDS.astype(np.float32) - 1
_UNKNOWN = -1


@dataclass
class Block:
    end_s: float
    sync: int  # the index of its sync word
    row: np.ndarray
    good: bool = False

    @property
    def is_parity(self) -> bool:
        return self.sync == code.PARITY_SYNC

    @property
    def is_sure(self) -> bool:
        """Without its sync word, a good row may be parity, which often copies a row of data."""
        return self.good and self.sync != _UNKNOWN

    @property
    def data(self) -> bytes | None:
        return code.row_data(self.row) if self.is_sure else None


class DarcReader:
    """Finds the blocks, and repairs each by its row."""

    def __init__(self) -> None:
        self._values = np.zeros(0, np.uint8)
        self._ends_s = np.zeros(0)
        self._patience = 0  # blocks that may still come without a sync word
        self._unproved = _LONGEST_FADE  # blocks since the last good one

    @property
    def locked(self) -> bool:
        return bool(self._patience) and self._unproved < _LONGEST_FADE

    def feed(self, bits: Bits) -> list[Block]:
        self._values = np.concatenate((self._values, bits.values))
        self._ends_s = np.concatenate((self._ends_s, bits.ends_s))
        blocks = list(self._cut()) if len(self._values) >= BLOCK_BITS else []
        if blocks:
            rows, good = code.repair_rows(np.array([block.row for block in blocks]))
            for block, row, is_good in zip(blocks, rows, good, strict=True):
                block.row, block.good = row, bool(is_good)
        wanted = []
        for block in blocks:
            self._unproved = 0 if block.good else self._unproved + 1
            if self._unproved < _LONGEST_FADE:
                wanted.append(block)
        return wanted

    def _cut(self) -> Iterator[Block]:
        signs = 2 * self._values.astype(np.float32) - 1
        wrong = (SYNC_BITS - np.array([np.correlate(signs, word) for word in _SYNC_SIGNS])) / 2
        errors = wrong.min(axis=0)
        pairs = errors[:-BLOCK_BITS] + errors[BLOCK_BITS:] <= _PAIR_ERRORS
        at = 0
        while at + BLOCK_BITS <= len(signs):
            if not self._patience or errors[at] > _SYNC_ERRORS:
                if at + BLOCK_BITS > len(pairs):
                    break  # until there are enough bits to look a block ahead
                if pairs[at : at + BLOCK_BITS].any():
                    slip = int(pairs[at : at + BLOCK_BITS].argmax())
                    if self._patience and slip > BLOCK_BITS // 2:
                        yield self._block(at, _UNKNOWN)  # bits were lost, but not its place
                    at += slip
                elif not self._patience:
                    at += BLOCK_BITS
                    continue
            found = errors[at] <= _SYNC_ERRORS
            self._patience = _LONGEST_FADE if found else self._patience - 1
            yield self._block(at, int(wrong[:, at].argmin()) if found else _UNKNOWN)
            at += BLOCK_BITS
        self._values, self._ends_s = self._values[at:], self._ends_s[at:]

    def _block(self, at: int, sync: int) -> Block:
        row = self._values[at + SYNC_BITS : at + BLOCK_BITS] ^ code.SCRAMBLING
        return Block(float(self._ends_s[at + BLOCK_BITS - 1]), sync, row)


class FrameRepair:
    """Hands the blocks on in order, and holds them from a doubtful one to the end of its frame."""

    def __init__(self) -> None:
        self.repaired = 0
        self._held: deque[Block] = deque()
        self._frame = deque(map(_missing, range(FRAME_BLOCKS)), FRAME_BLOCKS)

    def feed(self, block: Block) -> Iterator[Block]:
        self._frame.append(block)
        self._held.append(block)
        if not self._held[0].is_sure and self._frame_is_over():
            self._repair()
            yield from self.flush()
        while self._held and (self._held[0].is_sure or len(self._held) >= FRAME_BLOCKS):
            yield self._held.popleft()

    def flush(self) -> Iterator[Block]:
        while self._held:
            yield self._held.popleft()

    def _frame_is_over(self) -> bool:
        syncs = np.array([block.sync for block in self._frame])
        known = syncs[syncs != _UNKNOWN]
        mismatches = np.count_nonzero(known != code.FRAME_SYNCS[syncs != _UNKNOWN])
        return bool(len(known) > FRAME_BLOCKS // 2 and mismatches <= _FRAME_MISMATCHES)

    def _repair(self) -> None:
        blocks = [self._frame[place] for place in code.ROW_BLOCKS]
        rows, good = code.repair_frame(
            np.array([block.row for block in blocks]), np.array([block.good for block in blocks])
        )
        self.repaired -= sum(block.good for block in self._held)
        for block, place, row, is_good in zip(blocks, code.ROW_BLOCKS, rows, good, strict=True):
            block.row, block.good, block.sync = row, bool(is_good), int(code.FRAME_SYNCS[place])
        self.repaired += sum(block.good for block in self._held)


def _missing(_: int) -> Block:
    """A block from before the recording began."""
    return Block(0.0, _UNKNOWN, np.zeros(code.ROW_BITS, np.uint8))
