"""Runs on MicroPython: counts littlefs's reads of a flash image while the firmware is loaded.

The arguments are the image and the modules to load on duty. It prints one JSON object.
"""
# mypy: ignore-errors
# It replaces the root filesystem of MicroPython's unix port, which no stubs describe.

import asyncio  # noqa: F401 - frozen, as on the ESP32
import json
import os
import sys

import vfs

BLOCK_BYTES = 4096


class Flash:
    """Read-only, and mounted as the root in the way that the ESP32 mounts its own."""

    def __init__(self, image: str) -> None:
        with open(image, "rb") as file:
            self._data = memoryview(file.read())
        self.reads = 0
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(self), "/")
        os.chdir("/")
        sys.path[:] = "", ".frozen", "/lib"

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self.reads += 1
        buffer[:] = self._data[block * BLOCK_BYTES + offset :][: len(buffer)]

    def ioctl(self, request: int, block: int) -> int:
        return {4: len(self._data) // BLOCK_BYTES, 5: BLOCK_BYTES}.get(request, 0)

    def count(self, work: object, *arguments: object) -> int:
        before = self.reads
        work(*arguments)
        return self.reads - before


class Machine:
    Pin = None


def main(image: str, *names: str) -> None:
    flash = Flash(image)
    sys.modules["machine"] = Machine
    boot = flash.count(__import__, "firmware.radio")
    overlay = sys.modules["firmware.overlay"]
    polls, between_polls, plain_import = [], 0, 0
    overlay.breathe = lambda: polls.append(flash.reads)
    for name in [name for name in names if name not in sys.modules]:
        overlay.load(name)  # what it imports stays from now on
        polls.clear()
        overlay.load(name)
        between_polls = max([between_polls] + [b - a for a, b in zip(polls, polls[1:])])
        plain_import = max(plain_import, flash.count(__import__, name))
    print(json.dumps({"boot": boot, "between_polls": between_polls, "plain_import": plain_import}))


if __name__ == "__main__":
    main(*sys.argv[1:])
