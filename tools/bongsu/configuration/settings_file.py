"""Settings as JSON: the radio's two copies, and the files that people export and edit."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bongsu.common.errors import UserError, blaming
from bongsu.common.user_files import decode_text, read_limited
from bongsu.configuration.regions import resolve_regions
from bongsu.configuration.settings import checked

COPY, MAIN = "data/settings.copy.json", "data/settings.json"  # in the order of writing
DAMAGED = "data/settings.damaged.json"
VERSION = 1
LIMIT_BYTES = 128 << 10

_LIMIT_REGION_CHARACTERS = 2000


def encode(settings: Mapping[str, Any]) -> bytes:
    """A setting a line, as the radio writes it."""
    stored = {"version": VERSION, **settings}
    rows = (json.dumps({name: stored[name]}, ensure_ascii=False)[1:-1] for name in sorted(stored))
    return ("{\n " + ",\n ".join(rows) + "\n}\n").encode()


def decode(data: bytes) -> dict[str, Any]:
    """The object in a file, unchecked. Raises UserError."""
    text = decode_text(data)
    try:
        stored = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise UserError(f"line {error.lineno}: not JSON: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise UserError("not a settings file: too deeply nested or too long") from error
    if not isinstance(stored, dict) or not stored:
        raise UserError('no settings: write them like {"volume": 6}')
    return stored


def read(path: Path) -> dict[str, Any]:
    """Every value checked. Regions may be names."""
    data = read_limited(path, LIMIT_BYTES, "a settings file")
    with blaming(path):
        stored = decode(data)
        version = stored.pop("version", VERSION)
        if version not in (VERSION, str(VERSION)):
            raise UserError(f"the format has version {version}; this bongsu reads {VERSION}")
        return {name: checked(name, _tidy(name, value)) for name, value in stored.items()}


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    stored: dict[str, Any] = {}
    for name, value in pairs:
        if name in stored:
            raise UserError(f"{name} is given twice")
        stored[name] = value
    return stored


def _tidy(name: str, value: Any) -> Any:
    if name == "regions" and value not in ("", "none", None):
        lines = [str(line) for line in (value if isinstance(value, list) else [value])]
        if sum(map(len, lines)) > _LIMIT_REGION_CHARACTERS:  # each name takes a search
            raise UserError(f"regions: the limit is {_LIMIT_REGION_CHARACTERS:,} characters")
        return resolve_regions(*lines)
    return int(value) if isinstance(value, float) and value.is_integer() else value
