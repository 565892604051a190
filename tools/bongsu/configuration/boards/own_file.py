"""A maker's own board: lines of `name = value`, for what differs from a map of Bongsu's."""

import difflib
import re
from collections.abc import Collection
from pathlib import Path

from bongsu.common.errors import UserError, blaming
from bongsu.common.user_files import decode_text, read_limited
from bongsu.configuration.boards.modules import HIGHEST, PROFILES, Profile
from bongsu.configuration.boards.pins import MAPS, SIGNALS
from bongsu.configuration.boards.wiring import SUPPLIES, Wiring

_LIMIT_BYTES = 64 * 1024
_NAME_LENGTH = 24  # the firmware reads no more than 1 kB of board.txt
_CHOICES: dict[str, Collection[str]] = {"base": MAPS, "dab_module": PROFILES, "supply": SUPPLIES}
_NUMBERS = {**{name.lower(): 39 for name in SIGNALS}, **HIGHEST._asdict()}  # with their limits


def read_own_file(path: Path) -> Wiring:
    data = read_limited(path, _LIMIT_BYTES, "a board's file")
    with blaming(path):
        return _wiring(path.name[:_NAME_LENGTH], *_parse(decode_text(data)))


def _wiring(name: str, choices: dict[str, str], numbers: dict[str, int]) -> Wiring:
    if "base" not in choices:
        raise UserError("say which module it is, with a line `base = wroom` or `base = wrover`")
    base, supply = choices["base"], choices.get("supply", "none")
    pins = {signal: numbers.get(signal.lower(), gpio) for signal, gpio in MAPS[base].items()}
    module = choices.get("dab_module", Wiring.module)
    changes = {field: numbers[field] for field in Profile._fields if field in numbers}
    profile = PROFILES[module]._replace(**changes)
    return Wiring(
        name, base == "wrover", pins, module + " (tuned)" * bool(changes), profile, supply
    )


def _parse(text: str) -> tuple[dict[str, str], dict[str, int]]:
    choices: dict[str, str] = {}
    numbers: dict[str, int] = {}
    for line_number, line in enumerate(text.lower().splitlines(), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        key, equals, value = (part.strip(" \t\xa0\u3000\"'") for part in line.partition("="))
        try:
            if not equals:
                raise ValueError("expected `name = value`")
            if key in choices or key in numbers:
                raise ValueError(f"{key} is given twice")
            if key in _CHOICES:
                choices[key] = _choice(key, value)
            else:
                numbers[key] = _number(key, value)
        except ValueError as error:
            raise UserError(f"line {line_number}: {error}") from error
    return choices, numbers


def _choice(key: str, value: str) -> str:
    if value not in _CHOICES[key]:
        raise ValueError(f"{key} must be one of {', '.join(_CHOICES[key])}")
    return value


def _number(key: str, value: str) -> int:
    if key not in _NUMBERS:
        close = difflib.get_close_matches(key[:40], [*_NUMBERS, *_CHOICES], 1)
        hint = f"did you mean {close[0]}?" if close else "docs/maker/hardware.md lists them"
        raise ValueError(f"unknown name {key[:40]!r}: {hint}")
    if match := re.fullmatch(r"(?:gpio|io)? ?(\d{1,10})|0x([0-9a-f]{1,8})", value):
        number = int(match[1]) if match[1] else int(match[2], 16)
        if number <= _NUMBERS[key]:
            return number
    raise ValueError(f"{key} must be a number from 0 to {_NUMBERS[key]}")
