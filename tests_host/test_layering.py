"""Imports go one way: drivers and codec, then firmware, then the host's tools."""

import ast

import pytest

from bongsu.bytecode import device_modules, module_name
from support import ROOT

OURS = {"alertcodec", "si4703", "si468x", "oled", "firmware", "bongsu"}
MAY_IMPORT = {
    "alertcodec": {"alertcodec"},
    "si4703": set(),
    "si468x": {"si468x"},
    "oled": set(),
    "firmware": OURS - {"bongsu"},
}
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
POLICY = [
    f"firmware/{name}.py"
    for name in ("policy", "entry", "rules", "handled", "joining", "endings", "coverage")
]


def imported(source):
    """The modules that a source loads when it runs, by statement or through an overlay."""
    tree = ast.parse(source)
    tree.body = [
        node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")
    ]
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module):
                yield module
            case ast.Call(
                ast.Attribute(ast.Name("overlay"), "load" | "keep"), [ast.Constant(name)]
            ):
                yield name


def packages(path):
    return {name.split(".")[0] for name in imported((ROOT / path).read_text(encoding="utf-8"))}


def test_the_search_finds_every_kind_of_import():
    source = (
        "import a.b\ndef f():\n from c import d\n overlay.load('e')\nif TYPE_CHECKING: import g"
    )
    assert set(imported(source)) == {"a.b", "c", "e"}


@pytest.mark.parametrize("path", device_modules())
def test_a_device_module_imports_only_downwards_and_only_stock_micropython(path):
    layer = module_name(path).split(".")[0]
    used = packages(path)
    assert used & OURS <= MAY_IMPORT[layer]
    assert used - OURS <= STOCK | HARDWARE_AND_TIME
    assert ("machine" in used) == (path == "firmware/board.py")
    if layer == "alertcodec" or path in POLICY:
        assert not used & HARDWARE_AND_TIME


def test_the_entry_points_only_start_the_firmware():
    assert packages("boot.py") == packages("main.py") == {"firmware"}


def test_the_policy_knows_no_source_output_or_store():
    for path in POLICY:
        ours = {name for name in imported((ROOT / path).read_text("utf-8")) if "firmware" in name}
        assert ours <= set(map(module_name, POLICY))


def test_the_chip_models_are_not_built_from_the_drivers():
    for path in (ROOT / "tools/bongsu/simboard").glob("*.py"):
        assert not packages(path) & {"si4703", "si468x", "oled", "firmware"}, path


def test_every_overlay_exists_and_has_no_viper_code():
    """The ESP32 never frees native code, so loading it again and again would use up its RAM."""
    sources = [(ROOT / path).read_text(encoding="utf-8") for path in device_modules()]
    overlays = {
        node.args[0].value
        for source in sources
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) == "overlay.load"
        and isinstance(node.args[0], ast.Constant)
    }
    assert "firmware.schema" in overlays
    for name in overlays:
        folder = ROOT if name.startswith("firmware") else ROOT / "lib"
        assert "@micropython" not in (folder / f"{name.replace('.', '/')}.py").read_text("utf-8")
