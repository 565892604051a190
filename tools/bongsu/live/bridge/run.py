"""Runs the sources in threads, and the serial line in the caller's."""

from collections.abc import Mapping, Sequence
from contextlib import closing, suppress

from bongsu.live.bridge.feeds import Feeds
from bongsu.live.bridge.link import Link
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.sources import Source
from bongsu.live.bridge.status import Status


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
    running = Feeds(outbox, status)
    with closing(Link(port, outbox, status)) as link, suppress(KeyboardInterrupt):
        running.start(feeds, helpers, standing)
        while not running.have_ended(linger_s):
            link.step()
            status.refresh()
    status.note(status.counters())
    return running.exit_status()
