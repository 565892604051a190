"""The pin numbers of the default map."""

from typing import NamedTuple

from bongsu.boards.pins import SIGNALS


class Signal(NamedTuple):
    gpio: int
    note: str


def signals() -> dict[str, Signal]:
    return {name: Signal(each.wroom, each.purpose) for name, each in SIGNALS.items()}
