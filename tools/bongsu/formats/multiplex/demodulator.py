"""Both subcarriers of a multiplex, from a stream of samples to what the feed link carries."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from alertcodec.fm.frame import Profile
from bongsu.formats.multiplex import symbols
from bongsu.formats.multiplex.alarms import Frame
from bongsu.formats.multiplex.darc import DarcReader
from bongsu.formats.multiplex.rds import RdsReader
from bongsu.formats.multiplex.search import Search
from bongsu.formats.multiplex.symbols import DARC_BITS_PER_S, RDS_BITS_PER_S, Bits, Window

Unit = tuple[int, str, bytes]  # when it was complete, in microseconds; "rds" or "fm_bytes"; it


@dataclass
class Quality:
    """The state of reception, and totals since the start."""

    seconds: float = 0.0
    pilot: bool = False
    rds_locked: bool = False
    rds_blocks_good: int = 0
    rds_blocks_bad: int = 0
    darc_locked: bool = False
    darc_blocks_good: int = 0  # by the code along their rows
    darc_blocks_bad: int = 0
    darc_blocks_by_columns: int = 0  # bad ones that were repaired later
    darc_frames: int = 0  # alarm frames that were passed on
    darc_layout: str | None = None  # of the last

    def describe(self) -> str:
        darc_good = self.darc_blocks_good + self.darc_blocks_by_columns
        parts = [
            "pilot" if self.pilot else "no pilot",
            _share("RDS", self.rds_blocks_good, self.rds_blocks_good + self.rds_blocks_bad),
            _share("DARC", darc_good, self.darc_blocks_good + self.darc_blocks_bad),
        ]
        if self.darc_layout:
            parts.append(f"{self.darc_frames} alarm frames in the {self.darc_layout} layout")
        return ", ".join(parts)


def _share(carrier: str, good: int, count: int) -> str:
    return f"{carrier} {good} of {count} blocks" if count else f"no {carrier}"


class Demodulator:
    """Without a profile, alarm frames in DARC are looked for under every one.

    `on_darc_block` is given the time and the 22 bytes of each good data block, in order.
    """

    def __init__(
        self,
        rate: int,
        profile: Profile | None = None,
        on_darc_block: Callable[[int, bytes], None] | None = None,
    ) -> None:
        symbols.check_rate(rate)
        self.rate = rate
        self.quality = Quality()
        self.darc_profiles: list[tuple[str, str, str]] = []  # that fit the last alarm frame
        self._windows = symbols.Windows(rate)
        self._odd_byte = b""
        self._next_bit_s = {RDS_BITS_PER_S: 0.0, DARC_BITS_PER_S: 0.0}
        self._rds, self._darc = RdsReader(), DarcReader()
        self._search = Search(profile, on_darc_block)
        self._time_us = 0

    def feed(self, samples: np.ndarray | bytes) -> list[Unit]:
        """Takes an array at any scale, or rtl_fm's signed 16-bit samples, cut anywhere."""
        if not isinstance(samples, np.ndarray):
            data = self._odd_byte + samples
            samples = np.frombuffer(data, "<i2", len(data) // 2)
            self._odd_byte = data[samples.nbytes :]
        return [unit for window in self._windows.feed(samples) for unit in self._read(window)]

    def finish(self) -> list[Unit]:
        """What is still held at the end of a recording."""
        units = [unit for window in self._windows.finish() for unit in self._read(window)]
        end_s = self.quality.seconds = self._windows.count / self.rate
        units += self._stamped((time_s, "rds", group) for time_s, group in self._rds.finish())
        units += self._stamped(self._pass_on(self._search.finish(), end_s))
        self._count()
        return units

    def _read(self, window: Window) -> list[Unit]:
        groups = self._rds.feed(self._new(window.rds_bits(), RDS_BITS_PER_S, window))
        units = [(time_s, "rds", group) for time_s, group in groups]
        if self.rate >= symbols.SLOWEST_DARC_RATE:
            units += self._read_darc(window)
        self.quality.seconds = window.end_s
        if window.end_s < self._windows.count / self.rate:  # else it may be mostly padding
            self.quality.pilot = window.has_pilot()
        self._count()
        return self._stamped(sorted(units, key=lambda unit: unit[0]))

    def _new(self, bits: Bits, bits_per_s: float, window: Window) -> Bits:
        """Windows overlap. Go on from the last bit taken, so that none comes twice or never."""
        bits = bits.between(self._next_bit_s[bits_per_s], window.end_s)
        if len(bits.ends_s):
            self._next_bit_s[bits_per_s] = bits.ends_s[-1] + 0.5 / bits_per_s
        return bits

    def _read_darc(self, window: Window) -> Iterator[tuple[float, str, bytes]]:
        for block in self._darc.feed(self._new(window.darc_bits(), DARC_BITS_PER_S, window)):
            self.quality.darc_blocks_good += block.good
            self.quality.darc_blocks_bad += not block.good
            yield from self._pass_on(self._search.feed(block), block.end_s)
        frames = self._search.tick(window.end_s) if self._darc.locked else self._search.finish()
        yield from self._pass_on(frames, window.end_s)

    def _pass_on(self, frames: list[Frame], time_s: float) -> Iterator[tuple[float, str, bytes]]:
        for frame in frames:
            self.quality.darc_frames += 1
            self.quality.darc_layout = frame.layout
            self.darc_profiles = [(p.time, p.checksum, p.bit_order) for p in frame.profiles]
            yield time_s, "fm_bytes", frame.data

    def _stamped(self, units: Iterable[tuple[float, str, bytes]]) -> list[Unit]:
        stamped = []
        for time_s, kind, unit in units:
            self._time_us = max(self._time_us, round(time_s * 1e6))
            stamped.append((self._time_us, kind, unit))
        return stamped

    def _count(self) -> None:
        quality = self.quality
        quality.rds_locked, quality.darc_locked = self._rds.locked, self._darc.locked
        quality.rds_blocks_good, quality.rds_blocks_bad = self._rds.good, self._rds.bad
        quality.darc_blocks_by_columns = self._search.columns.repaired
