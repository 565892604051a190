"""The simulator's process: takes one JSON request a line, and answers with what has happened.

A request is a list: the name of a method of Controls or of Server, then its arguments.
"""

import gc
import json
import sys

from bongsu.simboard.controls import Controls
from bongsu.simboard.runner import Runner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Server:
    def __init__(self, root: str, options: dict) -> None:
        self._runner = Runner(root, options, self._take_turn)
        self._controls = Controls(self._runner.board)
        self._result: Any = None
        if options.get("tape"):
            from bongsu.simboard.recorder import Recorder

            recorder = Recorder(self._runner)
            self.mark, self.take_tape = recorder.mark, recorder.take_tape
        if options.get("pace"):
            from bongsu.simboard.pace import Pace

            self.take_stalls = Pace(self._runner, root, **options["pace"]).take_stalls
        self.cut_power = self._runner.cut_power
        self.interrupt = self._runner.interrupt
        self.panic = self._runner.panic
        self.serve = self._runner.run

    def run_until(self, until_ms: int) -> None:
        self._runner.until_ms = until_ms

    def stretch(self, shortest_wait_ms: int) -> None:
        """Thin out idle time, for trials that last days. RDS groups are then missed."""
        self._runner.stretch_ms = shortest_wait_ms

    def heap(self) -> int | None:
        """Bytes in use by firmware and simulator together, where the interpreter can say."""
        gc.collect()
        return gc.mem_alloc() if hasattr(gc, "mem_alloc") else None

    def _take_turn(self) -> None:
        runner = self._runner
        print(json.dumps({"ms": runner.clock.ms, "events": runner.events, "result": self._result}))
        sys.stdout.flush()
        runner.events, self._result = [], None
        line = sys.stdin.readline()
        if not line:
            sys.exit()
        name, *arguments = json.loads(line)
        try:
            self._result = getattr(self if hasattr(self, name) else self._controls, name)(
                *arguments
            )
        except Exception as error:  # the host's mistake, which the firmware must not catch
            self._result = {"error": repr(error)}


def main() -> None:
    root, options = json.loads(sys.stdin.readline())
    Server(root, options).serve()
