"""The board's flash: a folder of the host, behind a gate that counts writes and can fail."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FAULTS = {"full": 28, "read_only": 30}  # their errno


class Flash:
    """Stands in for `open` and `os` in firmware.store.files."""

    def __init__(self) -> None:
        self.fault: str | None = None
        self.writes = 0
        self.stat, self.listdir = os.stat, os.listdir

    def statvfs(self, path: str) -> tuple[int, ...]:
        """As on a 4 MB module that holds the firmware and nothing else."""
        return 4096, 4096, 512, 0 if self.fault == "full" else 180

    def ilistdir(self, path: str) -> list[tuple[str, int]]:
        return [(name, os.stat(path + "/" + name)[0] & 0xF000) for name in os.listdir(path)]

    def open(self, path: str, mode: str) -> "Any":
        if mode != "rb":
            self._write()
        return open(path, mode)

    def mkdir(self, path: str) -> None:
        self._write()
        os.mkdir(path)

    def rename(self, old: str, new: str) -> None:
        self._write()
        getattr(os, "replace", os.rename)(old, new)

    def remove(self, path: str) -> None:
        self._write()
        os.remove(path)

    def _write(self) -> None:
        if self.fault:
            raise OSError(FAULTS[self.fault])
        self.writes += 1
