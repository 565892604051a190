# mypy: ignore-errors
"""Runs on the board, typed into its raw REPL. The host never imports it.

The watchdog cannot be stopped, so it is fed. If the host goes away, it restarts the board.
"""

import binascii
import gc
import hashlib
import io
import os
import sys

import deflate
import machine

_DRAFT = "deploy.tmp"
_watchdog = machine.WDT(timeout=60_000)
_draft = None
if _DRAFT in os.listdir("/"):
    os.remove(_DRAFT)


def sizes(folder: str = "") -> None:
    """Prints the items of a dict. A folder has the size None."""
    _watchdog.feed()
    for entry in os.ilistdir(folder or "/"):
        path, is_folder = folder + entry[0], entry[1] & 0x4000
        print(f"{path!r}: {None if is_folder else entry[3]!r},")
        if is_folder:
            sizes(path + "/")


def free_blocks() -> int:
    return os.statvfs("/")[3]


def memory() -> tuple:
    try:
        import esp32

        regions = [region[:3] for region in esp32.idf_heap_info(esp32.HEAP_DATA)]
    except ImportError:
        regions = []
    return sys.implementation._machine, gc.mem_alloc() + gc.mem_free(), regions


def frozen_version(unstated: str) -> "str | None":
    path = sys.path[:]
    sys.modules.pop("firmware", None)
    sys.path[:] = [".frozen"]
    try:
        return getattr(__import__("firmware"), "VERSION", unstated)
    except ImportError:
        return None
    finally:
        sys.path[:] = path


def digest(path: str) -> str:
    total = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1024):
            total.update(block)
            _watchdog.feed()
    return total.digest().hex()


def read(path: str, limit: int) -> bytes:
    with open(path, "rb") as file:
        return file.read(limit)


def begin() -> None:
    global _draft
    _draft = open(_DRAFT, "wb")  # noqa: SIM115


def write(packed: bytes) -> None:
    _watchdog.feed()
    stream = io.BytesIO(binascii.a2b_base64(packed))
    _draft.write(deflate.DeflateIO(stream, deflate.RAW, 12).read())


def finish(path: str, expected: str) -> None:
    """The file takes its name only when it has been read back whole."""
    _draft.close()
    if digest(_DRAFT) != expected:
        os.remove(_DRAFT)
        raise ValueError(path + " reads back wrong")
    os.rename(_DRAFT, path)


def remove(path: str) -> None:
    _watchdog.feed()
    (os.rmdir if os.stat(path)[0] & 0x4000 else os.remove)(path)
