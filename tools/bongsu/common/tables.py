"""The device's flash tables, opened once for the host's commands."""

import zlib
from functools import cache
from io import BytesIO
from typing import BinaryIO

from alertcodec.regions import RegionTable
from bongsu.common.errors import UserError
from bongsu.common.paths import TABLES


def sealed(table: bytes) -> bytes:
    """With the CRC-32 that each table ends in."""
    return table + zlib.crc32(table).to_bytes(4, "little")


@cache
def open_regions() -> RegionTable:
    path = TABLES / "regions.bin"
    try:
        data = path.read_bytes()
        if data != sealed(data[:-4]):
            raise ValueError("damaged region table")
        return RegionTable(BytesIO(data))
    except (OSError, ValueError) as error:
        raise UserError(f"{path}: {error}; install Bongsu again") from error


def lineage(code: str) -> list[str]:
    """The present codes from the province down to a region. Empty for the whole country."""
    table = open_regions()
    if not (area := table.locate(code)):
        return []
    own, parent, _, _ = table.row(area[1])
    above = [] if parent == area[1] else lineage(f"{table.row(parent)[0]}00")
    return [*above, f"{own}00"]


@cache
def open_charset() -> BinaryIO:
    return BytesIO((TABLES / "ksx1001.bin").read_bytes())
