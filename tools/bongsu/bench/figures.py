"""Runs the benchmarks, and holds their goals."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from bongsu.bench import costs, delays, losses, tapes
from bongsu.bench.replaying import replay_costs
from bongsu.common.errors import UserError
from bongsu.simulation.interpreter import micropython_command


class Goal(NamedTuple):
    limit: float | None  # None for a figure that is only reported
    basis: str
    at_least: bool = False

    def is_met(self, value: float) -> bool:
        if self.limit is None:
            return True
        return value >= self.limit if self.at_least else value <= self.limit


GOALS = {
    "fib_speedup": Goal(10, "measured", at_least=True),
    "rds_group_cost": Goal(1, "measured"),
    "idle_alloc_bytes": Goal(0, "measured"),
    "esp32_load_percent": Goal(15, "estimated"),
    "longest_stall_ms": Goal(None, "estimated"),
    "groups_lost_percent": Goal(1, "estimated"),
    "groups_lost_standby_percent": Goal(0, "estimated"),
    "wake_ms": Goal(50, "simulated"),
    "wake_retune_ms": Goal(150, "simulated"),
    "boot_ms": Goal(1500, "simulated"),
    "detection_vs_ideal": Goal(1.1, "simulated"),
    "heap_kb": Goal(129, "measured"),
    "heap_in_flash_kb": Goal(80, "measured"),
    "heap_standby_kb": Goal(64, "measured"),
    "mpx_realtime": Goal(20, "measured", at_least=True),
}
_STANDBY_S = 16


def measure(quick: bool, on_stage: Callable[[str], None]) -> dict[str, Any]:
    """Each key of GOALS, null where `reasons` says why; and `details`, the profile behind them."""
    figures: dict[str, Any] = {**dict.fromkeys(GOALS), "reasons": {}, "details": {}}
    with tempfile.TemporaryDirectory(prefix="bongsu-bench-") as name:
        folder = Path(name)
        on_stage("time")
        _time(figures, folder, quick)
        on_stage("heap")
        _heap(figures, folder, quick)
        on_stage("delays")
        table = figures["details"]["detection"] = delays.detection(24 if quick else 100)
        ratios = [row["ours_ms"] / row["ideal_ms"] for rows in table.values() for row in rows]
        figures.update(
            detection_vs_ideal=round(max(ratios), 3),
            wake_ms=delays.wake_ms(retune=False),
            wake_retune_ms=delays.wake_ms(retune=True),
            boot_ms=delays.boot_ms(),
        )
        on_stage("multiplex")
        _multiplex(figures, quick)
        if not quick and os.name == "posix":
            on_stage("replay")
            for minutes in 6, 60:
                figures["details"][f"replay_{minutes}_min"] = replay_costs(folder, minutes)
    return figures


def _record(figures: dict, keys: tuple, folder: Path, command: list[str]) -> dict[str, tapes.Tape]:
    """A tape for each way in which T-DMB can come; none if the interpreter cannot play them."""
    machine = tapes.architecture(command)
    if not machine:
        figures["reasons"].update(dict.fromkeys(keys, "this MicroPython has no x86 viper emitter"))
        return {}
    return {
        route: tapes.record(folder / route, machine, route == "si468x", _STANDBY_S)
        for route in ("feed", "si468x")
    }


def _time(figures: dict, folder: Path, quick: bool) -> None:
    command, details = micropython_command(), figures["details"]
    recorded = _record(figures, tuple(GOALS)[:7], folder / "time", command)
    if not recorded:
        return
    paths = costs.hot_paths(recorded["feed"], command, 100 if quick else 200)
    details["host_us"] = _rounded(paths, 2)
    figures["fib_speedup"] = round(paths["baseline_fib_us"] / paths["fib_us"], 1)
    figures["rds_group_cost"] = round(paths["rds_group_us"] / paths["baseline_fib_us"], 2)
    loads, allocated = {}, []
    for route, tape in recorded.items():
        timing = costs.Timing(tape, command, 24 if quick else 40, paths["asyncio_turn_us"])
        loads[route] = _rounded(timing.load_by_task(_STANDBY_S), 1)
        allocated.append(costs.idle_allocation(tape, command))
    details["load_percent"] = loads
    _losses(figures, folder / "losses", command, quick)
    figures["esp32_load_percent"] = round(max(sum(each.values()) for each in loads.values()), 1)
    if None in allocated:
        figures["reasons"]["idle_alloc_bytes"] = "the receive path failed under heap_lock"
    else:
        figures["idle_alloc_bytes"] = max(size or 0 for size in allocated)


def _losses(figures: dict, folder: Path, command: list[str], quick: bool) -> None:
    found = losses.pauses(folder, command)
    timing = losses.pace(found)
    lost = losses.lost_percent(timing, _STANDBY_S)
    figures.update(
        groups_lost_percent=lost["busy"],
        groups_lost_standby_percent=lost["standby"],
        longest_stall_ms=round(max(lost["stalls_ms"].values()), 1),
    )
    slowest = max(each["import_reads"] for each in found["modules"].values())
    reads = {"boot": found["boot_reads"], "plain_import": slowest}
    figures["details"].update(stall_ms=_rounded(lost["stalls_ms"], 1), flash_reads=reads)
    if not quick:
        otherwise = {
            "plain_imports": {"overlays_us": {}},
            "slow_collector": {"collect_us": found["collect_us"] * costs.SLOWDOWN},
        }
        figures["details"]["groups_lost_percent_with"] = {
            name: losses.lost_percent(timing | change, _STANDBY_S)
            for name, change in otherwise.items()
        }


def _multiplex(figures: dict, quick: bool) -> None:
    try:
        from bongsu.bench import multiplex  # it needs the extra `sdr`
    except UserError as error:
        figures["reasons"]["mpx_realtime"] = error.message
    else:
        figures["mpx_realtime"], figures["details"]["multiplex"] = multiplex.measure(quick)


def _heap(figures: dict, folder: Path, quick: bool) -> None:
    keys = "heap_kb", "heap_in_flash_kb", "heap_standby_kb"
    command = micropython_command("BONGSU_MICROPYTHON_32")
    if not tapes.is_32_bit(command):
        reason = "needs 32-bit MicroPython: run make bench, or set BONGSU_MICROPYTHON_32"
        figures["reasons"].update(dict.fromkeys(keys, reason))
        return
    if recorded := _record(figures, keys, folder / "heap", command):
        peaks = {
            route: _rounded(costs.heap_kb(tape, command), 1) for route, tape in recorded.items()
        }
        figures["details"]["heap_kb"] = peaks
        figures["heap_kb"] = max(max(each.values()) for each in peaks.values())
        figures["heap_standby_kb"] = max(each["standby"] for each in peaks.values())
        in_place = _rounded(costs.heap_kb(recorded["si468x"], command, "rom"), 1)
        figures["details"]["heap_with_code_in_flash_kb"] = in_place
        figures["heap_in_flash_kb"] = max(in_place.values())
        if not quick:
            at_loads = costs.heap_kb(recorded["si468x"], command, "loads")
            figures["details"]["heap_within_steps_kb"] = _rounded(at_loads, 1)
            figures["details"]["code_kb"] = _rounded(costs.code_kb(recorded["si468x"], command), 1)
            smallest = {
                route: costs.smallest_heap_kb(tape, command) for route, tape in recorded.items()
            }
            figures["details"]["smallest_heap_kb"] = smallest


def _rounded(values: dict[str, float], digits: int) -> dict[str, float]:
    return {name: round(value, digits) for name, value in values.items()}
