"""Keeps the tasks running, and lets the watchdog bite when one of the watchers hangs."""

import asyncio

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from firmware.radio import Radio

_RESTART_MS = const(500)


class Supervisor:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._watchers: list[Any] = []

    def start(self, name: str, task: "Callable[[], Any]", watcher: "Any" = None) -> None:
        """Run `task` until it returns. A `watcher` sets its `progress` each time round.

        Any other task counts as slow, and the FM tuner is polled before each of its steps.
        """
        if watcher:
            watcher.progress = False
            self._watchers.append(watcher)
        asyncio.create_task(self._keep(name, task, watcher))  # noqa: RUF006 - the loop holds it

    def feed_watchdog(self) -> None:
        for watcher in self._watchers:
            if not watcher.progress:
                return
        for watcher in self._watchers:
            watcher.progress = False
        self._radio.board.feed_watchdog()

    async def _keep(self, name: str, task: "Callable[[], Any]", watcher: "Any") -> None:
        while True:
            try:
                await (task() if watcher else _Slow(task(), self._radio.fm.catch_group))
                return
            except Exception as error:
                self._radio.health.report("task", "%s: %r" % (name, error))
            # A task that keeps dying shows as a fault; rebooting would deafen the others too.
            if watcher:
                watcher.progress = True
            await asyncio.sleep_ms(_RESTART_MS)


class _Slow:
    """Awaits a coroutine, calling `before_step` each time that it is about to go on."""

    def __init__(self, coroutine: "Any", before_step: "Callable[[], None]") -> None:
        self._coroutine, self._before_step = coroutine, before_step

    def __await__(self) -> "Generator":
        try:
            while True:
                self._before_step()
                yield self._coroutine.send(None)
        except StopIteration:
            return

    __iter__ = __await__  # MicroPython's name for it
