"""Counters and notes on standard error."""

import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress

from bongsu.live.bridge.outbox import Outbox

_TERMINAL_S = 0.5
_LOG_S = 10.0


class Status:
    """One line that rewrites itself on a terminal; a line every ten seconds in a log.

    `print_note` takes the notes instead, for a caller who shows counters and faults in other ways.
    """

    def __init__(self, outbox: Outbox, print_note: Callable[[str], None] | None = None) -> None:
        self._outbox, self._print_note = outbox, print_note
        self._lock = threading.Lock()
        self._counts: Counter[str] = Counter()
        self._states: dict[str, str] = {}
        self._faults: dict[str, str] = {}  # by subject
        self.signals: dict[str, str] = {}  # the quality of reception, by receiver
        self._terminal = sys.stderr.isatty()
        self._period_s = _TERMINAL_S if self._terminal else _LOG_S
        self._due_s = time.monotonic() + self._period_s

    def count(self, name: str, amount: int = 1) -> None:
        with self._lock:
            if amount:
                self._counts[name] += amount

    def total(self, names: Iterable[str]) -> int:
        with self._lock:
            return sum(self._counts[name] for name in names)

    def state(self, subject: str, state: str, fault: str = "") -> None:
        """Printed when it changes, so that retries do not fill the log.

        `fault` names a fault that lasts until the subject's next state.
        """
        with self._lock:
            changed = self._states.get(subject) != state
            self._states[subject], self._faults[subject] = state, fault
        if changed and not (fault and self._print_note):
            self.note(f"{subject}: {state}")

    def faults(self) -> dict[str, str]:
        with self._lock:
            faults = self._faults.items()
            return {name: f"{each}: {self._states[each]}" for each, name in faults if name}

    def note(self, text: str) -> None:
        text = "".join(each if each.isprintable() else "?" for each in text)
        if self._print_note:
            self._print_note(text)
        else:
            self._write(text + "\n")

    def refresh(self) -> None:
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + self._period_s
            signals = [f"{name}: {words}" for name, words in self.signals.copy().items()]
            line = "; ".join([*signals, self.counters()])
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
