"""Makes the firmware's own work take time, which otherwise it does not. CPython only.

Each line of device code costs `line_us`, and the timer may fire before any of them. Imports,
path walks, flash writes and the collector hold the timer off for as long as they are said to take.
"""

import linecache
import random
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import CodeType, FrameType
from typing import Any

from bongsu.simboard.runner import Runner


class Pace:
    """With a `seed`, the timer also fires out of turn, at one line in `stray_lines`.

    `imports_us` has the stretch that each module's import takes, and `overlays_us` the shorter
    ones that it takes by way of `overlay.load`.
    """

    def __init__(
        self,
        runner: Runner,
        root: str,
        line_us: int,
        *,
        seed: int | None = None,
        stray_lines: int = 50,
        imports_us: Mapping[str, int] | None = None,
        overlays_us: Mapping[str, Sequence[int]] | None = None,
        walk_us: int = 0,
        write_us: int = 0,
        collect_us: int = 0,
        collect_lines: int = 1000,
    ) -> None:
        self._clock, self._timer = runner.clock, runner.timer
        self._folders = root + "/firmware/", root + "/lib/"
        self._line_us, self._imports_us = line_us, imports_us or {}
        self._overlays_us, self._file = overlays_us or {}, ""
        self._chance = None if seed is None else random.Random(seed)
        self._stray_lines = stray_lines
        self._collect_us, self._collect_lines, self._lines = collect_us, collect_lines, 0
        self._stalls_us: dict[str, int] = {}
        self._is_bytecode = cache(self._runs_as_bytecode)
        flash_us = {"walk": walk_us, "write": write_us}
        runner.board.flash.on_work = lambda kind: self._block(kind, flash_us[kind])
        sys.meta_path.insert(0, self)
        sys.settrace(self._enter)

    def take_stalls(self) -> dict[str, int]:
        """The longest stretch of each kind since the last call, in microseconds."""
        stalls, self._stalls_us = self._stalls_us, {}
        return stalls

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        pieces = self._overlays_us.get(name) if self._file.endswith("overlay.py") else None
        for duration_us in pieces or [self._imports_us.get(name, 0)]:
            self._block("import", duration_us)

    def _block(self, kind: str, duration_us: int) -> None:
        self._stalls_us[kind] = max(self._stalls_us.get(kind, 0), duration_us)
        self._clock.sleep_us(duration_us)

    def _runs_as_bytecode(self, code: CodeType) -> bool:
        """Viper code is fast, and no callback runs inside it."""
        first_line = linecache.getline(code.co_filename, code.co_firstlineno)
        return code.co_filename.startswith(self._folders) and ".viper" not in first_line

    def _enter(self, frame: FrameType, event: str, argument: Any) -> Callable | None:
        return self._step if self._is_bytecode(frame.f_code) else None

    def _step(self, frame: FrameType, event: str, argument: Any) -> Callable:
        if event == "line":
            self._clock.sleep_us(self._line_us)
            self._lines += 1
            self._file = frame.f_code.co_filename
            if self._collect_us and self._lines % self._collect_lines == 0:
                self._block("collector", self._collect_us)
            if self._chance and not self._chance.randrange(self._stray_lines):
                self._timer.fire()
        return self._step
