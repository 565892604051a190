"""A dongle for tests: stand-ins for rtl_fm and rtl_tcp, and the air that they hear."""

import json
import os
import shlex
import sys
from pathlib import Path

from support import dab_signal

_STAND_IN = Path(__file__).with_name("dongle_stand_in.py")


class Dongle:
    """Run a command with `environment`, or put its PATH into this process's.

    Each frequency carries noise, until something is put on the air there to repeat for ever.
    """

    def __init__(self, folder):
        self.folder = folder = Path(folder, "dongle")
        folder.mkdir()
        for name in "rtl_fm", "rtl_tcp":
            command = shlex.join([sys.executable, "-S", str(_STAND_IN), str(folder), name])
            (folder / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
            (folder / name).chmod(0o755)
        self.environment = {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
        (folder / "log").touch()
        self.set_state("ready")

    def set_state(self, state):
        """ready, hurried (samples as fast as they are read), missing, busy or forbidden.

        A running program hangs when it goes missing.
        """
        self._write("state", state.encode())

    def fm(self, khz, **carriers):
        """`carriers` are the modulator's `rds` and `darc`."""
        from bongsu.formats.multiplex import RTL_FM_RATE, modulator

        samples = modulator.samples(RTL_FM_RATE, **carriers)
        self._write(f"{khz * 1000}.air", b"".join(modulator.pcm(samples)))

    def dmb(self, khz, fibs, transmitter=(12, 5)):
        self._write(f"{khz * 1000}.air", b"".join(dab_signal.frames(fibs, transmitter)))

    def log(self, field):
        """Starts (`program`, `pid`, `flags`), commands (`command`, `value`), or each `lap`."""
        entries = map(json.loads, (self.folder / "log").read_text().splitlines())
        return [entry for entry in entries if field in entry]

    def _write(self, name, data):
        (self.folder / "new").write_bytes(data)
        (self.folder / "new").replace(self.folder / name)


def is_running(pid):
    """A zombie is not: in a container, nothing may be there to reap it."""
    try:
        os.kill(pid, 0)
        stat = Path(f"/proc/{pid}/stat")
        return sys.platform != "linux" or stat.read_text().rpartition(") ")[2][0] != "Z"
    except (ProcessLookupError, FileNotFoundError):
        return False
