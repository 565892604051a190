"""Channels, scanning, and what an ensemble says of itself.

Labels stay bytes, with their character set (EN 300 401, 5.2.2.2), for the caller to decode.
"""

import asyncio
import struct
from collections import namedtuple

from micropython import const

from si468x import Si468x

_LONGEST_LIST = const(2694)
_MOST_SERVICES = const(32)
_EWS = const(2)  # DSCTy

# `service` and `id` are what Si468x.start takes. `kind` is "audio", "ews" or "data".
# `subchannel` is None for a component that is not a stream.
Component = namedtuple("Component", ("service", "id", "kind", "subchannel", "label", "charset"))


def channels(band: str = "korea") -> list[tuple[str, int]]:
    """Names and kHz for "korea" or "europe". The same name means different frequencies."""
    if band == "korea":
        return [
            ("%d%s" % (7 + row, "ABC"[column]), 175_280 + 6000 * row + 1728 * column)
            for row in range(7)
            for column in range(3)
        ]
    if band != "europe":
        raise ValueError("the band is korea or europe")
    starts = 174_928, 181_936, 188_928, 195_936, 202_928, 209_936, 216_928, 223_936
    return [
        ("%d%s" % (5 + row, "ABCD"[column]), start + 1712 * column)
        for row, start in enumerate(starts)
        for column in range(4)
    ] + [
        ("13" + letter, khz)
        for letter, khz in zip("ABCDEF", (230_784, 232_496, 234_208, 235_776, 237_488, 239_200))
    ]


async def scan(chip: Si468x, band: str = "korea") -> list[tuple[str, int, int]]:
    """Name, kHz and RSSI of each channel with an ensemble, the strongest first."""
    found = []
    for name, khz in channels(band):
        if await chip.tune(khz):
            found.append((name, khz, (await chip.signal())[1]))
    return sorted(found, key=lambda channel: -channel[2])


async def ensemble(chip: Si468x) -> tuple[int, bytes, int] | None:
    """The id, label and character set of the tuned ensemble, if they come within 2 s."""
    for _ in range(20):
        reply = await chip.attempt(b"\xb4\0", 24)
        if reply and any(reply[6:22]):
            return reply[4] | reply[5] << 8, bytes(reply[6:22]), reply[23] & 0x0F
        await asyncio.sleep_ms(100)
    return None


async def components(chip: Si468x) -> list[Component]:
    """Every component of the tuned ensemble; none if no list comes within 5 s."""
    for _ in range(50):
        if (await chip.command(b"\xb3\0", 6))[5] & 1 and (
            head := await chip.attempt(b"\x80\0", 9)
        ):
            size = min(head[4] | head[5] << 8, _LONGEST_LIST)
            if head[8] and size > 6:
                # Sources differ on whether the size counts itself, so read the longer.
                reply = chip.read(bytearray(6 + size))
                chip.poll()  # a bus that failed meanwhile would have given junk
                return await _walk(reply)
        await asyncio.sleep_ms(100)
    return []


async def _walk(reply: bytearray) -> list[Component]:
    """Weak signals give absurd counts, so this stops at the first record that does not fit."""
    found = []
    at = 12
    for _ in range(min(reply[8], _MOST_SERVICES)):
        if at + 24 > len(reply):
            break
        service, _, count, charset, _, label = struct.unpack_from("<IBBBB16s", reply, at)
        start, at = at + 24, at + 24 + 4 * (count & 0x0F)
        if at > len(reply):
            break
        for entry in range(start, at, 4):
            mode = reply[entry + 1] >> 6
            is_ews = mode == 2 and reply[entry + 2] >> 2 == _EWS
            kind = "audio" if mode == 0 else "ews" if is_ews else "data"
            subchannel = reply[entry] & 0x3F if mode < 2 else None
            component = struct.unpack_from("<I", reply, entry)[0]
            found.append(Component(service, component, kind, subchannel, label, charset & 0x0F))
        await asyncio.sleep_ms(0)
    return found
