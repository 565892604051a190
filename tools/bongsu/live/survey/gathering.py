"""The two ways to a visit: listening with a dongle, and reading a capture."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import PurePath

from bongsu.formats.captures import Capture
from bongsu.formats.captures.sound import KINDS as FM_KINDS
from bongsu.live import dongle
from bongsu.live.survey.visit import Visit

Progress = Callable[[float, str], None]  # the share of this stop that is done; its state in words

_FM_BAND_KHZ = range(87_500, 108_000, 200)  # Korea's stations are on odd tenths of a megahertz
# How long a sweep waits for any data, before it moves on
_FM_PATIENCE_S = 2.5
_DMB_PATIENCE_S = 8.0


class Stop:
    """One step of a survey. `visits` holds what was heard, also after `run` was cut short."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.visits: list[Visit] = []

    def run(self, progress: Progress) -> None:
        raise NotImplementedError


class Reading(Stop):
    def __init__(self, capture: Capture) -> None:
        super().__init__(PurePath(capture.name).name)  # a report is public, and a path is not
        self._capture = capture

    def run(self, progress: Progress) -> None:
        capture, position = self._capture, -1
        for part in capture.parts:
            visit = Visit(PurePath(part.name).name, part.kinds)
            self.visits.append(visit)
            for unit in part.tagged():
                visit.feed(*unit)
                if position != capture.position:
                    position = capture.position
                    progress(position / capture.size if capture.size else 0, part.format)
            visit.signal = part.signal()


class _Listening(Stop):
    def __init__(
        self, receiver: dongle.Receiver, kinds: Sequence[str], seconds: float, patience_s: float
    ) -> None:
        super().__init__(receiver.name)
        self._receiver, self._kinds = receiver, kinds
        self._seconds, self._patience_s = seconds, patience_s

    def run(self, progress: Progress) -> None:
        with self._receiver as receiver:
            visit = Visit(self.name, self._kinds)
            self.visits.append(visit)
            start_s, heard = time.monotonic(), False
            while visit.seconds < (self._seconds if heard else self._patience_s):
                units = receiver.read()
                elapsed_s = self._heard_s(time.monotonic() - start_s)
                for kind, unit in units:
                    visit.feed(round(elapsed_s * 1e6), kind, unit)
                self._note(visit)
                visit.seconds = elapsed_s
                heard |= receiver.has_signal()
                progress(min(elapsed_s / self._seconds, 1), receiver.quality())

    def _heard_s(self, clock_s: float) -> float:
        return clock_s

    def _note(self, visit: Visit) -> None:
        """Add what the receiver knows beside its units."""
        raise NotImplementedError


class FmListening(_Listening):
    def __init__(self, khz: int, tuner: dongle.Tuner, seconds: float, patience_s: float) -> None:
        self._fm = dongle.FmReceiver(khz, tuner, on_darc_block=self._take_block)
        super().__init__(self._fm, FM_KINDS, seconds, patience_s)
        self._blocks: list[tuple[int, bytes]] = []

    def _heard_s(self, clock_s: float) -> float:
        """By the samples, so that a busy computer gives a station no less of a hearing."""
        return self._fm.demodulator.quality.seconds

    def _take_block(self, time_us: int, block: bytes) -> None:
        self._blocks.append((time_us, block))

    def _note(self, visit: Visit) -> None:
        for time_us, block in self._blocks:
            visit.feed(time_us, "darc", block)
        self._blocks.clear()
        visit.signal = asdict(self._fm.demodulator.quality)


class DmbListening(_Listening):
    def __init__(self, khz: int, tuner: dongle.Tuner, seconds: float, patience_s: float) -> None:
        self._dmb = dongle.DmbReceiver(khz, tuner)
        super().__init__(self._dmb, ["fib"], seconds, patience_s)

    def _note(self, visit: Visit) -> None:
        visit.transmitters |= dict.fromkeys(
            f"{main}:{sub}" for main, sub in self._dmb.transmitters
        )


def listening_stops(
    fm: Sequence[str], dmb: Sequence[str], tuner: dongle.Tuner, seconds: float
) -> list[Stop]:
    """A station that is named gets its whole time. "all" soon leaves those that carry no data."""
    stops: list[Stop] = []
    for words, parse, band, patience_s, listening in (
        (fm, dongle.fm_khz, _FM_BAND_KHZ, _FM_PATIENCE_S, FmListening),
        (dmb, dongle.dmb_khz, dongle.CHANNELS.values(), _DMB_PATIENCE_S, DmbListening),
    ):
        names = [name.strip() for word in words for name in word.split(",")]
        named = {parse(name): seconds for name in names if name.lower() != "all"}
        swept = band if "all" in map(str.lower, names) else ()
        waits = dict.fromkeys(swept, min(patience_s, seconds)) | named
        stops += [listening(khz, tuner, seconds, wait_s) for khz, wait_s in waits.items()]
    return stops
