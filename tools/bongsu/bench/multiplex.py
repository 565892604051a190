"""The demodulators' speed and memory, and the blocks that they recover from noise.

The theory is an ideal coherent receiver. In both signals a bit is the difference of two symbols,
so a wrong symbol spoils two bits.
"""

import math
import random
import time
import tracemalloc
from collections.abc import Iterator
from itertools import accumulate, pairwise
from operator import xor
from typing import Any

from bongsu.formats.captures.multiplex import recognise
from bongsu.formats.multiplex import Demodulator, modulator
from bongsu.formats.multiplex.darc_code import DATA_BYTES, DATA_ROWS
from bongsu.formats.multiplex.symbols import DARC_BITS_PER_S, RDS_BITS_PER_S

CLOCK_PPM = 100
_RATE, _SPEED_RATES = 228_000, (171_000, 228_000, 384_000)
_PROGRAMME = 0.6
_EB_N0_DB = {"rds": range(9), "darc": range(1, 7)}
_SIGNALS = {
    "rds": (modulator.RDS_LEVEL, RDS_BITS_PER_S),
    "darc": (modulator.DARC_LEVEL, DARC_BITS_PER_S),
}
_GROUPS_A_FRAME = 56


def measure(quick: bool) -> tuple[float, dict[str, Any]]:
    """`mpx_realtime`, at the slowest of the usual rates; and the details."""
    frames = 1 if quick else 4
    speeds = {str(rate): round(realtime(rate, frames), 1) for rate in _SPEED_RATES}
    curves = {carrier: curve(carrier, frames) for carrier in _SIGNALS}
    return min(speeds.values()), {
        "realtime": speeds,
        "peak_kb": {f"{5 * count}_s": peak_bytes(count) // 1024 for count in (2, 6 * frames)},
        "loss_db": {carrier: loss_db(carrier, rows) for carrier, rows in curves.items()},
        "recovery": curves,
    }


def realtime(rate: int, frames: int) -> float:
    """Seconds of a WAV for a second of processor time, with most DARC blocks needing repair."""
    chunks = list(_wav(rate, frames))
    start = time.process_time()
    seconds = _play(chunks)
    return seconds / (time.process_time() - start)


def peak_bytes(frames: int) -> int:
    chunks = list(_wav(_RATE, frames))
    tracemalloc.start()
    try:
        _play(chunks)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def curve(carrier: str, frames: int) -> list[dict[str, float]]:
    return [
        {"eb_n0_db": level, "theory": round(theory(carrier, level), 4)}
        | recovered(carrier, level, frames)
        for level in _EB_N0_DB[carrier]
    ]


def recovered(carrier: str, eb_n0_db: float, frames: int) -> dict[str, float]:
    """The shares of the blocks sent, beside a programme and the other carrier, on a fast clock."""
    groups, blocks = _traffic(frames)
    heard: list[bytes] = []
    demodulator = Demodulator(_RATE, on_darc_block=lambda _, data: heard.append(data))
    chunks = _samples(_RATE, groups, blocks, noise(carrier, eb_n0_db, _RATE))
    units = [unit for chunk in chunks for unit in demodulator.feed(chunk)] + demodulator.finish()
    if carrier == "darc":
        return {
            "ours": round(demodulator.quality.darc_blocks_good / (272 * frames), 4),
            "with_columns": round(len(set(heard) & set(blocks)) / len(blocks), 4),
        }
    right = wrong = 0
    for time_us, _, group in units:
        number = round(time_us * (1 + CLOCK_PPM / 1e6) * RDS_BITS_PER_S / 104e6) - 1
        sent = groups[min(number, len(groups) - 1)]
        for at in 0, 2, 4, 6:
            if group[8] >> 6 - at & 3 != 3:
                right += group[at : at + 2] == sent[at : at + 2]
                wrong += group[at : at + 2] != sent[at : at + 2]
    return {"ours": round(right / len(groups) / 4, 4), "wrong": round(wrong / len(groups) / 4, 4)}


def noise(carrier: str, eb_n0_db: float, rate: int) -> float:
    """The standard deviation of the white noise that gives this energy a bit over its density."""
    level, bits_per_s = _SIGNALS[carrier]
    density = level**2 / 2 / bits_per_s / 10 ** (eb_n0_db / 10)
    return math.sqrt(density * rate / 2)


def theory(carrier: str, eb_n0_db: float) -> float:
    """RDS repairs a burst of up to five bits; a DARC row eight bits, which is four symbols."""
    wrong = math.erfc(math.sqrt(10 ** (eb_n0_db / 10))) / 2
    if carrier == "darc":
        return sum(math.comb(273, n) * wrong**n * (1 - wrong) ** (273 - n) for n in range(5))
    bursts = {burst << shift for burst in range(32) for shift in range(22)}
    counts = (sum(accumulate((burst >> n & 1 for n in range(26)), xor)) for burst in bursts)
    return sum(wrong**n * (1 - wrong) ** (27 - n) for count in counts for n in (count, 27 - count))


def loss_db(carrier: str, rows: list[dict[str, float]]) -> float | None:
    """How much more signal than in theory it takes to recover 50% and 90%: the worse of them."""
    ideal = [(tenth / 10, theory(carrier, tenth / 10)) for tenth in range(-50, 100)]
    ours = [(row["eb_n0_db"], row["ours"]) for row in rows]
    loss = max(_crossing(ours, share) - _crossing(ideal, share) for share in (0.5, 0.9))
    return round(loss, 2) if math.isfinite(loss) else None


def _crossing(points: list[tuple[float, float]], share: float) -> float:
    for (low_db, low), (high_db, high) in pairwise(points):
        if low < share <= high:
            return low_db + (high_db - low_db) * (share - low) / (high - low)
    return points[0][0] if points[0][1] >= share else math.inf


def _traffic(frames: int) -> tuple[list[bytes], list[bytes]]:
    data = random.Random(frames).randbytes
    return (
        [data(8) for _ in range(_GROUPS_A_FRAME * frames)],
        [data(DATA_BYTES) for _ in range(DATA_ROWS * frames)],
    )


def _samples(rate: int, groups: list[bytes], blocks: list[bytes], noise: float) -> Iterator[Any]:
    return modulator.samples(rate, groups, blocks, CLOCK_PPM, noise, programme=_PROGRAMME)


def _wav(rate: int, frames: int) -> Iterator[bytes]:
    groups, blocks = _traffic(frames)
    count = modulator.length(rate, groups, blocks, CLOCK_PPM)
    return modulator.wav(rate, count, _samples(rate, groups, blocks, noise("darc", 4, rate)))


def _play(chunks: list[bytes]) -> float:
    sound = recognise(b"".join(chunks[:4]), final=True)
    assert sound
    demodulator = sound.demodulator()
    for _ in sound.read(chunks, demodulator):
        pass
    return demodulator.quality.seconds
