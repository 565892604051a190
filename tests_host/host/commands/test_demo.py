"""`bongsu demo`, as a newcomer runs it."""

import re

import pytest

from bongsu.simulation import scenarios
from support import bongsu
from support.commands import run


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_the_tour_needs_no_files_and_shows_each_bearer_and_a_whole_raid(runtime, tmp_path):
    result = bongsu("demo", *["--runtime", runtime] * (runtime != "cpython"), cwd=tmp_path)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (0, "", [])
    rows = re.findall(r"^ +\d:\d\d\.\d{3} (\w+) +(\w+)", result.stdout, re.MULTILINE)
    expected = [("radio", "standby"), ("test", "FM"), ("radio", "standby"), ("end", "FM")]
    expected += [("radio", "standby"), ("icon", "DMB"), ("end", "DMB")]
    alarm = [("radio", "on"), ("buzzer", "sounds")]
    for bearer in "FM", "CABLE":
        expected += [("ALARM", bearer), *alarm, ("end", bearer), ("radio", "standby")]
    notice, end, chime = ("notice", "DMB"), ("end", "DMB"), ("buzzer", "sounds")
    expected += [("ALARM", "DMB"), *alarm, end]  # the raid, which outlasts its transmission
    expected += [notice, end, ("radio", "standby"), end, notice, end, chime, end]
    assert re.search(r"AL1 .*: step\s+down.*AL2 .*: all-clear", result.stdout, re.DOTALL)
    assert [row for row in rows if row[0] != "update"] == expected
    assert f"on {runtime} with simulated chips" in result.stdout


def test_jeju_tells_the_experiment_for_each_site_by_each_method(monkeypatch):
    """test_locator.py runs the experiment itself, which takes a second each time."""

    def experiment(runtime, site, method):
        yield {"type": "fault", "t_ms": 300_000, "fault": runtime, "detail": f"{site}/{method}"}

    monkeypatch.setattr(scenarios, "jeju_experiment", experiment)
    result = run("demo", "jeju")
    assert result.exit_code == 0
    assert re.findall(r"5:00\.000 fault +cpython: (.+)/(\w+)", result.output) == [
        (site, method) for method in ("table", "position") for site in scenarios.SITES
    ]
