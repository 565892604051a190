"""Runs the sources, each in a thread of its own."""

import threading
import time
from collections.abc import Mapping, Sequence

from bongsu.common.errors import UserError
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.sources import Source
from bongsu.live.bridge.status import Status


class Feeds:
    def __init__(self, outbox: Outbox, status: Status) -> None:
        self.outbox, self.status = outbox, status
        self._threads: list[threading.Thread] = []
        self._failed = False
        self._busy_s = time.monotonic()

    def start(
        self, feeds: Sequence[Source], helpers: Sequence[Source], standing: Mapping[int, bytes]
    ) -> None:
        for kind, payload in standing.items():
            self.outbox.set_standing(kind, payload)
        for source in helpers:
            self._start(source)
        self._threads = [self._start(source) for source in feeds]
        self._busy_s = time.monotonic()

    def have_ended(self, linger_s: float) -> bool:
        """Whether the last feed ended, and its last unit left, that long ago. Ask often."""
        if any(thread.is_alive() for thread in self._threads) or self.outbox.waiting:
            self._busy_s = time.monotonic()
            return False
        return time.monotonic() - self._busy_s >= linger_s

    def exit_status(self) -> int:
        return 2 if self._failed else 1 if self.outbox.expired else 0

    def _start(self, source: Source) -> threading.Thread:
        thread = threading.Thread(target=self._guard, args=[source], daemon=True)
        thread.start()
        return thread

    def _guard(self, source: Source) -> None:
        try:
            source(self.outbox, self.status)
        except Exception as error:  # The other sources go on.
            self._failed = True
            cause = error.message if isinstance(error, UserError) else repr(error)
            self.status.state("Error", cause, "source")
