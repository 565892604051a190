"""Records all that the firmware reads from the board, and the order in which its tasks run.

With such a tape, the benchmarks run the firmware again with no chip model in its process.
CPython only.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Coroutine, Generator
from typing import Any

from bongsu.simboard import esp32
from bongsu.simboard.runner import Runner


class Recorder:
    def __init__(self, runner: Runner) -> None:
        self._timer = runner.timer
        self._tracks: dict[str, bytearray] = defaultdict(bytearray)
        self._ticks: list[int] = []
        self._steps: list[dict] = []
        self._tasks = ["timer"]
        self._mark = "boot"

        board, modules = runner.board, sys.modules
        self._after(board.i2c, "readfrom_into", self._read_i2c)
        self._after(board.esp32.spi, "readinto", lambda _, data: self._tracks["spi"].extend(data))
        self._after(board.esp32.uart, "readinto", self._read_uart)
        self._after(board.console, "ipoll", lambda ready, _: self._put("console", bool(ready)))
        self._after(board.console, "read", lambda data, _: self._put("console", data[0]))
        self._after(esp32.Pin, "__call__", self._read_pin)
        self._after(modules["time"], "ticks_ms", self._ticks.append)
        self._after(runner.timer, "fire", lambda _: self._step(0))
        scheduler: Any = modules["asyncio"]
        scheduler.wrap_task = self._traced

    def mark(self, name: str) -> None:
        """Label the steps from here on."""
        self._mark = name

    def take_tape(self) -> dict:
        tracks = {name: data.hex() for name, data in self._tracks.items()}
        return {"tracks": tracks, "ticks": self._ticks, "steps": self._steps, "tasks": self._tasks}

    @staticmethod
    def _after(owner: Any, name: str, note: Callable) -> None:
        original = getattr(owner, name)

        def noted(*arguments: Any) -> Any:
            result = original(*arguments)
            note(result, *arguments)
            return result

        setattr(owner, name, noted)

    def _put(self, track: str, byte: int) -> None:
        self._tracks[track].append(byte)

    def _read_i2c(self, _: None, address: int, data: bytearray) -> None:
        self._tracks["i2c"] += data

    def _read_uart(self, count: int | None, data: bytearray) -> None:
        self._tracks["uart"] += (count or 0).to_bytes(2, "big") + data[: count or 0]

    def _read_pin(self, level: int, pin: esp32.Pin, *written: int) -> None:
        if not written:
            self._put("pins", level)

    def _step(self, task: int) -> None:
        self._steps.append({"task": task, "mark": self._mark})

    def _traced(self, task: Coroutine) -> Generator:
        number = len(self._tasks)
        self._tasks.append(task.cr_frame.f_locals.get("name", "tick"))  # type: ignore[attr-defined]

        def steps() -> Generator:
            while True:
                self._timer.serve()
                self._step(number)
                self._timer.blocked = True  # a tape has the timer between steps only
                try:
                    awaited = task.send(None)
                except StopIteration:
                    return
                finally:
                    self._timer.blocked = False
                yield awaited

        return steps()
