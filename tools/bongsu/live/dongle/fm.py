"""FM: rtl_fm gives the multiplex, and our demodulators take RDS and DARC from it."""

from collections import deque
from collections.abc import Callable
from dataclasses import asdict, replace

from alertcodec.fm.frame import Profile
from bongsu.live.dongle.receiver import Receiver
from bongsu.live.dongle.tuning import Tuner
from bongsu.live.programs import find_program

_QUALITY_S = 10


class FmReceiver(Receiver):
    """Its units are "rds" and "fm_bytes". The last two arguments are the Demodulator's."""

    def __init__(
        self,
        khz: int,
        tuner: Tuner,
        profile: Profile | None = None,
        on_darc_block: Callable[[int, bytes], None] | None = None,
    ) -> None:
        super().__init__(tuner)
        self.name = f"FM {khz / 1000:g}"
        program = find_program("rtl_fm", "rtl-sdr")

        from bongsu.formats.multiplex import (  # numpy is optional, and slow
            RTL_FM_RATE,
            Demodulator,
        )

        # No squelch, de-emphasis or resampling: each would take the subcarriers away.
        self._command = [program, "-M", "fm", "-l", "0", "-A", "std", "-F", "9"]
        self._command += ["-s", str(RTL_FM_RATE), "-f", str(khz * 1000), *tuner.arguments("-p")]
        self._new_demodulator = lambda: Demodulator(RTL_FM_RATE, profile, on_darc_block)
        self._reset()

    def has_signal(self) -> bool:
        return self.demodulator.quality.rds_locked or self.demodulator.quality.darc_locked

    def quality(self) -> str:
        """Of the last seconds: totals over weeks would hide a fade."""
        totals, before = self.demodulator.quality, self._totals[0]
        counts = (name for name in before if "_blocks_" in name)
        return replace(
            totals, **{name: getattr(totals, name) - before[name] for name in counts}
        ).describe()

    def _start(self) -> None:
        self._reset()
        self._run(self._command, self._take_samples)

    def _reset(self) -> None:
        self.demodulator = self._new_demodulator()
        self._totals = deque([asdict(self.demodulator.quality)], _QUALITY_S)  # one a second

    def _take_samples(self, data: bytes) -> None:
        self._note_samples()
        self._units += [(kind, unit) for _, kind, unit in self.demodulator.feed(data)]
        if self.demodulator.quality.seconds >= self._totals[-1]["seconds"] + 1:
            self._totals.append(asdict(self.demodulator.quality))
