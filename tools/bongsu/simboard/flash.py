"""The board's flash: a folder of the host, behind a gate that counts writes and can fail."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FAULTS = {"full": 28, "read_only": 30}  # their errno


class Flash:
    """Stands in for `open` and `os` in firmware.store.files."""

    def __init__(self) -> None:
        self.fault: str | None = None
        self.writes = 0
        self.listdir = os.listdir
        self.on_work: Callable[[str], None] = lambda kind: None  # "walk" a path, or "write" a file

    def stat(self, path: str) -> "Any":
        self.on_work("walk")
        return os.stat(path)

    def statvfs(self, path: str) -> tuple[int, ...]:
        """As on a 4 MB module that holds the firmware and nothing else."""
        return 4096, 4096, 512, 0 if self.fault == "full" else 180

    def ilistdir(self, path: str) -> list[tuple[str, int]]:
        return [(name, os.stat(path + "/" + name)[0] & 0xF000) for name in os.listdir(path)]

    def open(self, path: str, mode: str) -> "Any":
        if mode == "rb":
            self.on_work("walk")
        else:
            self._write()
            self.on_work("write")
        return open(path, mode)

    def mkdir(self, path: str) -> None:
        self._write()
        os.mkdir(path)

    def rename(self, old: str, new: str) -> None:
        self._write()
        self.on_work("walk")
        getattr(os, "replace", os.rename)(old, new)

    def remove(self, path: str) -> None:
        self._write()
        os.remove(path)

    def _write(self) -> None:
        self.on_work("walk")
        if self.fault:
            raise OSError(FAULTS[self.fault])
        self.writes += 1
