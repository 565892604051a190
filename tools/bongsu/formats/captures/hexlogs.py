"""The plain text formats: RDS groups as four hex words a line, and FIBs as hex digits."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count

from bongsu.common.units import FIB_BYTES, FIB_US
from bongsu.formats.captures import fibs
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units
from bongsu.formats.captures.text import BLOCK, Lines, Text, group

EXPECTED = "an RDS hex log"

# What follows the fourth block is a time stamp, unless it is a fifth: that is some other dump.
GROUP = re.compile(
    r"[\s,;]+".join([BLOCK] * 4) + r"(?![0-9a-z-]|[\s,;]+[0-9a-f]{4}(?:\s|$))", re.IGNORECASE
)
_SEPARATORS = re.compile(r"0x|[\s,;:]|#.*", re.IGNORECASE)
_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_FIB_DIGITS = 2 * FIB_BYTES


def recognise(head: bytes, final: bool) -> Format | None:
    text = Text(head, final)
    if text.is_made_of(GROUP.match):
        return text.rds_log(_log_name(text.start), _groups)

    rows = [digits for digits in map(_digits, text.lines) if digits]
    if not rows or len(text.lines) > 4 * len(rows):
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    whole = [row for row in rows if len(row) % _FIB_DIGITS == 0]
    by_line = width <= 12 * _FIB_DIGITS and 2 * len(whole) >= len(rows)
    digits = "".join(whole if by_line else rows)
    if not fibs.looks_like_fibs(bytes.fromhex(digits[: len(digits) & ~1]), final):
        return None
    return text.format("fib", "FIB dump in hex", _fib_lines if by_line else _wrapped_fibs)


def _log_name(start: str) -> str:
    if "<recorder" in start:
        return "RDS Spy log"
    return "RDS hexgroups log" if "hexgroups" in start else "RDS hex log"


def _digits(line: str) -> str:
    """A line's hex digits, or nothing if it holds anything else."""
    try:
        return bytes.fromhex(line).hex()
    except ValueError:
        digits = _SEPARATORS.sub("", line)
        return digits if _HEX.fullmatch(digits) else ""


def _groups(lines: Lines, skip: Skip) -> Iterator[bytes]:
    for line in lines:
        if match := GROUP.match(line):
            yield group(match.groups())
        else:
            skip()


def _fib_lines(lines: Lines, skip: Skip) -> Units:
    """Whole FIBs on each line, so that a damaged line costs no more than itself."""
    times = count(0, FIB_US)
    for digits in map(_digits, lines):
        for at in range(0, len(digits) - _FIB_DIGITS + 1, _FIB_DIGITS):
            yield next(times), bytes.fromhex(digits[at : at + _FIB_DIGITS])
        if not digits or len(digits) % _FIB_DIGITS:
            skip()


def _wrapped_fibs(lines: Lines, skip: Skip) -> Units:
    """Lines of any width, as `xxd -p` writes them."""

    def binary() -> Chunks:
        odd = ""
        for digits in map(_digits, lines):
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
