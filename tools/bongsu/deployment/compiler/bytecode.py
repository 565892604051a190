"""Compiles the device's tree to what goes onto its flash."""

import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path

import mpy_cross  # type: ignore[import-untyped]

from bongsu.common.errors import UserError
from bongsu.common.paths import DEVICE_ROOT, TABLES
from bongsu.deployment.compiler.link import ROOTS, link, resident
from bongsu.deployment.compiler.shrink import keywords_in, shrink

ENTRY_POINTS = ("boot.py", "main.py")  # MicroPython runs these only as source


def device_modules() -> list[str]:
    """The path of every module, from the device's root."""
    found = [*(DEVICE_ROOT / "firmware").rglob("*.py"), *(DEVICE_ROOT / "lib").rglob("*.py")]
    return sorted(path.relative_to(DEVICE_ROOT).as_posix() for path in found)


def module_name(path: str) -> str:
    """What a path of `device_modules` is imported as."""
    return (
        path.removeprefix("lib/").removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    )


def device_files(architecture: str = "xtensawin") -> dict[str, bytes]:
    """Path and content of each file that a radio needs: entry points, .mpy modules, tables."""
    files = {name: (DEVICE_ROOT / name).read_bytes() for name in ENTRY_POINTS}
    files.update(
        {f"lib/tables/{path.name}": path.read_bytes() for path in sorted(TABLES.iterdir())}
    )
    paths = {module_name(path): path for path in device_modules()}
    sources = {name: (DEVICE_ROOT / path).read_text("utf-8") for name, path in paths.items()}
    keywords = set().union(*map(keywords_in, sources.values()))
    tags = {name: f"{n}_" for root in ROOTS for n, name in enumerate(resident(sources, root))}
    linked = {
        name: shrink(source, keywords, paths[name].startswith("lib/"), tags.get(name, ""))
        for name, source in sources.items()
    }
    for root in ROOTS:
        linked = link(linked, root)
    modules = [paths[name] for name in linked]
    with ThreadPoolExecutor() as pool:
        compiled = pool.map(_compile, modules, linked.values(), repeat(architecture))
        files.update(zip((name[:-2] + "mpy" for name in modules), compiled, strict=True))
    return files


def write_device_files(folder: Path, architecture: str) -> None:
    for name, content in device_files(architecture).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _compile(module: str, source: str, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        origin, target = Path(folder, "module.py"), Path(folder, "module.mpy")
        origin.write_text(source, encoding="utf-8")
        # No line numbers and no file names, which would take heap.
        options = [f"-march={architecture}", "-O3", "-s", "mpy", "-o", str(target)]
        process = mpy_cross.run(*options, str(origin), stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise UserError(f"{module} does not compile: {complaint.splitlines()[-1]}")
        return target.read_bytes()
