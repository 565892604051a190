"""Every write to flash goes through here.

littlefs makes a write visible when the file is closed, whole or not at all. A new file, though,
exists empty from the moment that it is opened, so whole files are written aside and renamed.
"""

import os

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_FOLDER = "data"
_FOLDER_KIND = const(0x4000)


def path(name: str) -> str:
    return "%s/%s" % (_FOLDER, name)


def size(name: str) -> int:
    """-1 if there is no such file."""
    try:
        return os.stat(path(name))[6]
    except OSError:
        return -1


def names() -> list[str]:
    return os.listdir(_FOLDER) if size("") >= 0 else []


def free_bytes() -> int:
    """Slow: it goes through every folder, and so does `statvfs`."""
    status = os.statvfs(".")  # it counts each folder's two blocks twice
    return status[0] * (status[3] + 2 * _count_folders("."))


def _count_folders(folder: str) -> int:
    inside = [entry[0] for entry in os.ilistdir(folder) if entry[1] == _FOLDER_KIND]
    return sum(1 + _count_folders(folder + "/" + name) for name in inside)


def lines(name: str) -> "Iterator[bytes]":
    """A file that is not there has no lines. A line of over 4 kB comes in pieces."""
    if size(name) > 0:
        with open(path(name), "rb") as file:
            line = b""
            while piece := file.readline(128):  # it allocates all that it is allowed to read
                line += piece
                if piece[-1] == 0x0A or len(line) >= 4096:
                    yield line
                    line = b""
            if line:
                yield line


def append(name: str, new_lines: "Iterable[str]", mode: str = "ab") -> None:
    if size("") < 0:
        os.mkdir(_FOLDER)
    with open(path(name), mode) as file:
        for line in new_lines:
            file.write(line.encode())
            file.write(b"\n")


def replace(name: str, new_lines: "Iterable[str]") -> None:
    append(name + ".new", new_lines, "wb")
    rename(name + ".new", name)


def rename(name: str, new_name: str) -> None:
    os.rename(path(name), path(new_name))


def remove(name: str) -> None:
    if size(name) >= 0:
        os.remove(path(name))
