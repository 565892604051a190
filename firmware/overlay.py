"""Keeps seldom-used code off the heap, into which MicroPython copies each module it imports."""

import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

_MOUNT_POINT = const("/m")
_ENOENT = const(2)
_REGULAR_FILE = const(0x8000)

# MicroPython looks through the flash for these on every import, unless it finds them here.
for _name in "array", "binascii", "collections", "json", "os", "struct", "time":
    sys.modules[_name] = __import__(_name)


def load(name: str) -> "Any":
    """Import a module that lives only as long as the caller holds it.

    Not for modules with viper code: the ESP32 never frees the memory that native code takes.
    Nor for use at a module's top level, while another is being loaded.
    """
    package_name, _, leaf = name.rpartition(".")
    __import__(package_name)
    package = sys.modules[package_name]
    if __file__.endswith(".mpy"):
        with open("%s/%s.mpy" % (package.__path__, leaf), "rb") as file:
            _OpenModule(package, file).run_import(name)
    else:
        __import__(name)
    delattr(package, leaf)
    return sys.modules.pop(name)


class _OpenModule:
    """A filesystem of one file that is open already, which stands in for a package's folder.

    `import` would walk the path four times in one call, and no timer runs meanwhile. On littlefs
    that costs more RDS groups than all else together; see docs/developer/performance.md.
    """

    def __init__(self, package: "ModuleType", file: object) -> None:
        self._package, self._folder, self._file = package, package.__path__, file

    def run_import(self, name: str) -> None:
        import vfs

        vfs.mount(self, _MOUNT_POINT)
        self._package.__path__ = _MOUNT_POINT  # type: ignore[assignment]
        try:
            __import__(name)
        finally:
            self._package.__path__ = self._folder
            vfs.umount(_MOUNT_POINT)

    def mount(self, *options: bool) -> None:
        pass

    umount = mount

    def stat(self, path: str) -> tuple:
        if not path.endswith(".mpy"):
            raise OSError(_ENOENT)
        return (_REGULAR_FILE,) * 10

    def open(self, path: str, mode: str) -> object:
        self._package.__path__ = self._folder  # the module may import its neighbours
        return self._file
