"""Samples to bits: matched filters, and carrier and clock recovery, for both subcarriers.

There is no loop that must pull in or can lose lock. Squaring a subcarrier removes its data and
leaves spectral lines, whose phases are its carrier and clock. Each window of samples is read on
its own, with margins for the averaging. Both signals are differential, so it does not matter
that the carrier's sign may differ from one window to the next.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

PILOT_HZ = 19_000
RDS_HZ, RDS_BITS_PER_S = 57_000, 1187.5
DARC_HZ, DARC_BITS_PER_S = 76_000, 16_000
SLOWEST_RATE, SLOWEST_DARC_RATE, FASTEST_RATE = 120_000, 171_000, 1_000_000
RTL_FM_RATE = 228_000  # holds all of DARC's main lobe

_STEP_S, _MARGIN_S = 0.2, 0.08
_CLOCK_TOLERANCE = 500e-6
_PHASE_POINTS = 256  # in a window
# Averaging times, as standard deviations. Longer ones lose less to noise, and more to fading.
_RDS_CARRIER_S, _RDS_CLOCK_S, _DARC_S = 0.02, 0.03, 0.008
_DARC_EDGE_HZ = 14_000  # RDS ends 16.6 kHz below DARC's centre
_PILOT_OVER_NOISE = 6


def check_rate(rate: int) -> None:
    if not SLOWEST_RATE <= rate <= FASTEST_RATE:
        raise ValueError(f"a multiplex has {SLOWEST_RATE} to {FASTEST_RATE} samples a second")


class Bits(NamedTuple):
    values: np.ndarray
    margins: np.ndarray  # the distance from the other value: about 1 without noise
    ends_s: np.ndarray

    def between(self, start_s: float, end_s: float) -> "Bits":
        first, last = np.searchsorted(self.ends_s, (start_s, end_s))
        return Bits(*(column[first:last] for column in self))


class Window:
    """The spectrum of a stretch of samples. It answers for the bits that end before `end_s`."""

    def __init__(self, samples: np.ndarray, rate: int, start_s: float, end_s: float) -> None:
        self.end_s = end_s
        self._start_s = start_s
        self._seconds = len(samples) / rate
        self._spectrum = fft.rfft(samples / (np.abs(samples).max() or 1))

    def has_pilot(self) -> bool:
        offsets_hz, bins = self._band(PILOT_HZ, 1000)
        line = np.abs(bins[np.abs(offsets_hz) < 15]).max()
        return bool(line > _PILOT_OVER_NOISE * np.median(np.abs(bins)))

    def rds_bits(self) -> Bits:
        """Biphase symbols with cosine shaping, on a suppressed carrier."""
        offsets_hz, bins = self._band(RDS_HZ, 2 * RDS_BITS_PER_S)
        angles = np.pi * offsets_hz / RDS_BITS_PER_S
        matched = bins * np.cos(angles / 4) * np.sin(angles / 2)
        times, signal = self._baseband(offsets_hz, matched, 16 * RDS_BITS_PER_S)
        carrier = self._phase(fft.fft(signal**2), 0, 2 * RDS_HZ, _RDS_CARRIER_S) / 2
        wave = (signal * np.exp(-1j * self._at(times, carrier))).real

        halves_hz = 2 * RDS_BITS_PER_S
        ticks = self._ticks(self._phase(fft.fft(wave**2), halves_hz, halves_hz, _RDS_CLOCK_S))
        levels = np.interp(ticks, times, wave)
        # Every other tick straddles two symbols, which cancel half of the time.
        first = int(np.square(levels[1::2]).mean() > np.square(levels[::2]).mean())
        same, margins = _differences(levels[first::2])
        return Bits(1 - same, margins, self._start_s + ticks[first::2][1:] + 1 / halves_hz)

    def darc_bits(self) -> Bits:
        """MSK, read coherently: a 1 keeps step with the upper tone, a 0 falls half a turn back."""
        offsets_hz, bins = self._band(DARC_HZ, _DARC_EDGE_HZ)
        cycles = 2 * offsets_hz / DARC_BITS_PER_S
        matched = bins * (np.sinc(cycles - 0.5) + np.sinc(cycles + 0.5))
        times, signal = self._baseband(offsets_hz, matched, 4 * DARC_BITS_PER_S)
        squared = fft.fft(signal**2)
        upper, lower = (
            self._phase(squared, side * DARC_BITS_PER_S / 2, 2 * DARC_HZ, _DARC_S)
            for side in (1, -1)
        )
        ticks = self._ticks(upper - lower)
        tone = np.exp(-0.5j * self._at(ticks, upper))
        same, margins = _differences((np.interp(ticks, times, signal) * tone).real)
        return Bits(same, margins, self._start_s + ticks[1:])

    def _band(self, centre_hz: float, reach_hz: float) -> tuple[np.ndarray, np.ndarray]:
        first = math.ceil((centre_hz - reach_hz) * self._seconds)
        bins = self._spectrum[first : int((centre_hz + reach_hz) * self._seconds) + 1]
        centre = round(centre_hz * self._seconds)
        return (np.arange(len(bins)) + first - centre) / self._seconds, bins

    def _baseband(
        self, offsets_hz: np.ndarray, bins: np.ndarray, rate: float
    ) -> tuple[np.ndarray, np.ndarray]:
        spectrum = np.zeros(fft.next_fast_len(int(rate * self._seconds)), np.complex64)
        spectrum[np.rint(offsets_hz * self._seconds).astype(int)] = bins
        return self._times(len(spectrum)), fft.ifft(spectrum)

    def _phase(
        self, spectrum: np.ndarray, line_hz: float, source_hz: float, average_s: float
    ) -> np.ndarray:
        """The course of a line's phase. A wrong clock moves it in proportion to `source_hz`."""
        reach = math.ceil(source_hz * _CLOCK_TOLERANCE * self._seconds)
        near = round(line_hz * self._seconds) + np.arange(-reach, reach + 1)
        peak = near[np.abs(spectrum[near]).argmax()]
        around = np.rint(fft.fftfreq(_PHASE_POINTS) * _PHASE_POINTS).astype(int)
        bell = np.exp(-2 * (np.pi * average_s * around / self._seconds) ** 2)
        wander = np.unwrap(np.angle(fft.ifft(spectrum[peak + around] * bell)))
        return wander + 2 * np.pi * peak * np.arange(_PHASE_POINTS) / _PHASE_POINTS

    def _ticks(self, phase: np.ndarray) -> np.ndarray:
        """The times at which a rising phase completes a turn."""
        turns = phase / (2 * np.pi)
        return np.interp(np.arange(math.ceil(turns[0]), turns[-1]), turns, self._times(len(turns)))

    def _at(self, times: np.ndarray, course: np.ndarray) -> np.ndarray:
        return np.interp(times, self._times(len(course)), course)

    def _times(self, count: int) -> np.ndarray:
        return np.arange(count) * (self._seconds / count)


