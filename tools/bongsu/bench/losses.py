"""How many RDS groups the radio loses once its own work takes time, and what holds the timer off.

The stretches are measured or counted on the host, turned into an ESP32's time by the guesses
below, and then charged to the firmware on the simulated board.
"""

import json
import subprocess
from itertools import chain
from pathlib import Path
from typing import Any

from bongsu.bench import tapes
from bongsu.bench.costs import SLOWDOWN
from bongsu.common.units import GROUP_US
from bongsu.deployment import contents, flash_image
from bongsu.deployment.compiler.bytecode import write_device_files
from bongsu.simulation.simulator import Simulator

_LINE_US = 15  # makes standby as heavy as `esp32_load_percent` finds it
_PHASES = (-1, 0, 1)  # added to that, so that the stretches meet the groups at other moments
_READ_US = 80  # one small read of the flash by littlefs; a guess, from 50 to 110
_WRITE_US = 80_000  # erasing and writing 4 kB, as reported in MicroPython's issue 3782
_COLLECT_US = 10_000  # a guess: five times what its issue 8428 reports, since our heap is full
_FILESYSTEM_BYTES = 2 << 20


def pauses(folder: Path, interpreter: list[str]) -> dict[str, Any]:
    """What `on_micropython/pauses.py` finds."""
    machine = tapes.architecture(interpreter)
    write_device_files(folder, machine)
    files = {**contents.program_files(machine), "data/settings.json": bytes(900)}
    (folder / "image").write_bytes(flash_image.filesystem(files, _FILESYSTEM_BYTES))
    paths = [path for path in files if path.endswith(".mpy") and "__init__" not in path]
    command = [
        *interpreter,
        "-X",
        "heapsize=700k",
        str(tapes.SCRIPTS / "pauses.py"),
        "image",
        *paths,
    ]
    return json.loads(subprocess.check_output(command, cwd=folder))


def pace(found: dict[str, Any]) -> dict[str, Any]:
    """The arguments for the simulated board."""
    modules = found["modules"].items()
    return {
        "line_us": _LINE_US,
        "imports_us": {
            name: each["import_reads"] * _READ_US + each["load_us"] * SLOWDOWN
            for name, each in modules
        },
        # One walk to open the file; then its bytes are read, and loaded.
        "overlays_us": {
            name: [
                each["open_reads"] * _READ_US,
                each["content_reads"] * _READ_US + each["load_us"] * SLOWDOWN,
            ]
            for name, each in modules
        },
        "walk_us": found["walk_reads"] * _READ_US,
        "write_us": _WRITE_US,
        "collect_us": _COLLECT_US,
    }


def lost_percent(timing: dict[str, Any], standby_s: int) -> dict[str, Any]:
    """The worse of the two ways in which T-DMB can come, and the longest stretch of each kind."""
    routes = [
        [
            losses(timing | {"line_us": timing["line_us"] + more_us}, chip, standby_s)
            for more_us in _PHASES
        ]
        for chip in (False, True)
    ]
    stalls_ms: dict[str, float] = {}
    for part in (part for runs in routes for run in runs for part in run.values()):
        stalls_ms |= {k: max(ms, stalls_ms.get(k, 0)) for k, ms in part["stalls_ms"].items()}
    return {
        "standby": max(_percent(runs, "standby") for runs in routes),
        "busy": max(_percent(runs, "alerts", "menus") for runs in routes),
        "stalls_ms": stalls_ms,
    }


def _percent(runs: list[dict], *names: str) -> float:
    parts = [run[name] for run in runs for name in names]
    lost, groups = (sum(part[count] for part in parts) for count in ("lost", "groups"))
    return round(100 * lost / groups, 2)


def losses(timing: dict[str, Any], chip: bool, standby_s: int) -> dict[str, dict]:
    """For each part of the scenario: its groups, those lost, and its longest stretches in ms."""
    parts: dict[str, dict] = {}
    with Simulator("cpython", tapes.SETTINGS, dab={} if chip else None, pace=timing) as radio:
        name, start_ms, lost_before = "boot", 0, 0
        for following in chain(tapes.scenario(radio, chip, standby_s), ["end"]):
            lost = radio.look()["groups_lost"]
            stalls = {kind: us / 1000 for kind, us in radio.call("take_stalls").items()}
            groups = (radio.now_ms - start_ms) * 1000 // GROUP_US
            parts[name] = {"groups": groups, "lost": lost - lost_before, "stalls_ms": stalls}
            name, start_ms, lost_before = following, radio.now_ms, lost
        parts["menus"]["lost"] += radio.command("status")["counts"]["rds_overrun"]
    del parts["boot"]
    return parts
