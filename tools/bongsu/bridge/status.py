"""Counters and notes on standard error."""

import shutil
import sys
import threading
import time
from collections import Counter
from contextlib import suppress

from bongsu.bridge.outbox import Outbox

_TERMINAL_S = 0.5
_LOG_S = 10.0


class Status:
    """One line that rewrites itself on a terminal; a line every ten seconds in a log."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._lock = threading.Lock()
        self._counts: Counter[str] = Counter()
        self._states: dict[str, str] = {}
        self._terminal = sys.stderr.isatty()
        self._period_s = _TERMINAL_S if self._terminal else _LOG_S
        self._due_s = time.monotonic() + self._period_s

    def count(self, name: str, amount: int = 1) -> None:
        with self._lock:
            if amount:
                self._counts[name] += amount

    def state(self, subject: str, state: str) -> None:
        """Printed when it changes, so that retries do not fill the log."""
        if self._states.get(subject) != state:
            self._states[subject] = state
            self.note(f"{subject}: {state}")

    def note(self, text: str) -> None:
        self._write("".join(each if each.isprintable() else "?" for each in text) + "\n")

    def refresh(self) -> None:
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + self._period_s
            line = self.counters()
            width = shutil.get_terminal_size().columns - 1
            self._write(line[:width] if self._terminal else line + "\n")

    def counters(self) -> str:
        outbox = self._outbox
        with self._lock:
            counts = dict(self._counts)
        counts.update(waiting=outbox.waiting, dropped=outbox.dropped, expired=outbox.expired)
        return ", ".join(f"{name} {number}" for name, number in counts.items())

    def _write(self, text: str) -> None:
        with self._lock, suppress(OSError):  # Alerts go on when nobody reads the log.
            sys.stderr.write(("\r\x1b[K" if self._terminal else "") + text)
            sys.stderr.flush()
