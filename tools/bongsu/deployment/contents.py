"""What belongs on a radio's flash, and how much room it takes."""

import runpy
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from bongsu.common.errors import UserError
from bongsu.common.paths import DEVICE_ROOT
from bongsu.common.user_files import read_limited
from bongsu.configuration import boards
from bongsu.deployment.compiler import bytecode

FIRST_RELEASE = "0.1.0"  # the only one that does not state its version
BLOCK_BYTES = 4096
# The least that is left to the radio for its settings, state and logs.
DATA_BLOCKS = 44
# Names what was put into lib/, so that a later version can remove what it no longer has.
RECORD = "deployed.txt"
DAB_LIMIT_BYTES = 1 << 20  # twice the size of the known images

_RECORD_HEADER = "bongsu-deployed 1"
_INLINE_BYTES = 128  # littlefs keeps a file up to MicroPython's cache size in its folder
_POINTER_BYTES = 8  # in each block of a file, on average

_UNFINISHED = """\
# Bongsu: this stands in for main.py while files are being replaced.
import time
from machine import Pin

for number in {AMPLIFIER}, {BUZZER}, {RELAY}:
    Pin(number, Pin.OUT, value=0)
Pin({STATUS_LED}, Pin.OPEN_DRAIN, value=1)
while True:
    print("Bongsu is OFF DUTY: the deployment did not finish. Run bongsu deploy again.")
    for lit in (1, 0) * 4:
        Pin({ALERT_LED}, Pin.OUT, value=lit)
        Pin({TEST_LED}, Pin.OUT, value=lit)
        time.sleep_ms(250)
"""


def firmware_version() -> str:
    names = runpy.run_path(str(DEVICE_ROOT / "firmware" / "__init__.py"))
    return names.get("VERSION", FIRST_RELEASE)


def unfinished_main(wiring: boards.Wiring | None = None) -> bytes:
    """A main.py that needs no other file, and blinks the red and yellow LEDs together."""
    return _UNFINISHED.format_map((wiring or boards.choose()).pins).encode()


def program_files(architecture: str, frozen: bool = False) -> dict[str, bytes]:
    """With `frozen`, the modules are left out: on flash, they would shadow the frozen ones."""
    files = bytecode.device_files(architecture)
    record = "".join(f"{line}\n" for line in (_RECORD_HEADER, *sorted(library_names(files))))
    files[RECORD] = record.encode()
    return {path: files[path] for path in files if not (frozen and path.endswith(".mpy"))}


def library_names(paths: Iterable[str]) -> set[str]:
    """The packages, modules and folders directly under lib/."""
    return {Path(path.split("/")[1]).stem for path in paths if path.startswith("lib/")}


def recorded_names(record: bytes) -> set[str]:
    header, *names = record.decode(errors="replace").splitlines() or [""]
    return set(names) if header == _RECORD_HEADER else set()


def dab_files(image: Path | None, patch: Path | None) -> dict[str, bytes]:
    files = {}
    for name, path in ("dab/image.bin", image), ("dab/patch.bin", patch):
        if path:
            files[name] = read_limited(path, DAB_LIMIT_BYTES, "Si468x firmware")
            if not files[name]:
                raise UserError(f"{path} is empty")
    if image and patch and len(files["dab/patch.bin"]) >= len(files["dab/image.bin"]):
        raise UserError("the DAB image must be larger than the patch: are the two swapped?")
    return files


def folders(paths: Iterable[str]) -> list[str]:
    """The folders that these paths need, parents first."""
    return sorted({str(each) for path in paths for each in PurePosixPath(path).parents} - {"."})


def blocks(size: int | None) -> int:
    """What littlefs takes for a file of this size, or for a folder (None)."""
    if size is None:
        return 2
    if size <= BLOCK_BYTES:
        return int(size > _INLINE_BYTES)
    return -(-size // (BLOCK_BYTES - _POINTER_BYTES))
