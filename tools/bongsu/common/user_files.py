"""The files that people bring and take away: text in whatever encoding their editor chose."""

import codecs
import contextlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from bongsu.common.errors import UserError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_DOS_END_OF_FILE = "\x1a"


def read_limited(path: Path | str, limit_bytes: int, what: str) -> bytes:
    """All of a file, pipe or device. `what` names its kind, with the article: "a TII table"."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from error
    if len(data) > limit_bytes:
        raise UserError(f"{path}: too large for {what}: the limit is {size_in_words(limit_bytes)}")
    return data


def size_in_words(size_bytes: int) -> str:
    for unit, name in (1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB"):
        if size_bytes % unit == 0:
            return f"{size_bytes // unit} {name}"
    return f"{size_bytes:,} bytes"


def refuse_overwrite(output: Path | str | None, *inputs: Path | str | None) -> None:
    """Links and other spellings count as the same file. None is an option that was not given."""
    if output is None or not os.path.isfile(output):  # a terminal or a pipe holds nothing to lose
        return
    for each in inputs:
        if each is not None and os.path.exists(each) and os.path.samefile(output, each):
            raise UserError(f"{output} is one of the inputs: choose another name for the output")


def marked_encoding(data: bytes) -> str | None:
    """By a byte-order mark, or else by the zero bytes that ASCII has in UTF-32 and UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:4].count(0) == data[4:8].count(0) == 3:
        return "utf-32-le" if data[0] else "utf-32-be"
    even, odd = data[0:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    if 4 * abs(even.count(0) - odd.count(0)) > len(even):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    return None


def decode_text(data: bytes) -> str:
    """Korean Windows saves CP949 unless it is told otherwise."""
    marked = marked_encoding(data)
    for encoding in (marked,) if marked else ("utf-8", "cp949"):
        try:
            return data.decode(encoding).rstrip(_DOS_END_OF_FILE)
        except UnicodeError:
            continue
    raise UserError("not text in UTF-8, UTF-16 or CP949: save it as UTF-8")


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """A failure leaves an earlier file of that name as it was."""
    chunks = [content] if isinstance(content, bytes) else content
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.parent / f".{secrets.token_hex(8)}.part"  # a name that no input has
    try:
        is_stream = path.exists() and not path.is_file()  # such as /dev/stdout
        with open(path if is_stream else draft, "wb") as file:
            file.writelines(chunks)
        if not is_stream:
            draft.replace(target)
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
