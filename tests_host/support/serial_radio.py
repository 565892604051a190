"""A simulated radio behind a pseudo-terminal, for testing whatever opens a serial port."""

import contextlib
import os
import pty
import tempfile
import threading
import time
import tty
from pathlib import Path

from bongsu.simulation.simulator import Simulator

_STEP_MS = 50


class Socket:
    """A USB socket: `port` keeps its name, and leads to a new pty each time it is plugged in."""

    def __init__(self):
        self._folder = tempfile.TemporaryDirectory(prefix="bongsu-port-")
        self.port = str(Path(self._folder.name, "tty"))
        self.ends = ()
        self.plug()

    def plug(self):
        self.unplug()
        self.ends = board, host = pty.openpty()
        tty.setraw(host)
        os.set_blocking(board, False)
        os.symlink(os.ttyname(host), self.port)

    def unplug(self):
        Path(self.port).unlink(missing_ok=True)
        ends, self.ends = self.ends, ()
        for end in ends:
            os.close(end)

    def read(self):
        with contextlib.suppress(BlockingIOError):
            return os.read(self.ends[0], 4096) if self.ends else b""
        return b""

    def write(self, data):
        """As on a UART, what nobody takes is lost."""
        with contextlib.suppress(BlockingIOError):
            if self.ends and data:
                os.write(self.ends[0], data)

    def close(self):
        self.unplug()
        self._folder.cleanup()


class SerialRadio:
    """Runs `Simulator(*arguments, **options)` at up to `speed` times real time.

    The radio has power of its own: it runs on while it is unplugged.
    """

    def __init__(self, *arguments, speed=10, **options):
        self._simulator = Simulator(*arguments, **options)
        self._socket = Socket()
        self.port = self._socket.port
        self._step_s = _STEP_MS / 1000 / speed
        self._passed_on = 0
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        survived = self._thread.is_alive()
        self._stop.set()
        self._thread.join()
        self._socket.close()
        self._simulator.close()
        assert survived, "the simulator stopped by itself"

    def do(self, function):
        """Call `function(simulator)` between two steps, and return its result."""
        with self._lock:
            return function(self._simulator)

    def unplug(self):
        with self._lock:
            self._socket.unplug()

    def plug(self):
        with self._lock:
            self._socket.plug()

    def _run(self):
        wait_s = 0
        while not self._stop.wait(wait_s):
            start_s = time.monotonic()
            self.do(self._step)
            wait_s = max(0.001, start_s + self._step_s - time.monotonic())  # lets `do` in

    def _step(self, simulator):
        if typed := self._socket.read():
            simulator.type(typed)
        simulator.run(_STEP_MS)
        self._socket.write(bytes(simulator.console[self._passed_on :]))
        self._passed_on = len(simulator.console)
