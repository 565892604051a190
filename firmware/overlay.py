"""Loads code that is needed only now and then, so that it does not stay on the heap."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# MicroPython looks through the flash for these on every import, unless it finds them here.
for _name in "array", "binascii", "json", "os", "struct", "time":
    sys.modules[_name] = __import__(_name)


def breathe() -> None:
    """Called in work that cannot await, such as loading. The radio polls its FM tuner here."""


def load(name: str) -> "Any":
    """Import a module that lives only as long as the caller holds it.

    Not for modules with viper code: the ESP32 never frees the memory that native code takes.
    """
    breathe()
    module = __import__(name, None, None, ("__name__",))
    breathe()
    package, _, leaf = name.rpartition(".")
    del sys.modules[name]
    delattr(sys.modules[package], leaf)
    return module
