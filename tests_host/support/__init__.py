"""Helpers that many test files share."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from alertcodec.alert import Listener
from bongsu.simulation.interpreter import micropython_command

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests_host" / "samples"
BONGSU = (sys.executable, "-m", "bongsu")
# Off-air captures belong to others and are not in the repository; see docs/developer/README.md.
CAPTURES = Path(os.environ.get("BONGSU_CAPTURES", ROOT.parent / "shared" / "data"))


def capture(name):
    path = CAPTURES / name
    if not path.exists():
        pytest.skip(f"the capture {name} is absent; BONGSU_CAPTURES names its folder")
    return path


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def wait_until(condition):
    deadline_s = time.monotonic() + 90  # reached only by a test that fails
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.002)
    return result


def bongsu(*arguments, **options):
    """Run the command as a user would."""
    command = [*BONGSU, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


def on_micropython(script, *arguments, heap="8M"):
    """Run a script on the real interpreter, from the project's root, and return its output."""
    result = subprocess.run(
        [*micropython_command(), "-X", f"heapsize={heap}", "-c", script, *map(str, arguments)],
        env={**os.environ, "MICROPYPATH": f".frozen:{ROOT}:{ROOT}/lib:{ROOT}/tools"},
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


class Recorder(Listener):
    def __init__(self):
        self.alerts, self.repeats, self.ends = [], [], []

    def heard(self, alert):
        self.alerts.append(alert)

    def repeated(self, key):
        self.repeats.append(key)

    def ended(self, prefix, reason):
        self.ends.append((prefix, reason))
