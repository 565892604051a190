"""What a tuner sends to RDS Spy over its link: "G:", then a group as 16 hex digits or "RESET"."""

import re
from collections.abc import Iterator

from bongsu.formats.captures.formats import Format, Skip
from bongsu.formats.captures.text import BLOCK, Lines, Text, group

EXPECTED = "an RDS Spy link log"

_GROUP = re.compile(BLOCK * 4, re.IGNORECASE)


def recognise(head: bytes, final: bool) -> Format | None:
    text = Text(head, final)
    if "G:" in map(str.upper, text.lines) and text.is_made_of(_GROUP.fullmatch):
        return text.rds_log("RDS Spy link log", _groups)
    return None


def _groups(lines: Lines, skip: Skip) -> Iterator[bytes]:
    for line in lines:
        if match := _GROUP.fullmatch(line):
            yield group(match.groups())
        elif line.upper() not in ("G:", "RESET"):
            skip()
