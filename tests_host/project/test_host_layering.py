"""The host's packages are layers, and what users run never needs what maintainers run."""

import ast

import pytest

from support import ROOT

PACKAGE = ROOT / "tools" / "bongsu"
# From the bottom up. Those in one row do not know each other.
LAYERS = (
    "common simboard",
    "configuration",
    "formats",
    "simulation deployment",
    "live bench",
    "terminal",
    "commands",
    "maintenance",
)
HEIGHTS = {name: height for height, row in enumerate(LAYERS) for name in row.split()}
LOOSE = {"__init__", "__main__", "cli", "former_names"}


def packages_used(*paths):
    """Also inside functions. A former name counts as a package of no layer."""
    names = []
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("bongsu.")}


def test_the_search_finds_every_kind_of_import(tmp_path):
    path = tmp_path / "module.py"
    path.write_text("import os, bongsu.a.b\ndef f(): from bongsu import c\nfrom bongsu.d import e")
    assert packages_used(path) == {"a", "c", "d"}


def test_every_module_has_its_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(HEIGHTS)
    assert {path.stem for path in PACKAGE.glob("*.py")} == LOOSE


@pytest.mark.parametrize("name", HEIGHTS)
def test_a_package_imports_only_those_below_it(name):
    below = {each for each in HEIGHTS if HEIGHTS[each] < HEIGHTS[name]}
    assert packages_used(*(PACKAGE / name).rglob("*.py")) <= {name, *below}


def test_no_command_leads_to_the_maintainers_code():
    assert max(HEIGHTS, key=HEIGHTS.get) == "maintenance"
    assert packages_used(*PACKAGE.glob("*.py")) <= {"commands", *LOOSE}