def _differences(levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether each symbol is like the one before, and the strength of the weaker of the two."""
    signs, sizes = levels > 0, np.abs(levels)
    margins = np.minimum(sizes[1:], sizes[:-1]) / (sizes.mean() or 1)
    return (signs[1:] == signs[:-1]).astype(np.uint8), margins


class Windows:
    """Cuts a stream into overlapping windows, the same ones however the samples arrive."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._margin = round(_MARGIN_S * rate)
        self._size = fft.next_fast_len(round(_STEP_S * rate) + 2 * self._margin, real=True)
        self._samples = np.zeros(self._margin, np.float32)
        self._start = -self._margin
        self.count = 0

    def feed(self, samples: np.ndarray) -> Iterator[Window]:
        self.count += len(samples)
        self._samples = np.concatenate((self._samples, samples), dtype=np.float32)
        while len(self._samples) >= self._size:
            yield self._next()

    def finish(self) -> Iterator[Window]:
        while self._start + self._margin < self.count:
            self._samples = np.pad(self._samples, (0, self._size - len(self._samples)))
            yield self._next()

    def _next(self) -> Window:
        samples = np.nan_to_num(self._samples[: self._size], posinf=0, neginf=0)
        start, step = self._start, self._size - 2 * self._margin
        self._samples, self._start = self._samples[step:], start + step
        end_s = (self._start + self._margin) / self._rate
        # A bit that ends with the recording may seem to end a little after it.
        end_s = min(end_s, self.count / self._rate + 0.5 / RDS_BITS_PER_S)
        return Window(samples, self._rate, start / self._rate, end_s)
