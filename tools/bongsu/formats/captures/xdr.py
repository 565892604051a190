"""Logs of the XDR protocol, which XDR-GTK speaks with XDR-F1HD and TEF6686 tuners.

    P and 4 digits    the PI, with a "?" for each step of doubt
    R and 18 digits   blocks A to D, then their error levels, A in the top two bits
    R and 14 digits   blocks B to D, then their error levels, B in the lowest two bits

Early TEF6686 firmware prints each 14-digit group three times, as its blocks come in. Its error
bytes 0F, 03 and 00 show that it has D in the lowest bits.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bongsu.common.units import LOST, error_levels
from bongsu.formats.captures.formats import Format, Skip
from bongsu.formats.captures.text import Lines, Text, group

EXPECTED = "an XDR or TEF6686 log"

_PI = re.compile(r"P([0-9a-f]{4})(\?*)", re.IGNORECASE)
_GROUP = re.compile(r"R([0-9a-f]{4})?" + r"([0-9a-f]{4})" * 3 + r"([0-9a-f]{2})", re.IGNORECASE)
# Signal levels, the frequency and the answers to commands: a letter and numbers
_OTHER = re.compile(r"OK|(?![PR])[a-z][a-z]?[-\d.,= ]*", re.IGNORECASE)


class _Line(NamedTuple):
    blocks: tuple[str, ...]
    errors: int
    pi_level: int | None  # None where the error byte has it

    def continues(self, earlier: list["_Line"]) -> bool:
        """Whether this may be the same group as the earlier lines, with one more block."""
        known = len(earlier) + 1
        awaited = 0x0F >> 2 * len(earlier)
        same = not earlier or self.blocks[1:known] == earlier[-1].blocks[1:known]
        return self.pi_level is not None and same and self.errors & awaited == awaited

    def unit(self, early_firmware: bool) -> bytes:
        levels = error_levels(self.errors)
        if self.pi_level is not None:
            levels = [self.pi_level, *(levels[1:] if early_firmware else levels[:0:-1])]
        return group(self.blocks, levels)


def recognise(head: bytes, final: bool) -> Format | None:
    text = Text(head, final)
    if any(map(_GROUP.fullmatch, text.lines)) and text.is_made_of(_is_protocol):
        return text.rds_log("XDR or TEF6686 log", _groups)
    return None


def log_line(unit: bytes) -> str:
    """Unlike a hex log, this keeps the error levels."""
    return f"R{unit.hex().upper()}"


def _is_protocol(line: str) -> bool:
    return any(pattern.fullmatch(line) for pattern in (_GROUP, _PI, _OTHER))


def _groups(lines: Lines, skip: Skip) -> Iterator[bytes]:
    early_firmware = False
    held: list[_Line] = []  # by either reading, these have lost a block
    for line in _group_lines(lines, skip):
        if not line.continues(held):
            yield from (each.unit(early_firmware) for each in held)
            held = []
        complete = not line.continues(held) or len(held) == 2
        held.append(line)
        if complete:
            early_firmware |= [each.errors for each in held] == [0x0F, 0x03, 0x00]
            yield from (each.unit(early_firmware) for each in ([line] if early_firmware else held))
            held = []
    yield from (each.unit(early_firmware) for each in held)


def _group_lines(lines: Lines, skip: Skip) -> Iterator[_Line]:
    pi, doubt = "----", LOST
    for line in lines:
        if match := _PI.fullmatch(line):
            pi, doubt = match[1], min(len(match[2]), LOST)
        elif match := _GROUP.fullmatch(line):
            a, *others, errors = match.groups()
            yield _Line((a or pi, *others), int(errors, 16), None if a else doubt)
            pi, doubt = "----", LOST
        elif not _OTHER.fullmatch(line):
            skip()
