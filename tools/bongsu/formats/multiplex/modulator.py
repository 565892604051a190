"""Groups and data blocks to the samples of a multiplex, for files and tests. Nothing radiates.

Full scale is the full deviation of 75 kHz.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bongsu.formats.multiplex import darc_code, rds
from bongsu.formats.multiplex.darc_code import DATA_BYTES, DATA_ROWS
from bongsu.formats.multiplex.packets import data_blocks as darc_blocks
from bongsu.formats.multiplex.symbols import (
    DARC_BITS_PER_S,
    DARC_HZ,
    PILOT_HZ,
    RDS_BITS_PER_S,
    RDS_HZ,
)

__all__ = ["darc_blocks", "length", "pcm", "samples", "wav"]

DARC_FRAME_S = darc_code.FRAME_BLOCKS * darc_code.BLOCK_BITS / DARC_BITS_PER_S
DARC_BLOCKS_PER_S = DATA_ROWS / DARC_FRAME_S  # of data
PILOT_LEVEL, RDS_LEVEL, DARC_LEVEL = 0.09, 0.04, 0.04  # each as a sine of the same power
_TONES_HZ = (440, 14_900, 38_000 - 14_300, 38_000 + 14_300)  # to the edges of a stereo programme
_CHUNK = 1 << 15
_PULSE_BITS, _PULSE_STEPS = 3, 256  # its reach to each side; the table's entries for a bit


def _rds_pulse() -> np.ndarray:
    """A biphase symbol after the cosine filter, with unit energy. Each row is one bit's time."""
    bits = np.arange(-_PULSE_BITS, _PULSE_BITS + 1)[:, None]
    times = bits + (np.arange(_PULSE_STEPS) + 0.5) / _PULSE_STEPS - 0.5
    pulse = sum(
        sign * np.sinc(4 * (times + sign / 4) + half) for sign in (1, -1) for half in (0.5, -0.5)
    )
    return pulse / np.sqrt(np.square(pulse).sum() / _PULSE_STEPS)


_RDS_PULSE = _rds_pulse()


def length(
    rate: int, rds: Sequence[bytes] = (), darc: Sequence[bytes] = (), ppm: float = 0
) -> int:
    """The number of samples. DARC is filled up to whole frames."""
    seconds = max(104 * len(rds) / RDS_BITS_PER_S, -(-len(darc) // DATA_ROWS) * DARC_FRAME_S)
    return round(seconds * rate / (1 + ppm / 1e6))


def samples(
    rate: int,
    rds: Sequence[bytes] = (),
    darc: Sequence[bytes] = (),
    ppm: float = 0,
    noise: float = 0,
    seed: int = 0,
    programme: float = 0,
) -> Iterator[np.ndarray]:
    """`ppm` is how fast the station's clock runs, `noise` the standard deviation of white noise,
    and `programme` the peak level of the sound.
    """
    chance = np.random.default_rng(seed)
    symbols, quarters = _rds_symbols(rds), _darc_quarters(darc)
    count = length(rate, rds, darc, ppm)
    for start in range(0, count, _CHUNK):
        times = np.arange(start, min(start + _CHUNK, count)) * ((1 + ppm / 1e6) / rate)
        signal = PILOT_LEVEL * _sine(PILOT_HZ * times)
        if rds:
            signal += RDS_LEVEL * _rds_wave(symbols, times) * _sine(RDS_HZ * times)
        if darc:
            signal += DARC_LEVEL * _darc_wave(quarters, times)
        if programme:
            signal += programme / len(_TONES_HZ) * sum(_sine(hz * times) for hz in _TONES_HZ)
        if noise:
            signal += noise * chance.standard_normal(len(times), np.float32)
        yield signal


def pcm(chunks: Iterable[np.ndarray]) -> Iterator[bytes]:
    """Signed 16-bit samples, as rtl_fm writes them."""
    for chunk in chunks:
        yield np.rint(32767 * np.clip(chunk, -1, 1)).astype("<i2").tobytes()


def wav(rate: int, count: int, chunks: Iterable[np.ndarray]) -> Iterator[bytes]:
    """The header comes first and is final, so that it can go down a pipe."""
    yield struct.pack("<4sI4s", b"RIFF", 36 + 2 * count, b"WAVE")
    yield struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, rate, 2 * rate, 2, 16)
    yield struct.pack("<4sI", b"data", 2 * count)
    yield from pcm(chunks)


def _sine(turns: np.ndarray) -> np.ndarray:
    return np.sin((2 * np.pi * (turns - np.floor(turns))).astype(np.float32))


def _rds_symbols(groups: Sequence[bytes]) -> np.ndarray:
    """A 1 changes the sign. Before the first symbol stands one for it to differ from."""
    bits = np.concatenate([np.zeros(1, np.uint8), *map(rds.group_bits, groups)])
    return np.pad(1 - 2 * np.bitwise_xor.accumulate(bits).astype(np.int8), 1)


def _rds_wave(symbols: np.ndarray, times: np.ndarray) -> np.ndarray:
    bit, step = np.divmod((times * (RDS_BITS_PER_S * _PULSE_STEPS)).astype(int), _PULSE_STEPS)
    wave = np.zeros(len(times), np.float32)
    for age, part in enumerate(_RDS_PULSE, -_PULSE_BITS):
        wave += symbols.take(bit + 2 - age, mode="clip") * part[step]
    return wave


def _darc_quarters(blocks: Sequence[bytes]) -> np.ndarray:
    """The phase at the start of each bit, in quarter turns, wrapping round."""
    steps = [np.zeros(1, np.int8)]
    for at in range(0, len(blocks), DATA_ROWS):
        frame = [*blocks[at : at + DATA_ROWS], *[bytes(DATA_BYTES)] * DATA_ROWS][:DATA_ROWS]
        steps.append(2 * darc_code.frame_bits(frame).astype(np.int8) - 1)
    return np.cumsum(np.concatenate(steps), dtype=np.int8)


def _darc_wave(quarters: np.ndarray, times: np.ndarray) -> np.ndarray:
    bits = times * DARC_BITS_PER_S
    bit = bits.astype(int)
    before, after = quarters.take(bit, mode="clip"), quarters.take(bit + 1, mode="clip")
    wave = _sine(DARC_HZ * times + (before + (after - before) * (bits - bit)) / 4)
    return wave * (bit + 1 < len(quarters))
