"""`bongsu demo`, as a newcomer runs it."""

import re

import pytest
from click.testing import CliRunner

from bongsu import scenarios
from bongsu.cli import main
from support import bongsu


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_the_tour_needs_no_files_and_goes_back_to_standby_after_each_bearer(runtime, tmp_path):
    result = bongsu("demo", *["--runtime", runtime] * (runtime != "cpython"), cwd=tmp_path)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (0, "", [])
    rows = re.findall(r"^ +\d:\d\d\.\d{3} (\w+) +(\w+)", result.stdout, re.MULTILINE)
    expected = [("radio", "standby"), ("test", "FM"), ("radio", "standby"), ("end", "FM")]
    expected += [("radio", "standby"), ("icon", "DMB"), ("end", "DMB")]
    for bearer in "FM", "DMB", "CABLE":
        expected += [("ALARM", bearer), ("radio", "on"), ("buzzer", "sounds")]
        expected += [("end", bearer), ("radio", "standby")]
    assert [row for row in rows if row[0] != "update"] == expected
    assert f"on {runtime} with simulated chips" in result.stdout


def test_jeju_tells_the_experiment_by_each_method(monkeypatch):
    monkeypatch.setattr(scenarios, "SITES", {"서귀포": scenarios.SITES["서귀포"]})
    result = CliRunner().invoke(main, ["demo", "jeju"])
    assert result.exit_code == 0
    assert re.findall(r"located by (\w+)", result.output) == ["table", "position"]
    assert re.findall(r"(\d):00\.\d+ (ALARM|notice) +DMB (\w+)", result.output) == 2 * [
        ("5", "ALARM", "CFW"),
        ("8", "notice", "CFA"),
    ]
