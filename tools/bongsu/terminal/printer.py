"""Prints from a thread, so that a reader who has stopped or gone never holds up the siren."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Full, Queue

from rich.console import Console

from bongsu.terminal.narration import report, time_of_day

_MOST_WAITING = 1000
_FAREWELL_S = 2


class Printer:
    def __init__(self, as_json: bool) -> None:
        self._console = None if as_json else Console(highlight=False)
        self._jobs: Queue[Callable[[], None] | None] = Queue(_MOST_WAITING)
        self._lost = 0
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def record(self, record: dict) -> None:
        self._put(partial(report, self._console, time_of_day(), record))

    def note(self, text: str) -> None:
        self._put(lambda: print(text, file=sys.stderr, flush=True))

    def close(self) -> None:
        self._put(None)
        self._thread.join(_FAREWELL_S)

    def _put(self, job: Callable[[], None] | None) -> None:
        try:
            self._jobs.put_nowait(job)
        except Full:
            self._lost += 1

    def _work(self) -> None:
        while job := self._jobs.get():
            with suppress(OSError, SystemExit):  # rich exits on a broken pipe
                job()
            if self._lost and self._jobs.empty():
                lost, self._lost = self._lost, 0
                self.note(f"{lost} lines were lost, because the output was not being read")
