"""The device's flash tables, opened once for the host's commands."""

from functools import cache
from io import BytesIO
from typing import BinaryIO

from alertcodec.regions import RegionTable
from bongsu.errors import UserError
from bongsu.paths import TABLES


@cache
def open_regions() -> RegionTable:
    path = TABLES / "regions.bin"
    try:
        table = RegionTable(BytesIO(path.read_bytes()))
        list(table.verify())
    except (OSError, ValueError) as error:
        raise UserError(f"{path}: {error}; install Bongsu again") from error
    return table


@cache
def open_charset() -> BinaryIO:
    return BytesIO((TABLES / "ksx1001.bin").read_bytes())
