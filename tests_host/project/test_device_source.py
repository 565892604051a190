"""What device code must not contain, since it would go wrong only on a board."""

import ast

import pytest

from bongsu.deployment.compiler.bytecode import ENTRY_POINTS, device_modules
from support import ROOT


def floats_and_epochs(source):
    """The lines that would make a float, or ask the interpreter for the date."""
    ticks = ("ticks_ms", "ticks_us", "ticks_add", "ticks_diff", "sleep_ms", "sleep_us")
    lines = []
    for node in ast.walk(ast.parse(source)):
        owner = getattr(getattr(node, "value", None), "id", "")
        if (
            (isinstance(node, ast.Constant) and isinstance(node.value, float | complex))
            or isinstance(getattr(node, "op", None), ast.Div)
            or (isinstance(node, ast.Name) and node.id in ("float", "math"))
            or (isinstance(node, ast.ImportFrom) and node.module in ("time", "math", "datetime"))
            or (isinstance(node, ast.Attribute) and owner == "time" and node.attr not in ticks)
            or (isinstance(node, ast.Attribute) and node.attr in ("datetime", "sleep"))
        ):
            lines.append(node.lineno)
    return lines


def test_device_code_has_no_float_and_no_epoch():
    found = {
        name: floats_and_epochs((ROOT / name).read_text("utf-8"))
        for name in (*ENTRY_POINTS, *device_modules())
    }
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "source", ["a = 0.5", "a /= 2", "float(a)", "time.time()", "from time import gmtime"]
)
def test_that_check_can_fail(source):
    assert floats_and_epochs(source) == [1]


def constant_stores(source):
    """Where viper code stores at a constant index other than 0."""
    tree = ast.parse(source)
    constants = {
        node.targets[0].id: node.value.args[0]
        for node in tree.body
        if isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("const(")
    }
    for function in ast.walk(tree):
        if "viper" in "".join(map(ast.unparse, getattr(function, "decorator_list", ()))):
            for node in ast.walk(function):
                if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
                    names = {each.id for each in ast.walk(node.slice) if hasattr(each, "id")}
                    index = constants.get(ast.unparse(node.slice), node.slice)
                    if names <= constants.keys() and ast.unparse(index) != "0":
                        yield ast.unparse(node)


def test_viper_code_avoids_the_store_that_micropython_1_25_miscompiles_for_the_esp32():
    sample = "A = const(0)\nB = const(2)\n@viper\ndef f(p, i): p[A] = p[B] = p[1] = p[i + B] = 0"
    assert list(constant_stores(sample)) == ["p[B]", "p[1]"]
    for path in device_modules():
        assert not list(constant_stores((ROOT / path).read_text("utf-8"))), path
