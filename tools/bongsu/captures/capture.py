"""Opens a file or a pipe, finds its format and reads it in constant memory."""

import io
import os
import stat
import sys

from bongsu.captures import cable, eti, fibs, hexlogs
from bongsu.captures.formats import Chunks, Format, Units
from bongsu.errors import UserError

_CHUNK_BYTES = 1 << 18
# ETI holds FIBs, and damaged FIBs are known by the weakest signs, so those come last.
_READERS = (hexlogs, eti, cable, fibs)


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
        self._head = b""

    def chunks(self) -> Chunks:
        """The bytes from the first on, once."""
        with self._file:
            chunk = self._head or self._read()
            while chunk:
                self.position += len(chunk)
                yield chunk
                chunk = self._read()

    def close(self) -> None:
        self._file.close()

    def _read(self) -> bytes:
        try:
            return self._file.read(_CHUNK_BYTES)
        except OSError as error:
            raise self._unreadable(error) from error

    def _unreadable(self, error: OSError) -> UserError:
        return UserError(f"{self.name}: {(error.strerror or str(error)).lower()}")


class Capture(Input):
    """Iterates once over `(time_us, unit)`: RDS groups, FIBs or cable alert packets.

    `kind` is "rds", "fib" or "cable", and `format` says more, in words. `size` and `position`
    are in bytes; a pipe is `live` and has size 0. `skipped` counts the lines, frames and runs
    of bytes that were of no use.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(path)
        self.skipped = 0
        try:
            self.kind, self.format, self._read_units = self._recognise()
        except UserError:
            self.close()
            raise

    def __iter__(self) -> Units:
        return self._read_units(self.chunks(), self._skip)

    def _skip(self) -> None:
        self.skipped += 1

    def _recognise(self) -> Format:
        """A pipe is judged after each read, so that a slow one is not held up."""
        final = False
        while not final:
            chunk = self._read()
            self._head += chunk
            if not self._head:
                raise UserError(f"{self.name}: it is empty")
            final = not chunk or len(self._head) >= _CHUNK_BYTES
            if final or self.live:
                for reader in _READERS:
                    if found := reader.recognise(self._head, final):
                        return found
        raise UserError(
            f"{self.name}: unknown format; expected an RDS hex log, a FIB dump, ETI,"
            " a transport stream or a cable alert section"
        )


def open_capture(path: str | os.PathLike[str]) -> Capture:
    """Raises UserError for a folder and for a missing, empty, unreadable or unknown file."""
    return Capture(path)
