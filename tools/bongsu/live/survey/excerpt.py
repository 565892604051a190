"""The part of a recording that is worth attaching: its start, and each thing like an alarm."""

import io
import re
import zipfile
from collections import deque
from collections.abc import Iterable, Iterator

from bongsu.formats.captures import darc_log, xdr

_BEFORE_US = 15_000_000
_AFTER_US = 30_000_000  # twice the longest FM frame, if it has all of the groups
_MOST_UNITS = 25_000  # 200 s of FIBs


class Excerpt:
    def __init__(self) -> None:
        self._kept: list[tuple[int, str, bytes]] = []
        self._recent: deque[tuple[int, str, bytes]] = deque(maxlen=_MOST_UNITS)
        self._until_us: int | None = None
        self.full = False

    def feed(self, time_us: int, kind: str, unit: bytes) -> None:
        self._recent.append((time_us, kind, unit))
        while self._recent[0][0] < time_us - _BEFORE_US:
            self._recent.popleft()
        if self._until_us is None:
            self.keep_around(time_us)
        elif time_us < self._until_us:
            self._keep_recent()

    def keep_around(self, time_us: int) -> None:
        self._until_us = time_us + _AFTER_US
        self._keep_recent()

    def units(self, kind: str) -> list[bytes]:
        return [unit for _, each, unit in self._kept if each == kind]

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Suffix and content of a capture for each kind. DARC's frames are in its blocks."""
        if groups := self.units("rds"):
            yield "rds.txt", _text(map(xdr.log_line, groups))
        if blocks := [(time_us, unit) for time_us, kind, unit in self._kept if kind == "darc"]:
            yield "darc.txt", _text(darc_log.lines(blocks))
        if fibs := self.units("fib"):
            yield "fic", b"".join(fibs)
        if packets := self.units("cable"):
            yield "ts", b"".join(packets)

    def _keep_recent(self) -> None:
        self._kept += self._recent
        self._recent.clear()
        self.full |= len(self._kept) > _MOST_UNITS
        del self._kept[_MOST_UNITS:]


def zipped(excerpts: Iterable[tuple[str, Excerpt]]) -> bytes | None:
    """One file for all of the named excerpts, or None if they are empty."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (name, excerpt) in enumerate(excerpts, 1):
            stem = re.sub(r"[^\w.]+", "-", name)
            for suffix, content in excerpt.files():
                archive.writestr(f"{number}-{stem}.{suffix}", content)
        empty = not archive.namelist()
    return None if empty else buffer.getvalue()


def _text(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
