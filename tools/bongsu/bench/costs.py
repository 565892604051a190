"""What the firmware costs in time and memory, measured with no chip model in its process."""

import json
import shutil
import subprocess
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from bongsu.bench.tapes import RECEIVE_TASKS, SCRIPTS, Tape, ordinary_groups
from bongsu.bytecode import device_modules, module_name
from bongsu.deployment import contents, flash_image
from bongsu.encoders import dmb
from bongsu.scenarios import ISSUED

SLOWDOWN = 200  # an ESP32 at 240 MHz against a desktop processor: the cautious end of 100 to 200
FM_POLL_US = 21_000  # its sleep of 11 ms, and at worst a whole tick
_FILESYSTEM_BYTES = 2 << 20
_WATCHERS = ("fm", "feed", "dab", "buttons", "tick")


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
    """Each step's time is its least over the runs, which takes out what else the host was doing.

    For the load, whole seconds are compared instead: the clock counts only microseconds, and
    the least of many roundings would be too low.
    """

    def __init__(self, tape: Tape, interpreter: list[str], runs: int, turn_us: float) -> None:
        self._steps = tape.steps
        self._runs = [tape.measure(interpreter, "time") for _ in range(runs)]
        sleeps = [run[len(tape.steps) :] for run in self._runs]
        # A step's time includes its sleep and our stopwatch, but not asyncio's loop.
        self._loop_us = turn_us - min(sum(step[-1] for step in run) / len(run) for run in sleeps)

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
                min(sum(run[i][-1] for i in piece) for run in self._runs) for piece in pieces
            )
            load[task] = (total_us + self._loop_us * len(mine)) * SLOWDOWN / seconds / 10_000
        return load

    def stalls_ms(self) -> dict[str, float]:
        """The longest gap between polls that each task can cause, bus time included.

        A stretch that no poll of its own precedes may start just as the next poll falls due.
        Each other watcher may then take one ordinary turn before the poll comes.
        """
        stretches: dict[str, list[float]] = defaultdict(list)
        turns: dict[str, list[float]] = defaultdict(list)
        for index, step in enumerate(self._steps):
            if step["mark"] == "boot" or step["wrote"]:
                continue
            spans = [[b - a for a, b in pairwise([0, *run[index]])] for run in self._runs]
            least = [min(column) for column in zip(*spans, strict=True)]
            parts = [us * SLOWDOWN + bus for us, bus in zip(least, step["bus_us"], strict=True)]
            stretches[step["task"]] += [parts[0] + FM_POLL_US, *parts[1:]]
            turns[step["task"]].append(sum(parts) + self._loop_us * SLOWDOWN)
        ordinary = {
            task: sorted(turns[task])[len(turns[task]) // 2] for task in _WATCHERS if turns[task]
        }
        return {
            task: (max(each) + sum(us for other, us in ordinary.items() if other != task)) / 1000
            for task, each in stretches.items()
        }


def idle_allocation(tape: Tape, interpreter: list[str]) -> int | None:
    """Bytes allocated in standby by the tasks that read the bearers; None if heap_lock bit."""
    measured = tape.play(interpreter, "lock", "2M")
    if measured is None:
        return None
    return sum(
        size
        for step, (size,) in zip(tape.steps, measured, strict=False)
        if step["mark"] == "standby" and step["task"] in RECEIVE_TASKS
    )


def heap_kb(tape: Tape, interpreter: list[str], mode: str = "heap") -> dict[str, float]:
    """The most that is alive after any step, for each part of the scenario."""
    peaks: dict[str, float] = defaultdict(float)
    for step, (size,) in zip(tape.steps, tape.measure(interpreter, mode, "600k"), strict=False):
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


def flash_reads(folder: Path, machine: str, interpreter: list[str]) -> dict[str, int]:
    """Reads of a littlefs image: to boot, and the most for any module that is loaded later."""
    image = folder / "littlefs.bin"
    image.write_bytes(flash_image.filesystem(contents.program_files(machine), _FILESYSTEM_BYTES))
    paths = [path for path in device_modules() if not path.endswith("__init__.py")]
    script = SCRIPTS / "flash_reads.py"
    return json.loads(
        subprocess.check_output(
            [*interpreter, "-X", "heapsize=8M", script, image, *map(module_name, paths)]
        )
    )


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
