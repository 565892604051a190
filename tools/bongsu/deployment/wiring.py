"""The pin numbers, read from firmware/board.py, which only a board can import."""

import re
from typing import NamedTuple

from bongsu.paths import DEVICE_ROOT


class Signal(NamedTuple):
    gpio: int
    note: str


def signals() -> dict[str, Signal]:
    source = (DEVICE_ROOT / "firmware" / "board.py").read_text(encoding="utf-8")
    rows = re.findall(r"^([A-Z]\w*) = const\((\d+)\)(?: *# (.*))?$", source, re.MULTILINE)
    return {name: Signal(int(gpio), note) for name, gpio, note in rows}
