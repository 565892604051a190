"""DARC's block and frame: sync words, scrambling, CRC-14 and the (272,190) product code.

A row is 176 bits of data, 14 of CRC and 82 of parity. A frame is 190 such rows, and 82 more that
hold the parity of each column under the same code.
"""

from collections.abc import Sequence

import numpy as np

from bongsu.formats.multiplex.polynomials import from_bits, remainder, to_bits, with_check

SYNC_BITS, ROW_BITS, BLOCK_BITS = 16, 272, 288
DATA_BYTES, DATA_ROWS, FRAME_BLOCKS = 22, 190, 272
SYNC_WORDS = np.array([to_bits(word, SYNC_BITS) for word in (0x135E, 0x74A6, 0xA791, 0xC875)])
PARITY_SYNC = 3
# The index of each block's sync word, and the row that it carries.
FRAME_SYNCS = np.array([0] * 13 + [2, 2, 3] * 41 + [1] * 13 + [2, 2, 3] * 41)
ROW_BLOCKS = np.argsort(FRAME_SYNCS == PARITY_SYNC, kind="stable")

_CRC = 0x4805
_EXPONENTS = (82, 77, 76, 71, 67, 66, 56, 52, 48, 40, 36, 34, 24, 22, 18, 10, 4, 0)
_GENERATOR = sum(1 << power for power in _EXPONENTS)
# The code is a cyclic one of 273 bits, less its first. Each shift of this perfect difference set
# is a parity check; a bit is in 17 of them, and shares only one with any other bit.
_DIFFERENCES = np.array(
    [0, 18, 24, 46, 50, 67, 103, 112, 115, 126, 128, 159, 166, 167, 186, 196, 201]
)
_BITS_OF_CHECKS = (np.arange(273) + _DIFFERENCES[:, None]) % 273
_CHECKS_OF_BITS = (np.arange(273) - _DIFFERENCES[:, None]) % 273
_MAJORITY, _ROUNDS = 9, 12
# Of the 82 equations, some must be left over to prove the solution.
_MOST_ERASURES = 76


def _scrambling() -> np.ndarray:
    bits, register = [], 0x155
    for _ in range(ROW_BITS):
        bits.append(register & 1)
        register = register >> 1 ^ 0x110 * (register & 1)
    return np.array(bits, np.uint8)


SCRAMBLING = _scrambling()


def frame_bits(blocks: Sequence[bytes]) -> np.ndarray:
    """What is sent for 190 data blocks."""
    data = np.frombuffer(b"".join(blocks), np.uint8).reshape(DATA_ROWS, DATA_BYTES)
    checked = _extended(np.unpackbits(data, axis=1, bitorder="little"), _CRC)
    rows = _extended(_extended(checked.T, _GENERATOR).T, _GENERATOR)
    sent = np.empty_like(rows)
    sent[ROW_BLOCKS] = rows ^ SCRAMBLING
    return np.hstack((SYNC_WORDS[FRAME_SYNCS], sent)).ravel()


def _extended(words: np.ndarray, generator: int) -> np.ndarray:
    size = words.shape[1] + generator.bit_length() - 1
    return np.array([to_bits(with_check(from_bits(word), generator), size) for word in words])


def row_data(row: np.ndarray) -> bytes:
    return np.packbits(row[: 8 * DATA_BYTES], bitorder="little").tobytes()


def repair_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows, repaired where they can be, and which of them are now good."""
    repaired, good = _by_majority(rows)
    for number in np.flatnonzero(good):
        good[number] = not remainder(from_bits(repaired[number, :DATA_ROWS]), _CRC)
    return np.where(good[:, None], repaired, rows), good


def repair_frame(rows: np.ndarray, good: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for a frame's 272 rows, with the help of its columns."""
    rows, good = rows.copy(), good.copy()
    while not good.all():
        if _fill_in(rows, ~good):
            return repair_rows(rows)
        columns, mended = _by_majority(rows.T)
        lost = np.flatnonzero(~good)
        rows[lost], good[lost] = repair_rows(np.where(mended, columns.T, rows)[lost])
        if not good[lost].any():
            break
    return rows, good


def _by_majority(words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Flips the bits with the most failed checks: sure to repair 8, and mostly a few more."""
    bits = np.vstack((np.zeros(len(words), np.uint8), words.T))
    valid, active = np.zeros(len(words), bool), np.arange(len(words))
    for _ in range(_ROUNDS):
        votes = _failed_checks(bits[:, active])[_CHECKS_OF_BITS].sum(axis=0, dtype=np.uint8)
        most = votes[1:].max(axis=0)
        valid[active[most == 0]] = True
        bits[1:, active] ^= votes[1:] >= np.maximum(most, _MAJORITY)
        active = active[most >= _MAJORITY]
        if not len(active):
            break
    return bits[1:].T, valid


def _failed_checks(bits: np.ndarray) -> np.ndarray:
    return np.bitwise_xor.reduce(bits[_BITS_OF_CHECKS], axis=0)


def _fill_in(rows: np.ndarray, lost: np.ndarray) -> bool:
    """Solves the columns' equations for the lost rows. Unlike voting, this bridges a fade."""
    count = int(lost.sum())
    if count > _MOST_ERASURES:
        return False
    # An equation a line: which lost rows it has, then the sum of its good rows.
    terms = np.hstack((np.eye(FRAME_BLOCKS, dtype=np.uint8)[:, lost], rows * ~lost[:, None]))
    equations = _failed_checks(np.pad(terms, ((1, 0), (0, 0))))
    for unknown in range(count):
        pivot = unknown + int(equations[unknown:, unknown].argmax())
        if not equations[pivot, unknown]:
            return False
        equations[[unknown, pivot]] = equations[[pivot, unknown]]
        others = equations[:, unknown] == 1
        others[unknown] = False
        equations[others] ^= equations[unknown]
    # Any sum of good rows has a good CRC, so only these can tell that this was no frame.
    if equations[count:].any():
        return False
    rows[lost] = equations[:count, count:]
    return True
