"""The device's flash tables, opened once for the host's commands."""

from functools import cache
from typing import BinaryIO

from bongsu.paths import TABLES


@cache
def open_charset() -> BinaryIO:
    return (TABLES / "ksx1001.bin").open("rb")
