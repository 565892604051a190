"""Time and events as the chip decodes them. A host that reads raw FIBs can do without."""

import struct

from si468x import Si468x


async def utc(chip: Si468x) -> tuple[int, ...] | None:
    """Year, month, day, hour, minute and second, once the ensemble has sent them."""
    reply = await chip.attempt(b"\xbc\x01", 11)
    if not reply:
        return None
    now = struct.unpack_from("<HBBBBB", reply, 4)
    for value, low, high in zip(now, (2000, 1, 1, 0, 0, 0), (2099, 12, 31, 23, 59, 59)):
        if not low <= value <= high:
            return None
    return now


async def events(chip: Si468x) -> tuple[bool, list[tuple[int, bool, int, int]]]:
    """Acknowledge EVENT. Returns whether the service list has changed, and each change of
    announcement as (cluster, whether an alarm is in force, service, component)."""
    changed = (await chip.command(b"\xb3\x01", 5))[4] & 0x81 != 0
    found = []
    for _ in range(11):  # the queue holds 10; its count may include the entry returned
        reply = await chip.attempt(b"\xb6", 14)
        if not reply:  # older firmware
            break
        cluster, flags, types, service, component = struct.unpack_from("<BBHHH", reply, 6)
        if flags & 3:  # in another ensemble or on FM, where these ids mean something else
            service = component = 0
        if cluster or types:
            found.append((cluster, bool(flags & 8 and types & 1), service, component))
        if not reply[5] & 0x1F:
            break
    return changed, found
