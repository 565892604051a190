"""Runs on MicroPython: measures the work during which no soft callback can run.

The working directory holds the compiled firmware. The arguments are a littlefs image of the same,
and the paths of the modules. It prints one JSON object: host microseconds, and reads of the flash.
"""
# mypy: ignore-errors
# It replaces the root filesystem of MicroPython's unix port, which no stubs describe.

import asyncio  # noqa: F401 - frozen, as on the ESP32
import gc
import json
import os
import sys
import time

import vfs

BLOCK_BYTES = 4096


class Flash:
    """Read-only, and mounted as the root in the way that the ESP32 mounts its own."""

    def __init__(self, image: str) -> None:
        self._file = open(image, "rb")
        self._size = self._file.seek(0, 2)
        self.reads = 0
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(self), "/")
        os.chdir("/")
        sys.path[:] = "", ".frozen", "/lib"

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self.reads += 1
        self._file.seek(block * BLOCK_BYTES + offset)
        self._file.readinto(buffer)

    def ioctl(self, request: int, block: int) -> int:
        return {4: self._size // BLOCK_BYTES, 5: BLOCK_BYTES}.get(request, 0)

    def count(self, work: object, *arguments: object) -> int:
        before = self.reads
        work(*arguments)
        return self.reads - before


class Machine:
    Pin = None


def least_us(work: object, *arguments: object) -> int:
    times = []
    for _ in range(20):
        start = time.ticks_us()
        work(*arguments)
        times.append(time.ticks_diff(time.ticks_us(), start))
    return min(times)


def load_anew(name: str) -> None:
    sys.modules.pop(name, None)
    __import__(name)


def main(image: str, *paths: str) -> None:
    sys.modules["machine"] = Machine
    sys.path[:] = "", ".frozen", "lib"
    before = set(sys.modules)
    __import__("firmware.radio")
    names = {path[4 * path.startswith("lib/") : -4].replace("/", "."): path for path in paths}
    modules = {name: {} for name in names if name not in sys.modules}
    for name, found in modules.items():
        found["load_us"] = least_us(load_anew, name)
    figures = {"modules": modules, "collect_us": least_us(gc.collect)}

    flash = Flash(image)
    for name, found in modules.items():
        found["import_reads"] = flash.count(load_anew, name)
        found["open_reads"] = flash.count(open, names[name])
        found["content_reads"] = flash.count(open(names[name], "rb").read)
    figures["walk_reads"] = flash.count(os.stat, "data/settings.json")
    for name in set(sys.modules) - before:
        del sys.modules[name]
    figures["boot_reads"] = flash.count(__import__, "firmware.radio")
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
