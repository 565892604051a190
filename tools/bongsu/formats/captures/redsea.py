"""redsea's JSON, one object a line. Only the raw groups in it can hold an alarm frame."""

import json
from collections.abc import Iterator
from typing import Any

from bongsu.formats.captures.formats import Format, Skip, Unusable
from bongsu.formats.captures.hexlogs import GROUP
from bongsu.formats.captures.text import Lines, Text, group

EXPECTED = "redsea's JSON"


def recognise(head: bytes, final: bool) -> Format | None:
    text = Text(head, final)
    if text.is_made_of(lambda line: _group(_fields(line))):
        return text.rds_log("redsea JSON", _groups)
    if text.is_made_of(lambda line: {"pi", "group"} <= _fields(line).keys()):
        raise Unusable(
            "this is redsea's JSON without the raw groups; "
            "run redsea with --show-raw or --output hex"
        )
    return None


def _groups(lines: Lines, skip: Skip) -> Iterator[bytes]:
    for fields in map(_fields, lines):
        if fields.get("stream"):  # one of RDS2's extra streams
            continue
        if unit := _group(fields):
            yield unit
        else:
            skip()


def _fields(line: str) -> dict[str, Any]:
    """The lines may have been made into an array."""
    line = line.lstrip("[")
    try:
        return json.loads(line.rstrip(",]")) if line.startswith("{") else {}
    except (ValueError, RecursionError):
        return {}


def _group(fields: dict[str, Any]) -> bytes | None:
    match = GROUP.match(str(fields.get("raw_data")))
    return group(match.groups()) if match else None
