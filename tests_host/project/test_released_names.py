"""A program written against a release finds its modules and names in every later one."""

import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

import bongsu
from bongsu.deployment.wiring import signals
from bongsu.former_names import todays_name
from support import ROOT, SAMPLES, on_micropython

LISTING = (SAMPLES / "names-0.1.0.txt").read_text("utf-8")
RELEASED = {
    module: names.split()
    for module, names in re.findall(r"^([\w.]+):(.*(?:\n .*)*)", LISTING, re.MULTILINE)
}
# What no program could import even then, since importing it runs it or needs a board.
SCRIPTS = re.compile(r".*\.__main__|bongsu\.bench\.on_micropython\..*|.*\.on_board")
GONE = {
    "bongsu.deployment.diagram": "it drew the manual's wiring picture, which is now a schematic",
    "bongsu.bench.costs.FM_POLL_US": "a timer reads the tuner, so no task has this period",
    "bongsu.bench.costs.Timing.stalls_ms": "it measured the delay to that task's polls",
    "bongsu.bench.costs.flash_reads": "it counted the reads between those polls",
    "alertcodec.cable.receiver.CableDecoder.breathe": "an empty hook for those polls",
}
TABLES_EXTRA = ("koroman", "pyarrow", "shapely")
IMPORTABLE = [name for name in RELEASED if not SCRIPTS.fullmatch(name) and name not in GONE]
ON_THE_DEVICE = [name for name in IMPORTABLE if not name.startswith("bongsu")]
ON_THE_HOST = [name for name in IMPORTABLE if name.startswith(("bongsu", "alertcodec"))]

MISSING = """
import sys
for path in sys.argv[1:]:
    module, name = path.split(":")
    found = __import__(module, None, None, ("__name__",))
    try:
        for part in name.split("."):
            found = getattr(found, part)
    except AttributeError:
        print(module + "." + name)
"""


def has(module, name):
    first, _, member = name.partition(".")
    if not hasattr(module, first):
        return False
    owner = getattr(module, first)
    return not member or hasattr(owner, member) or member in owner.__annotations__


@pytest.mark.parametrize("name", ON_THE_HOST)
def test_a_released_module_is_todays_module_and_has_its_names(name):
    try:
        module = import_module(name)
    except ModuleNotFoundError as error:
        if name.startswith("bongsu.builders.") and error.name in TABLES_EXTRA:
            pytest.skip("needs the tables extra, as it did in the release")
        raise
    assert module is import_module(todays_name(name) or name)
    assert module.__name__ == module.__spec__.name == (todays_name(name) or name)
    missing = {f"{name}.{each}" for each in RELEASED[name] if not has(module, each)}
    assert missing == {f"{name}.{each}" for each in RELEASED[name]} & set(GONE)


def test_the_codec_and_the_drivers_have_their_names_on_micropython():
    paths = [f"{module}:{name}" for module in ON_THE_DEVICE for name in RELEASED[module]]
    assert "si4703:Si4703.poll" in paths
    missing = on_micropython(MISSING, *paths).split()
    assert set(missing) == {name for name in GONE if not name.startswith("bongsu")}


def test_a_former_path_works_as_a_programs_first_import():
    script = (
        "import bongsu.captures.eti; from bongsu import simulator; import sys;"
        "assert bongsu.captures.eti is sys.modules['bongsu.formats.captures.eti'];"
        "assert simulator.Simulator and bongsu.errors.UserError"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)


def test_what_never_existed_is_still_an_error():
    assert not hasattr(bongsu, "nothing")
    with pytest.raises(ModuleNotFoundError, match=r"bongsu\.captures\.nothing"):
        import_module("bongsu.captures.nothing")


def test_the_released_pin_map_is_there():
    assert (signals()["FEED_RX"].gpio, signals()["STATUS_LED"].gpio) == (16, 15)


@pytest.mark.parametrize("name", ["builders", "manual", "deployment.generated"])
def test_a_released_entry_runs_todays_script(name, tmp_path):
    """In a copy where each script only says who it is: the real ones write into the checkout."""
    shutil.copytree(ROOT / "tools" / "bongsu", tmp_path / "bongsu")
    path = tmp_path / todays_name(f"bongsu.{name}").replace(".", "/")
    script = path / "__main__.py" if path.is_dir() else path.with_suffix(".py")
    assert script.exists()
    script.write_text("print(__name__, __file__)")
    command = [sys.executable, "-m", f"bongsu.{name}"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    output = subprocess.check_output(command, env=environment, text=True)
    assert output.strip() == f"__main__ {script}"
