"""The one pin map of release 0.1, for its programs. `configuration.boards` has them all."""

from typing import NamedTuple

from bongsu.configuration.boards.pins import SIGNALS


class Signal(NamedTuple):
    gpio: int
    note: str


def signals() -> dict[str, Signal]:
    return {name: Signal(signal.wroom, signal.purpose) for name, signal in SIGNALS.items()}
