"""No input to a parser, the feed link or the console may raise, hang or make anything grow."""

import os
import re
import subprocess
import sys

import pytest

from support import ROOT
from trials import LONG, sized

# Inputs for atheris. The replay takes a tenth as many, and in the quick form one in 125.
RUNS = {
    "Rds": 10_000,
    "FmBytes": 20_000,
    "Fibs": 20_000,
    "Transmitters": 10_000,
    "Cable": 10_000,
    "Text": 20_000,
    "RegionSearch": 20_000,
    "Captures": 10_000,
    "FeedLink": 10_000,
    "Console": 20_000,
}
GROWTH_BYTES = 24_000  # on CPython; bounded lists are fuller at one moment than at another


def fuzzer(folder, *arguments):
    paths = os.pathsep.join(str(ROOT / name) for name in ("tests_host", "lib", "tools"))
    return subprocess.run(
        [sys.executable, "-m", "trials.fuzzer", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": paths, "PYTHONHASHSEED": "0"},
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=3600,
    )


@pytest.mark.parametrize("target", RUNS)
def test_no_exception_hang_or_growth(target, tmp_path, figures):
    if LONG:
        result = fuzzer(tmp_path, "explore", target, RUNS[target])
        assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-1000:]
        runs, edges = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", result.stderr).groups()
        figures(**{f"{target}_inputs": int(runs), f"{target}_edges": int(edges)})
    result = fuzzer(tmp_path, "replay", target, RUNS[target] // sized(125, 10))
    assert result.returncode == 0, result.stderr[-3000:]
    figures(most_growth_bytes=int(result.stdout))
    assert int(result.stdout) < GROWTH_BYTES


def test_a_leak_is_caught(tmp_path):
    assert int(fuzzer(tmp_path, "replay", "Leaky", 80).stdout) > GROWTH_BYTES


def test_a_careless_parser_is_caught(tmp_path):
    result = fuzzer(tmp_path, sized("replay", "explore"), "Fragile", 20_000)
    assert result.returncode and "IndexError" in result.stdout + result.stderr
