"""Reads the tables through once after a start. Each ends in the CRC-32 of what comes before."""

import asyncio
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_CHUNK_BYTES = const(1024)
_WHOLE = 0x2144DF1C  # the CRC-32 of any data followed by its own, low byte first


async def run(damaged: "Callable[[str], None]") -> None:
    """`damaged` is called with the name of each table that is missing or not whole."""
    for name in "events", "regions", "ksx1001", "font":
        if not await _is_whole(name):
            damaged(name)


async def _is_whole(name: str) -> bool:
    crc = 0
    chunk = memoryview(bytearray(_CHUNK_BYTES))
    try:
        with open("lib/tables/%s.bin" % name, "rb") as file:
            while count := file.readinto(chunk):
                crc = crc32(chunk[:count], crc)
                await asyncio.sleep_ms(0)  # the whole takes seconds, and alerts may not wait
    except OSError:
        return False
    return crc == _WHOLE
