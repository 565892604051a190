"""T-DMB: rtl_tcp, then our relay, then an unchanged welle-cli.

welle-cli's web server would listen on every interface, let anyone retune it, and begin with old
FIBs. So it runs with -D, which opens no port and writes files in its working folder:

1. dump.fic is a link to a pseudo-terminal. The C library holds back 4 kB of what goes to a file
   or a pipe, a second of FIBs, but at most 1 kB for a terminal.
2. Some seconds after the first FIB it would record every programme, under names that come off
   the air. By then it may open no more files, and its folder is gone.
"""

import json
import shutil
import tempfile
import time
from collections import deque
from contextlib import closing, suppress
from pathlib import Path

from bongsu.common.ports import PseudoTerminal
from bongsu.common.units import FIB_BYTES, FIB_US, LARGEST_MAIN_ID, LARGEST_SUB_ID
from bongsu.live.dongle import relay
from bongsu.live.dongle.receiver import Receiver
from bongsu.live.dongle.tuning import CHANNELS, Tuner
from bongsu.live.programs import find_program

_ANY_CHANNEL = "12B"  # the relay replaces its frequency
_QUALITY_S = 5
_MOST_FIBS = _QUALITY_S * 1_000_000 // FIB_US
_TRANSMITTER_S = 15
_LONGEST_LINE_BYTES = 1024


class DmbReceiver(Receiver):
    """Its units are "fib". welle-cli leaves out those with a bad CRC."""

    def __init__(self, khz: int, tuner: Tuner) -> None:
        super().__init__(tuner)
        names = {each: name for name, each in CHANNELS.items()}
        self.name = f"T-DMB {names.get(khz, f'{khz} kHz')}"
        self._hertz = khz * 1000
        self._rtl_tcp = find_program("rtl_tcp", "rtl-sdr")
        self._welle = find_program("welle-cli", "welle.io")
        self._fib_times_s: deque[float] = deque(maxlen=_MOST_FIBS)
        self._heard: dict[tuple[int, int], tuple[float, float]] = {}  # its delay, and when

    @property
    def transmitters(self) -> list[tuple[int, int]]:
        """MainId and SubId of those heard lately. The least delay is a guess at the nearest."""
        since_s = time.monotonic() - _TRANSMITTER_S
        heard = sorted(self._heard, key=lambda ids: (self._heard[ids][0], ids))
        return [ids for ids in heard if self._heard[ids][1] > since_s]

    def has_signal(self) -> bool:
        return bool(self._fib_times_s) and self._fib_times_s[-1] > time.monotonic() - _QUALITY_S

    def quality(self) -> str:
        since_s = time.monotonic() - _QUALITY_S
        good = sum(time_s > since_s for time_s in self._fib_times_s)
        words = f"{good / _MOST_FIBS:.0%} of FIBs good"
        return words + "".join(f", TII {main}:{sub}" for main, sub in self.transmitters[:1])

    def _start(self) -> None:
        tuner, port = self._tuner, relay.free_port()
        self._unfinished_fib = self._unfinished_line = b""
        self._folder = tempfile.mkdtemp(prefix="bongsu-")
        self._stack.callback(shutil.rmtree, self._folder, ignore_errors=True)
        dump = self._stack.enter_context(closing(PseudoTerminal()))
        Path(self._folder, "dump.fic").symlink_to(dump.name)
        self._watch(dump, self._take_fibs)

        server = [self._rtl_tcp, "-a", relay.HOST, "-p", str(port), "-f", str(self._hertz)]
        self._run(server + tuner.arguments("-P"))
        values = {relay.SET_FREQUENCY: self._hertz}
        if tuner.gain_db is not None:  # otherwise welle-cli steers the gain
            values[relay.SET_GAIN] = round(tuner.gain_db * 10)
        between = self._stack.enter_context(closing(relay.Relay(port, values, self._note_samples)))
        source = f"rtl_tcp,{relay.HOST}:{between.port}"
        decoder = [self._welle, "-c", _ANY_CHANNEL, "-D", "-F", source]
        self._decoder = self._run(decoder, self._take_lines, cwd=self._folder)

    def _take_fibs(self, data: bytes) -> None:
        if self._folder:
            self._decoder.forbid_new_files()
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = ""
        data = self._unfinished_fib + data
        whole = len(data) - len(data) % FIB_BYTES
        for at in range(0, whole, FIB_BYTES):
            self._units.append(("fib", data[at : at + FIB_BYTES]))
            self._fib_times_s.append(time.monotonic())
        self._unfinished_fib = data[whole:]

    def _take_lines(self, data: bytes) -> None:
        """Among other lines, welle-cli prints each TII measurement as JSON."""
        *lines, rest = (self._unfinished_line + data).split(b"\n")
        self._unfinished_line = rest[-_LONGEST_LINE_BYTES:]
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                found = json.loads(line)["TII"]
                main_id, sub_id = int(found["pattern"]), int(found["comb"])
                if 0 <= main_id <= LARGEST_MAIN_ID and 0 <= sub_id <= LARGEST_SUB_ID:
                    self._heard[main_id, sub_id] = float(found["delay"]), time.monotonic()
