"""Loads code while the radio is on duty: in short steps, and mostly not to stay on the heap."""

import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOUNT_POINT = "/mpy"
_ENOENT = const(2)
_REGULAR_FILE = const(0x8000)

# MicroPython looks through the flash for these on every import, unless it finds them here.
for _name in "array", "binascii", "collections", "json", "os", "struct", "time":
    sys.modules[_name] = __import__(_name)


def breathe() -> None:
    """Called in work that cannot await, such as loading. The radio polls its FM tuner here."""


def load(name: str) -> "Any":
    """Import a module that lives only as long as the caller holds it.

    Not for modules with viper code: the ESP32 never frees the memory that native code takes.
    """
    module = keep(name)
    package, _, leaf = name.rpartition(".")
    del sys.modules[name]
    delattr(sys.modules[package], leaf)
    return module


def keep(name: str) -> "Any":
    """Import a module of a package, for good."""
    package_name, _, leaf = name.rpartition(".")
    package = _import(package_name)
    breathe()
    if __file__.endswith(".mpy"):
        with open("%s/%s.mpy" % (package.__path__, leaf), "rb") as file:
            breathe()
            module = _OpenModule(package, file).run_import(name)
    else:
        breathe()  # as often as above, so that a recording of one kind of build fits the other
        module = _import(name)
    breathe()
    return module


def _import(name: str) -> "Any":
    return __import__(name, None, None, ("__name__",))


class _OpenModule:
    """A filesystem of one file that is open already, which stands in for a package's folder.

    `import` would walk the path four times without a pause: for a folder, a .py and a .mpy,
    and to open it. On littlefs, that takes longer than the tuner shows an RDS group.
    """

    def __init__(self, package: "Any", file: "Any") -> None:
        self._package, self._folder, self._file = package, package.__path__, file

    def run_import(self, name: str) -> "Any":
        import vfs

        vfs.mount(self, _MOUNT_POINT)
        self._package.__path__ = _MOUNT_POINT
        try:
            return _import(name)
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

    def open(self, path: str, mode: str) -> "Any":
        self._package.__path__ = self._folder  # the module may import its neighbours
        return self._file
