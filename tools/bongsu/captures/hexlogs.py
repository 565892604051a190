"""The text formats: RDS groups as four hex words a line, and FIBs as hex digits."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count

from bongsu.captures import fibs
from bongsu.captures.formats import Chunks, Format, Skip, Units
from bongsu.units import FIB_BYTES, FIB_US, GROUP_US
from bongsu.user_files import marked_encoding

_BLOCK = r"([0-9a-f]{4}|----)"
# What follows the fourth block is a time stamp, unless it is a fifth: that is some other dump.
_GROUP = re.compile(
    r"[\s,;]+".join([_BLOCK] * 4) + r"(?![0-9a-z-]|[\s,;]+[0-9a-f]{4}(?:\s|$))", re.IGNORECASE
)
_SEPARATORS = re.compile(r"0x|[\s,;:]|#.*", re.IGNORECASE)
_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?|\n")
_COMMENTS = ("%", "#", "<", "//")  # "#S1" to "#S3" are RDS2's extra streams
_PADDING = " \t\ufeff\x00\x1a\xa0\u200b\u3000\"'"
_LONGEST_LINE = 1 << 16
_FIB_DIGITS = 2 * FIB_BYTES


def recognise(head: bytes, final: bool) -> Format | None:
    encoding = marked_encoding(head) or "utf-8"
    text = head.decode(encoding, "replace")
    if not final:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
    lines = list(_data_lines(_LINE_END.split(text)))

    groups = sum(bool(_GROUP.match(line)) for line in lines)
    if groups >= 16 or 0 < len(lines) <= 4 * groups:
        return Format("rds", _log_name(text[:200]), partial(_read_groups, encoding))

    rows = [digits for digits in map(_digits, lines) if digits]
    if not rows or len(lines) > 4 * len(rows):
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    whole = [row for row in rows if len(row) % _FIB_DIGITS == 0]
    by_line = width <= 12 * _FIB_DIGITS and 2 * len(whole) >= len(rows)
    digits = "".join(whole if by_line else rows)
    if not fibs.looks_like_fibs(bytes.fromhex(digits[: len(digits) & ~1]), final):
        return None
    reader = _read_fib_lines if by_line else _read_wrapped_fibs
    return Format("fib", "FIB dump in hex", partial(reader, encoding))


def _log_name(start: str) -> str:
    if "<recorder" in start.lower():
        return "RDS Spy log"
    return "RDS hexgroups log" if "hexgroups" in start.lower() else "RDS hex log"


def _lines(encoding: str, chunks: Chunks) -> Iterator[str]:
    rest = ""
    for text in codecs.iterdecode(chunks, encoding, "replace"):
        *lines, rest = _LINE_END.split(rest + text)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            yield rest
            rest = ""
    yield rest


def _data_lines(lines: Iterable[str]) -> Iterator[str]:
    trimmed = (line.strip(_PADDING) for line in lines)
    return (line for line in trimmed if line and not line.startswith(_COMMENTS))


def _digits(line: str) -> str:
    """A line's hex digits, or nothing if it holds anything else."""
    try:
        return bytes.fromhex(line).hex()
    except ValueError:
        digits = _SEPARATORS.sub("", line)
        return digits if _HEX.fullmatch(digits) else ""


def _read_groups(encoding: str, chunks: Chunks, skip: Skip) -> Units:
    times = count(0, GROUP_US)
    for line in _data_lines(_lines(encoding, chunks)):
        if match := _GROUP.match(line):
            levels = 0
            for block in match.groups():
                levels = levels << 2 | (3 if block == "----" else 0)
            blocks = bytes.fromhex("".join(match.groups()).replace("-", "0"))
            yield next(times), blocks + bytes((levels,))
        else:
            skip()


def _read_fib_lines(encoding: str, chunks: Chunks, skip: Skip) -> Units:
    """Whole FIBs on each line, so that a damaged line costs no more than itself."""
    times = count(0, FIB_US)
    for digits in map(_digits, _data_lines(_lines(encoding, chunks))):
        for at in range(0, len(digits) - _FIB_DIGITS + 1, _FIB_DIGITS):
            yield next(times), bytes.fromhex(digits[at : at + _FIB_DIGITS])
        if not digits or len(digits) % _FIB_DIGITS:
            skip()


def _read_wrapped_fibs(encoding: str, chunks: Chunks, skip: Skip) -> Units:
    """Lines of any width, as `xxd -p` writes them."""

    def binary() -> Chunks:
        odd = ""
        for digits in map(_digits, _data_lines(_lines(encoding, chunks))):
            if not digits:
                skip()
            digits = odd + digits
            odd = digits[len(digits) & ~1 :]
            yield bytes.fromhex(digits[: len(digits) & ~1])

    return fibs.read(_batches(binary()), skip)


def _batches(pieces: Chunks) -> Chunks:
    """Enough at a time for the binary reader to find its place again after a lost line."""
    batch = b""
    for piece in pieces:
        batch += piece
        if len(batch) >= 12 * FIB_BYTES:
            yield batch
            batch = b""
    yield batch
