"""The package files for mip and the manifest for freezing, from the tree as it is."""

import json
from pathlib import PurePosixPath

from bongsu.common.paths import TABLES
from bongsu.deployment.compiler.bytecode import ENTRY_POINTS, device_modules
from bongsu.deployment.contents import firmware_version, library_names

_CODEC_TABLES = ("events", "ksx1001", "regions")  # each with its licence

_MANIFEST = """\
# Freezes the modules into MicroPython; see docs/maker/deploy.md. Written by `make generated`.
# boot.py, main.py and the tables stay on the flash, where `bongsu deploy` puts them.
# ruff: noqa: F821
include("$(PORT_DIR)/boards/manifest.py")
package("firmware", opt=3)
"""


def package_files() -> dict[str, str]:
    modules = device_modules()
    tables = sorted(f"lib/tables/{path.name}" for path in TABLES.iterdir())
    # The entry points come last, so that a first install that is cut short starts nothing.
    everything = [*tables, *modules, *ENTRY_POINTS]
    files = {"package.json": _package([(path, path) for path in everything])}
    manifest = _MANIFEST
    for name in sorted(library_names(modules)):
        paths = [path for path in modules if library_names([path]) == {name}]
        if paths == [f"lib/{name}.py"]:
            manifest += f'module("{name}.py", base_path="lib", opt=3)\n'
        else:
            manifest += f'package("{name}", base_path="lib", opt=3)\n'
        if name == "alertcodec":
            paths += [path for path in tables if PurePosixPath(path).stem in _CODEC_TABLES]
        urls = [(path.removeprefix("lib/"), f"../../{path}") for path in paths]
        files[f"tools/packages/{name}.json"] = _package(urls)
    return {**files, "manifest.py": manifest}


def _package(urls: list[tuple[str, str]]) -> str:
    rows = ",\n".join(f"    {json.dumps(pair)}" for pair in urls)
    return f'{{\n  "version": "{firmware_version()}",\n  "urls": [\n{rows}\n  ]\n}}\n'
