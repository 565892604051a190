"""The benchmarks' own machinery, and the goals that need no stopwatch."""

import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from bongsu.bench import costs, delays, figures, losses, tapes
from bongsu.bench.plot import detection_svg
from bongsu.commands import bench
from bongsu.simulation.interpreter import micropython_command


@pytest.fixture(scope="module", params=["feed", "si468x"])
def tape(request, tmp_path_factory):
    machine = tapes.architecture(micropython_command()) or pytest.skip("no x86 viper emitter")
    return tapes.record(tmp_path_factory.mktemp("tape"), machine, request.param == "si468x", 4)


def test_the_compiled_firmware_follows_the_tape_and_idles_under_heap_lock(tape):
    standby = {step["task"] for step in tape.steps if step["mark"] == "standby"}
    assert {"timer", "fm", "feed"} <= standby
    assert costs.idle_allocation(tape, micropython_command()) == 0


def test_the_scenario_has_three_alarms_and_saves_from_the_menus(tape):
    tape.measure(micropython_command(), "fit", "2M")
    data = tape.folder / "flash" / "data"
    log = [json.loads(line) for line in (data / "log.jsonl").read_text("utf-8").splitlines()]
    alarms = [record for record in log if record.get("action") == "alarm"]
    assert {record["bearer"] for record in alarms} == {"fm", "dmb", "cable"}
    assert {len(record["regions"]) for record in alarms} >= {5, 16}
    assert min(len(record["text"]) for record in alarms if record["text"]) > 120
    settings = json.loads((data / "settings.json").read_text("utf-8"))
    assert settings["alert_volume"] != 12
    assert len(settings["regions"]) == 8
    assert settings["regions"] != tapes.OWN_REGIONS


def test_a_heap_that_is_too_small_does_not_get_through(tape):
    assert tape.play(micropython_command(), "fit", "64k") is None


def test_the_goals_in_simulated_time():
    assert delays.boot_ms() <= figures.GOALS["boot_ms"].limit
    assert 0 < delays.wake_ms(retune=False) <= figures.GOALS["wake_ms"].limit
    assert 60 < delays.wake_ms(retune=True) <= figures.GOALS["wake_retune_ms"].limit


def test_nothing_is_faster_than_the_ideal_receiver_and_the_plot_shows_every_point():
    table = delays.detection(trials=2)
    rows = [row for rows in table.values() for row in rows]
    assert all(0 <= row["ours_ms"] - row["ideal_ms"] <= 60 for row in rows)
    circles = ElementTree.fromstring(detection_svg(table)).findall(".//{*}circle")
    assert len(circles) == len(rows) == 10


def test_without_a_32_bit_interpreter_the_heap_is_null_with_the_reason(monkeypatch, tmp_path):
    monkeypatch.setattr(tapes, "is_32_bit", lambda command: False)
    found = {**dict.fromkeys(figures.GOALS, 1), "heap_kb": None, "reasons": {}, "details": {}}
    figures._heap(found, tmp_path, quick=True)
    monkeypatch.setattr(bench, "measure", lambda quick, on_stage: found)
    printed = " ".join(CliRunner().invoke(bench.command, []).output.split())
    assert "heap_kb null ≤ 129 needs 32-bit MicroPython" in printed
    assert "fib_speedup 1 ≥ 10 missed" in printed


def test_no_group_is_lost_in_standby_and_only_a_long_stretch_loses_any():
    timing = {"line_us": 15, "walk_us": 5000, "collect_us": 10_000}
    brisk = losses.losses(timing | {"write_us": 15_000}, False, 4)
    assert [part["lost"] for part in brisk.values()] == [0, 0, 0]
    slow = losses.losses(timing | {"write_us": 150_000}, False, 4)
    assert slow["standby"]["lost"] == 0 < slow["menus"]["lost"]
    assert slow["menus"]["stalls_ms"]["write"] == 150
