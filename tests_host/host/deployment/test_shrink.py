"""Shortening names for the device changes nothing that a program can see."""

import ast

import pytest

from bongsu.deployment.compiler.bytecode import device_modules
from bongsu.deployment.compiler.shrink import keywords_in, shrink
from support import ROOT

SOURCE = """
from micropython import const
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
_FACTOR = 3

class Scale:
    def __init__(self, offset: "Any", sign=1):
        self._offset, self.label = offset * sign, "_offset 가"
    def apply(self, value):
        a = 1
        return [_times(value) + self._offset + a for _ in "가나"]

def _times(amount):
    return amount * _FACTOR

result = Scale(2, sign=-1).apply(5), Scale(0).label
"""


@pytest.mark.parametrize("library", [False, True])
def test_the_result_is_the_same(library):
    shrunk = shrink(SOURCE, keywords_in(SOURCE), library)
    scope = {}
    exec(shrunk, scope)
    assert scope["result"] == ([14, 14], "_offset 가")
    assert not {"_times", "_FACTOR", "TYPE_CHECKING", "const"} & set(scope)
    assert "amount" not in shrunk
    assert ("value" in shrunk) == library  # outsiders may pass it by keyword
    assert shrunk.count("\n") == SOURCE.count("\n")


@pytest.mark.parametrize("path", device_modules())
def test_no_module_reaches_for_a_private_name_of_another(path):
    """Each module's private names are shortened on their own, so this would break."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        match node:
            case ast.Attribute(attr=name, ctx=ast.Store()) | ast.Name(name, ast.Store()):
                defined.add(name)
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                defined.add(name)
            case ast.Attribute(attr=name) | ast.alias(name):
                used.add(name)
    assert not {name for name in used - defined if name[0] == "_" and name[-2:] != "__"}
