"""Imports go one way: drivers and codec, the firmware's layers, then the host's tools."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from bongsu.deployment.compiler.bytecode import device_modules, module_name
from bongsu.deployment.compiler.link import resident
from support import ROOT

OURS = {"alertcodec", "si4703", "si468x", "oled", "firmware", "bongsu"}
MAY_IMPORT = {
    "alertcodec": {"alertcodec"},
    "si4703": set(),
    "si468x": {"si468x"},
    "oled": set(),
    "firmware": OURS - {"bongsu"},
}
# Bottom up, as in docs/developer/architecture.md. Those in one row do not know each other.
LAYERS = (
    "overlay board clock",
    "store faults journal",
    "alerts",
    "sources",
    "outputs",
    "owner",
    "ui console state supervisor",
    "radio",
    "start",
)
HEIGHTS = {name: height for height, row in enumerate(LAYERS) for name in row.split()}
STOCK = {
    "array",
    "binascii",
    "collections",
    "gc",
    "json",
    "micropython",
    "os",
    "struct",
    "sys",
    "vfs",
}
HARDWARE_AND_TIME = {"asyncio", "machine", "select", "time"}
SOURCES = {module_name(path): (ROOT / path).read_text("utf-8") for path in device_modules()}


def imported(source, with_types=False):
    """The modules that a source names, by statement or as an overlay."""
    tree = ast.parse(source)
    tree.body = [
        node
        for node in tree.body
        if with_types or not ast.unparse(node).startswith("if TYPE_CHECKING")
    ]
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names):
                inner = (f"{module}.{alias.name}" for alias in names)
                yield from (name if name in SOURCES else module for name in inner)
            case ast.Call(ast.Attribute(ast.Name("overlay"), "load" | "keep"), [name]):
                yield from _named_by(name)


def _named_by(node):
    match node:
        case ast.Constant(name):
            yield name
        case ast.IfExp(_, one, other):
            yield from (*_named_by(one), *_named_by(other))


def packages(source):
    return {name.split(".")[0] for name in imported(source)}


def circle(sources):
    graph = {name: set(imported(source, True)) & set(sources) for name, source in sources.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_the_search_finds_every_kind_of_import():
    source = (
        "import a.b\ndef f():\n from c import d\n overlay.load('e' if d else 'f')\n"
        "if TYPE_CHECKING: import g\nfrom firmware import board"
    )
    assert set(imported(source)) == {"a.b", "c", "e", "f", "firmware.board"}
    assert circle({"g": "import top", "top": source})


@pytest.mark.parametrize("name", SOURCES)
def test_a_device_module_imports_only_downwards_and_only_stock_micropython(name):
    layer, used = name.split(".")[0], packages(SOURCES[name])
    assert used & OURS <= MAY_IMPORT[layer]
    assert used - OURS <= STOCK | HARDWARE_AND_TIME
    assert ("machine" in used) == (name == "firmware.board")
    if layer == "alertcodec" or name.startswith("firmware.alerts"):
        assert not used & HARDWARE_AND_TIME


@pytest.mark.parametrize("name", [name for name in SOURCES if name.startswith("firmware.")])
def test_a_firmware_module_knows_only_its_own_layer_and_those_below(name):
    own = name.split(".")[1]
    known = imported(SOURCES[name], with_types=True)
    others = {each.split(".")[1] for each in known if each.startswith("firmware.")} - {own}
    assert {each for each in others if HEIGHTS[each] >= HEIGHTS[own]} == set()
    if own == "alerts":
        assert not others & {"store", "board"}


def test_no_import_goes_in_a_circle_not_even_for_a_type():
    assert circle(SOURCES) is None


def test_only_the_reader_polls_the_tuner_and_only_overlays_are_untyped():
    firmware = {name: source for name, source in SOURCES.items() if name.startswith("firmware")}
    polling = [name for name, source in firmware.items() if "tuner.poll(" in source]
    assert polling == ["firmware.sources.rds_reader"]
    untyped = {name for name, source in firmware.items() if "import Any" in source}
    assert untyped == {"firmware.overlay", "firmware.store.schema", "firmware.store.values"}


def test_the_entry_points_only_start_the_firmware():
    for name in "boot.py", "main.py":
        assert packages((ROOT / name).read_text("utf-8")) == {"firmware"}


def test_the_chip_models_are_not_built_from_the_drivers():
    for path in (ROOT / "tools/bongsu/simboard").glob("*.py"):
        used = packages(path.read_text("utf-8"))
        assert not used & {"si4703", "si468x", "oled", "firmware"}, path


def test_every_overlay_exists_and_has_no_viper_code():
    """The ESP32 never frees native code, so loading it again and again would use up its RAM."""
    overlays = {
        name
        for source in SOURCES.values()
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "overlay.load"
        for name in _named_by(node.args[0])
    }
    assert "firmware.store.schema" in overlays
    assert not overlays & set(resident(SOURCES))  # those have no file of their own on a board
    for name in overlays:
        assert "@micropython" not in SOURCES[name]
