"""Reads the tables through once after a start. Each ends in the CRC-32 of what comes before."""

import asyncio
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio

_CHUNK_BYTES = const(1024)
_WHOLE = 0x2144DF1C  # the CRC-32 of any data followed by its own, low byte first


async def run(radio: "Radio") -> None:
    if radio.dispatcher.table and not await _is_whole("regions"):
        radio.dispatcher.give_up_table("wrong checksum")
        radio.dispatcher.reconsider()
    # These stay in use: a few wrong characters are better than none, and events check themselves.
    for name in "events", "ksx1001", "font":
        if not await _is_whole(name) and "table_" + name not in radio.health.faults:
            radio.health.report("table_" + name, "missing, or wrong checksum")


async def _is_whole(name: str) -> bool:
    crc = 0
    chunk = memoryview(bytearray(_CHUNK_BYTES))
    try:
        with open("lib/tables/%s.bin" % name, "rb") as file:
            while count := file.readinto(chunk):
                crc = crc32(chunk[:count], crc)
                await asyncio.sleep_ms(0)
    except OSError:
        return False
    return crc == _WHOLE
