"""Keeps the import paths of release 0.1 working. Each gives the very module that has moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# Today's package, and what has moved into it from elsewhere in `bongsu`.
_MOVED_INTO = {
    "common": "errors paths ports tables units user_files",
    "configuration": "regions settings deployment.settings_file tii_csv",
    "deployment.compiler": "bytecode shrink",
    "formats": "cap captures encoders inspection",
    "live": "bridge console_client monitoring",
    "maintenance": "builders manual deployment.generated deployment.packages",
    "simulation": "interpreter panel playback scenarios screenshot simulator",
    "terminal": "narration options region_report",
}
_TODAY = {
    f"bongsu.{name}": f"bongsu.{package}.{name.rpartition('.')[2]}"
    for package, names in _MOVED_INTO.items()
    for name in names.split()
}


def todays_name(name: str) -> str | None:
    """Where a module is now, if it has moved, by itself or with its package."""
    for former, today in _TODAY.items():
        if name == former or name.startswith(former + "."):
            return today + name.removeprefix(former)
    return None


def attribute(name: str) -> ModuleType:
    """`bongsu.errors` and its like, for a program that left their import to another module."""
    if f"bongsu.{name}" not in _TODAY:
        raise AttributeError(f"module 'bongsu' has no attribute {name!r}")
    return import_module(f"bongsu.{name}")


class Importer:
    """First on sys.meta_path, or a moved package's modules would be loaded a second time."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        today = todays_name(name)
        real = find_spec(today) if today else None
        if real is None:
            return None
        loader: Any = _Alias(real)
        spec = ModuleSpec(name, loader, origin=real.origin)
        spec.submodule_search_locations = real.submodule_search_locations
        return spec


class _Alias:
    def __init__(self, real: Any) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._real.name)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return self._real.loader.get_code(self._real.name)
