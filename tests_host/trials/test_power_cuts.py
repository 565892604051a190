"""A power cut at any moment of a save leaves the old state or the new, and the next save works."""

import json

import pytest

from support import ROOT, on_micropython
from trials import sized

SAVES = sized(
    {"settings": 2, "state": 2, "new_log": 2, "fault_log": 2, "tii": 2},
    {"settings": 30, "state": 30, "new_log": 10, "fault_log": 30, "alert_log": 1, "tii": 30},
)
SCRIPT = """
import sys
sys.path[:] = [path for path in sys.path if path] + [sys.argv[1]]  # the folder will change
import power_cuts
power_cuts.main(sys.argv[2], int(sys.argv[3]))
"""


def cut(store, saves):
    folder = ROOT / "tests_host" / "trials"
    return json.loads(on_micropython(SCRIPT, folder, store, saves, heap="32M"))


@pytest.mark.parametrize("store", SAVES)
def test_every_cut_leaves_old_or_new(store, figures):
    counts = cut(store, SAVES[store])
    figures(**{f"{store}_{name}": count for name, count in counts.items()})
    assert counts["wrong"] == 0
    assert counts["old"] > counts["saves"]
    assert bool(counts["rotations"]) == (store in ("fault_log", "alert_log"))


def test_a_naive_save_is_caught(figures):
    counts = cut("naive", 1)
    figures(cuts=counts["old"] + counts["new"] + counts["wrong"], wrong=counts["wrong"])
    assert counts["wrong"]
