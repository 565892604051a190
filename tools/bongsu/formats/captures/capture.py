"""Opens a file or a pipe, unpacks it, finds its format and reads it in constant memory."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

from alertcodec import feedlink
from bongsu.common.errors import UserError
from bongsu.common.units import GROUP_US, LINK_KINDS
from bongsu.formats.captures import packed
from bongsu.formats.captures.formats import Chunks, Format, Tagged, Units, Unusable
from bongsu.formats.captures.recognition import HEAD_BYTES, UnknownFormat, recognise


class Input:
    """The bytes of a file, or of standard input for "-", handed on as soon as they are there."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        self.name = "standard input" if self.path == "-" else self.path
        self.position = 0
        if self.path != "-" and os.path.isdir(path):
            raise UserError(f"{self.name}: this is a folder; name a file in it")
        try:
            self._file = io.FileIO(os.dup(sys.stdin.fileno()) if self.path == "-" else path)
        except OSError as error:
            raise self._unreadable(error) from error
        status = os.fstat(self._file.fileno())
        self.live = not stat.S_ISREG(status.st_mode)
        self.size = 0 if self.live else status.st_size

    def chunks(self) -> Chunks:
        """The bytes from the first on, once."""
        with self._file:
            yield from self._counted(self._reads())

    def close(self) -> None:
        self._file.close()

    def _reads(self) -> Chunks:
        try:
            while chunk := self._file.read(HEAD_BYTES):
                yield chunk
        except OSError as error:
            raise self._unreadable(error) from error

    def _counted(self, chunks: Chunks) -> Chunks:
        for chunk in chunks:
            self.position += len(chunk)
            yield chunk

    def _unreadable(self, error: OSError) -> UserError:
        return UserError(f"{self.name}: {(error.strerror or str(error)).lower()}")


class Part:
    """One recording in one format: a whole capture, or one of the files in a zip.

    Either `tagged` or `chunks` reads it, once.
    """

    def __init__(self, name: str, chunks: Chunks, live: bool, rate: int | None) -> None:
        self.name = name
        self.skipped = 0
        self._found, self._chunks = recognise(chunks, live, rate)
        self.format = self._found.name
        self.kinds = (self._found.kind,) if isinstance(self._found, Format) else self._found.kinds

    def tagged(self) -> Tagged:
        """Every unit, also those that are only of use to `inspect`."""
        if isinstance(self._found, Format):
            kind = self._found.kind
            return ((at, kind, unit) for at, unit in self._found.read(self.chunks(), self._skip))
        return self._found.read(self.chunks(), self._skip)

    def chunks(self) -> Chunks:
        with _blaming(self.name):
            yield from self._chunks

    def signal(self) -> dict[str, Any]:
        return {} if isinstance(self._found, Format) else self._found.signal()

    def _skip(self) -> None:
        self.skipped += 1


class Capture(Input):
    """Iterates once over `(time_us, unit)`: RDS groups, FIBs or cable alert packets.

    `kind` is "rds", "fib" or "cable", and `format` says more, in words. An FM multiplex or a
    zip may hold further `kinds`, which only `tagged` gives. `size` and `position` are in bytes;
    a pipe is `live` and has size 0. `rate` is the sample rate of a multiplex without a header.
    """

    def __init__(self, path: str | os.PathLike[str], rate: int | None = None) -> None:
        super().__init__(path)
        self.end_us = 0  # of the parts that have been read: a multiplex outlasts its last unit
        self._cuts = 0
        try:
            with _blaming(self.name):
                self.parts = self._open_parts(rate)
        except UserError:
            self.close()
            raise
        self.kinds = {kind for part in self.parts for kind in part.kinds}
        first, *others = self.parts
        self.kind = first.kinds[0]
        self.format = f"zip of {len(self.parts)} captures" if others else first.format

    @property
    def skipped(self) -> int:
        """The lines, frames and runs of bytes that were of no use."""
        return self._cuts + sum(part.skipped for part in self.parts)

    def __iter__(self) -> Units:
        return ((time_us, unit) for time_us, kind, unit in self.tagged() if kind == self.kind)

    def tagged(self) -> Tagged:
        """`(time_us, kind, unit)`, each fit for the feed link. Parts come one after another."""
        with self._file:
            for part in self.parts:
                pause_us = 0 if part is self.parts[0] else GROUP_US  # no unit lasts longer
                start_us = time_us = self.end_us + pause_us
                for part_us, kind, unit in part.tagged():
                    if kind in LINK_KINDS:
                        time_us = start_us + part_us
                        for at in range(0, len(unit), feedlink.MAX_PAYLOAD):
                            yield time_us, kind, unit[at : at + feedlink.MAX_PAYLOAD]
                recorded_us = round(part.signal().get("seconds", 0) * 1e6)
                self.end_us = max(time_us, start_us + recorded_us)

    def chunks(self) -> Chunks:
        """The unpacked bytes from the first on, once."""
        with self._file:
            for part in self.parts:
                yield from part.chunks()

    def _open_parts(self, rate: int | None) -> list[Part]:
        reads = self._reads()
        start = b""
        while len(start) < 4 and (chunk := next(reads, b"")):
            start += chunk
        chunks: Chunks = chain([start], reads)
        if start.startswith(packed.ZIP_MARKS):
            return self._open_zip(rate)
        if not start.startswith(packed.GZIP_MARK):
            return [Part(self.name, self._counted(chunks), self.live, rate)]
        if not self.live:  # a trial run, so that it is refused before any of it is played
            for _ in packed.gunzip(chunks, lambda: None):
                pass
            self._file.seek(0)
            chunks = self._reads()
        return [Part(self.name, packed.gunzip(self._counted(chunks), self._cut), self.live, rate)]

    def _open_zip(self, rate: int | None) -> list[Part]:
        parts = []
        self.size = 0
        for member, size, chunks in packed.unzip(self._file):
            name = f"{self.name}/{member if member.isprintable() else ascii(member)}"
            with _blaming(name):
                self.size += size
                try:
                    parts.append(Part(name, self._counted(chunks), False, rate))
                except UnknownFormat:  # such as a note beside the captures
                    self._cut()
        if not parts:
            raise UnknownFormat
        return parts

    def _cut(self) -> None:
        self._cuts += 1


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except Unusable as error:
        raise UserError(f"{name}: {error}") from error


def open_capture(path: str | os.PathLike[str], rate: int | None = None) -> Capture:
    """Raises UserError for a folder and for a missing, empty, unreadable or unknown file."""
    return Capture(path, rate)
