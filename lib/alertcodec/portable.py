"""Lets one source serve as viper code on MicroPython and as plain Python on CPython.

MicroPython's compiler acts on `const`, `@micropython.viper` and the pointer casts by name,
so these stand-ins only ever run on CPython. Viper integers are 32 bits wide: mask anything
that could grow past that, and both interpreters give the same result.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    Value = TypeVar("Value")
    Buffer = bytes | bytearray | memoryview


def const(value: "Value") -> "Value":
    return value


ptr8: "Any" = const
ptr16: "Any" = const
ptr32: "Any" = const


class micropython:
    viper = staticmethod(const)
