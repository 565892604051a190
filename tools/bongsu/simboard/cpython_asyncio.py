"""For CPython: the part of MicroPython's asyncio that the firmware uses, in virtual time.

CPython's own asyncio has no `sleep_ms` and orders ready tasks differently. This keeps
MicroPython's order (by due millisecond, then by arrival), so both give the same timeline.
"""

import heapq
import itertools
import types
from collections.abc import Callable, Coroutine, Generator
from typing import Any

from bongsu.simboard.clock import Clock


class Scheduler:
    """Stands in for the `asyncio` module. `idle(ms)` must move the clock towards that time."""

    def __init__(self, clock: Clock, idle: Callable[[int], None] | None = None) -> None:
        self._clock = clock
        self._idle = idle or clock.jump_to
        self._queue: list[tuple[int, int, Coroutine]] = []
        self._arrival = itertools.count()
        self.wrap_task: Callable[[Coroutine], Any] = lambda task: task

    def create_task(self, task: Coroutine) -> Coroutine:
        task = self.wrap_task(task)
        self.schedule(task)
        return task

    def schedule(self, task: Coroutine, delay_ms: int = 0) -> None:
        heapq.heappush(self._queue, (self._clock.ms + delay_ms, next(self._arrival), task))

    @staticmethod
    @types.coroutine
    def sleep_ms(duration: int) -> Generator:
        yield max(0, duration)

    def Event(self) -> "_Event":
        return _Event(self)

    def run(self, main: Coroutine) -> Any:
        main = self.create_task(main)
        while True:
            while self._queue[0][0] > self._clock.ms:
                self._idle(self._queue[0][0])
            task = heapq.heappop(self._queue)[2]
            try:
                awaited = task.send(None)
            except StopIteration as finished:
                if task is main:
                    return finished.value
            else:
                if isinstance(awaited, int):
                    self.schedule(task, awaited)
                else:
                    awaited.append(task)

    def new_event_loop(self) -> None:
        for _, _, task in self._queue:
            task.close()
        self._queue.clear()


class _Event:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._waiting: list[Coroutine] = []
        self._set = False

    def set(self) -> None:
        self._set = True
        while self._waiting:
            self._scheduler.schedule(self._waiting.pop(0))

    def clear(self) -> None:
        self._set = False

    @types.coroutine
    def wait(self) -> Generator:
        if not self._set:
            yield self._waiting
