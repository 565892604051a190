"""gzip and zip, unpacked piece by piece and only up to a limit."""

import zipfile
import zlib
from pathlib import PurePosixPath
from typing import BinaryIO

from bongsu.common.user_files import size_in_words
from bongsu.formats.captures.formats import Chunks, Skip, Unusable

GZIP_MARK = b"\x1f\x8b\x08"
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # the second starts an empty one
MOST_BYTES = 512 << 20
MOST_FILES = 256

_PIECE_BYTES = 1 << 18
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
# zipfile unpacks the other methods without a bound on memory.
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def gunzip(chunks: Chunks, skip: Skip) -> Chunks:
    """A file that was cut short, as when its recorder is stopped, gives all that it has."""
    unpacker = zlib.decompressobj(_GZIP_WINDOW)
    total = 0
    for chunk in chunks:
        piece = b""
        while chunk or piece:
            if unpacker.eof:
                if not (chunk := chunk.lstrip(b"\0")):
                    break
                unpacker = zlib.decompressobj(_GZIP_WINDOW)  # files may be joined end to end
            try:
                piece = unpacker.decompress(chunk, _PIECE_BYTES)
            except zlib.error as error:
                raise Unusable("this gzip file is damaged") from error
            chunk = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
            total += len(piece)
            _check_size(total)
            if piece:
                yield piece
    if not unpacker.eof:
        skip()


def unzip(file: BinaryIO) -> list[tuple[str, int, Chunks]]:
    """Name, size and bytes of each file, but for the hidden ones that file managers add."""
    if not file.seekable():
        raise Unusable("a zip file cannot be read from a pipe; name the file")
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS as error:
        raise Unusable("this zip file is damaged or cut short") from error
    members = [
        member
        for member in archive.infolist()
        if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) > MOST_FILES:
        raise Unusable(f"it holds more than {MOST_FILES} files; unpack it and name one")
    _check_size(sum(member.file_size for member in members))
    if any(member.flag_bits & 1 or member.compress_type not in _ZIP_METHODS for member in members):
        raise Unusable("this zip file has a password or an unusual method; unpack it first")
    return [(member.filename, member.file_size, _member(archive, member)) for member in members]


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Chunks:
    try:
        with archive.open(member) as file:
            yield from iter(lambda: file.read(_PIECE_BYTES), b"")
    except _ZIP_ERRORS as error:
        raise Unusable("this zip file is damaged") from error


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Unusable(
            f"too large when unpacked: the limit is {size_in_words(MOST_BYTES)}; unpack it first"
        )
