"""What the firmware costs in time and memory, measured with no chip model in its process."""

import shutil
import subprocess
from collections import defaultdict

from bongsu.bench.tapes import RECEIVE_TASKS, SCRIPTS, Tape, ordinary_groups
from bongsu.formats.encoders import dmb
from bongsu.simulation.scenarios import ISSUED

SLOWDOWN = 200  # an ESP32 at 240 MHz against a desktop processor: the cautious end of 100 to 200


def hot_paths(tape: Tape, interpreter: list[str], rounds: int) -> dict[str, float]:
    folder = tape.folder / "flash"
    (folder / "fibs").write_bytes(b"".join(dmb.carousel([], 12, time=ISSUED)))
    registers = [b"\x80\x30\0\0" + group[:8] for group in ordinary_groups()]
    (folder / "groups").write_bytes(b"".join(registers * 20))
    shutil.copy(SCRIPTS / "hot_paths.py", folder)
    output = subprocess.check_output(
        [*interpreter, "hot_paths.py", str(rounds)], cwd=folder, env={"MICROPYPATH": ".frozen:lib"}
    )
    names = "baseline_fib_us", "fib_us", "rds_group_us", "asyncio_turn_us"
    return dict(zip(names, map(float, output.split()), strict=True))


class Timing:
    """Each second's time is its least over the runs, which takes out what else the host was doing.

    Single steps would not do: the clock counts only microseconds, and the least of many roundings
    would be too low.
    """

    def __init__(self, tape: Tape, interpreter: list[str], runs: int, turn_us: float) -> None:
        self._steps = tape.steps
        self._runs = [tape.measure(interpreter, "time") for _ in range(runs)]
        sleeps = [run[len(tape.steps) :] for run in self._runs]
        # A step's time includes its sleep and our stopwatch, but not asyncio's loop.
        self._loop_us = turn_us - min(sum(run) / len(run) for run in sleeps)

    def load_by_task(self, seconds: int) -> dict[str, float]:
        """Percent of an ESP32, in standby."""
        indices: dict[str, list[int]] = defaultdict(list)
        for index, step in enumerate(self._steps):
            if step["mark"] == "standby":
                indices[step["task"]].append(index)
        load = {}
        for task, mine in indices.items():
            size = max(1, len(mine) // seconds)
            pieces = [mine[at : at + size] for at in range(0, len(mine), size)]
            total_us = sum(
                min(sum(run[i] for i in piece) for run in self._runs) for piece in pieces
            )
            turns = 0 if task == "timer" else len(mine)
            load[task] = (total_us + self._loop_us * turns) * SLOWDOWN / seconds / 10_000
        return load


def idle_allocation(tape: Tape, interpreter: list[str]) -> int | None:
    """Bytes allocated in standby by the tasks that read the bearers; None if heap_lock bit."""
    measured = tape.play(interpreter, "lock", "2M")
    if measured is None:
        return None
    return sum(
        size
        for step, size in zip(tape.steps, measured, strict=False)
        if step["mark"] == "standby" and step["task"] in RECEIVE_TASKS
    )


def heap_kb(tape: Tape, interpreter: list[str], mode: str = "heap") -> dict[str, float]:
    """The most that is alive after any step, for each part of the scenario."""
    peaks: dict[str, float] = defaultdict(float)
    for step, size in zip(tape.steps, tape.measure(interpreter, mode, "600k"), strict=False):
        peaks[step["mark"]] = max(peaks[step["mark"]], size / 1024)
    return peaks


def code_kb(tape: Tape, interpreter: list[str]) -> dict[str, float]:
    """What loading each part of the firmware adds to the heap, names included."""
    folder = tape.folder / "flash"
    shutil.copy(SCRIPTS / "code_sizes.py", folder)
    output = subprocess.check_output(
        [*interpreter, "code_sizes.py"], cwd=folder, env={"MICROPYPATH": ":.frozen:lib"}, text=True
    )
    return {part: int(size) / 1024 for part, size in map(str.split, output.splitlines())}


def smallest_heap_kb(tape: Tape, interpreter: list[str]) -> int:
    """The heap, to 2 kB, in which the scenario gets through: garbage and gaps included."""
    fails, fits = 32, 288
    while fits - fails > 2:
        middle = (fails + fits) // 2
        if tape.play(interpreter, "fit", f"{middle}k") is None:
            fails = middle
        else:
            fits = middle
    return fits
