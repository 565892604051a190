"""Keeps the tasks running, and knows when one of the watchers hangs."""

import asyncio

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Protocol

    from firmware.faults import Faults

    class Watcher(Protocol):
        progress: bool  # its task sets this each time round


_RESTART_MS = const(500)


class Supervisor:
    def __init__(self, faults: "Faults") -> None:
        self._faults = faults
        self._watchers: list[Watcher] = []

    def start(
        self, name: str, task: "Callable[[], Awaitable]", watcher: "Watcher | None" = None
    ) -> None:
        """Run `task` until it returns."""
        if watcher:
            self._watchers.append(watcher)
        asyncio.create_task(self._keep(name, task, watcher))  # noqa: RUF006 - the loop holds it

    def all_progressed(self) -> bool:
        """Whether every watcher has, since this was last true."""
        for watcher in self._watchers:
            if not watcher.progress:
                return False
        for watcher in self._watchers:
            watcher.progress = False
        return True

    async def _keep(
        self, name: str, task: "Callable[[], Awaitable]", watcher: "Watcher | None"
    ) -> None:
        while True:
            try:
                await task()
                return
            except Exception as error:
                self._faults.report("task", "%s: %r" % (name, error))
            # A task that keeps dying shows as a fault; rebooting would deafen the others too.
            if watcher:
                watcher.progress = True
            await asyncio.sleep_ms(_RESTART_MS)
