"""Finds out whether this chip can hand over FIG 5/2. Neither route is verified on hardware."""

import struct

from si468x import Si468x

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from si468x.services import Component


async def probe(
    chip: Si468x, components: "Iterable[Component]" = (), fibs: bool = True
) -> "dict[str, Any]":
    """Open the first route that the chip accepts, and return a report that is ready for JSON.

    Its "route" is "fib" (use `read_fibs`), "service" (use `read_data`) or "none". Accepted
    does not mean working: if no FIB comes, probe again with `fibs=False`. The service route
    needs the `components` of the tuned ensemble, and ends with the next tune.
    """
    replies: dict[str, str] = {}

    async def ask(name: str, frame: bytes, length: int) -> bytearray | None:
        reply = await chip.attempt(frame, length)
        replies[name] = (reply or chip.status).hex()
        return reply

    part = await ask("part_info", b"\x08\0", 23)
    version = await ask("func_info", b"\x12\0", 12)
    option = await ask("property_b801", b"\x14\x01\x01\xb8", 6)
    answered = await ask("fic_data", b"\xba\x01", 48)
    # A refusal other than "unknown command" may only mean that there is nothing to read yet.
    forwards = answered or (chip.status[4] != 0x10 and option and option[4] == 0x40)
    route = "none"
    if forwards:  # that bit 0 of property 0xB800 turns it on is a guess
        await ask("property_b800", struct.pack("<HHH", 0x13, 0xB800, fibs), 5)
    if forwards and fibs:
        route = "fib"
    else:
        for component in components:
            if component.kind == "ews":
                if await chip.start(component.service, component.id):
                    route = "service"
                replies["start_%08x_%08x" % (component.service, component.id)] = chip.status.hex()
    return {
        "part": "Si%d" % (part[8] | part[9] << 8) if part else None,
        "firmware": "%d.%d.%d" % tuple(version[4:7]) if version else None,
        "route": route,
        "replies": replies,
    }
