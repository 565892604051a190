"""Lets one source serve as viper code on MicroPython and as plain Python on CPython.

MicroPython's compiler acts on `const`, `@micropython.viper` and the pointer casts by name,
so these stand-ins only ever run on CPython. Viper integers are 32 bits wide: mask anything
that could grow past that, and both interpreters give the same result.

For the ESP32, MicroPython 1.25.0 compiles `pointer[1] = value` into a store of the wrong
register, as it does any constant index but 0. Write `pointer[zero + 1]`, with a variable `zero`.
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
