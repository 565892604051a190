"""For MicroPython: its real asyncio, on virtual time.

The C half of asyncio reads the real clock, so its task and task queue are replaced. The
scheduler, sleeps and events stay the interpreter's own. Tasks cannot be awaited or cancelled
here; the firmware does neither.
"""

import sys

from bongsu.simboard.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def install(clock: Clock, idle: "Callable[[int], None]") -> "Any":
    """Call it after `time` has been replaced. `idle(ms)` must move the clock towards then."""

    class Task:
        def __init__(self, coroutine: "Any", context: "Any" = None) -> None:
            self.coro, self.data, self.state, self.ph_key = coroutine, None, True, 0

    class TaskQueue:
        def __init__(self) -> None:
            self._tasks: list[Task] = []

        def peek(self) -> Task | None:
            return self._tasks[0] if self._tasks else None

        def pop(self) -> Task:
            return self._tasks.pop(0)

        def push(self, task: Task, key: int | None = None) -> None:
            task.data, task.ph_key = None, clock.ticks_ms() if key is None else key
            at = len(self._tasks)
            while at and clock.ticks_diff(self._tasks[at - 1].ph_key, task.ph_key) > 0:
                at -= 1
            self._tasks.insert(at, task)

    modules: Any = sys.modules
    modules["_asyncio"] = type("_asyncio", (), {"Task": Task, "TaskQueue": TaskQueue})
    asyncio: Any = __import__("asyncio")

    def wait(queue: "Any", duration_ms: int) -> None:
        if duration_ms > 0:
            idle(clock.ms + duration_ms)

    asyncio.core.IOQueue.wait_io_event = wait
    return asyncio
