"""Runs the sources in threads, and the serial line in the caller's."""

import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress

from bongsu.bridge.link import Link
from bongsu.bridge.outbox import Outbox
from bongsu.bridge.sources import Source
from bongsu.bridge.status import Status
from bongsu.errors import UserError


def run(
    port: str,
    feeds: Sequence[Source],
    helpers: Sequence[Source],
    standing: Mapping[int, bytes],
    linger_s: float,
) -> int:
    """Until Ctrl-C, or until `linger_s` after the last feed has ended. Returns the exit status."""
    outbox = Outbox()
    status = Status(outbox)
    failures: list[Source] = []
    for kind, payload in standing.items():
        outbox.set_standing(kind, payload)

    def guarded(source: Source) -> None:
        try:
            source(outbox, status)
        except Exception as error:  # The other sources go on.
            failures.append(source)
            status.note(f"Error: {error.message if isinstance(error, UserError) else repr(error)}")

    def start(source: Source) -> threading.Thread:
        thread = threading.Thread(target=guarded, args=[source], daemon=True)
        thread.start()
        return thread

    with closing(Link(port, outbox, status)) as link, suppress(KeyboardInterrupt):
        threads = [start(source) for source in (*helpers, *feeds)][len(helpers) :]
        busy_s = time.monotonic()
        while True:
            link.step()
            status.refresh()
            if any(thread.is_alive() for thread in threads) or outbox.waiting:
                busy_s = time.monotonic()
            elif time.monotonic() - busy_s >= linger_s:
                break
    status.note(status.counters())
    return 2 if failures else 1 if outbox.expired else 0
