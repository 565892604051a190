"""Shows lost mains and a low battery as faults. Loaded only on a board that senses its supply."""

import asyncio

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.faults import Faults

_PAUSE_MS = const(2000)
_LOW_MV = const(3500)  # of one Li-ion cell
_CHARGED_AGAIN_MV = const(3700)


async def run(read: "Callable[[], tuple[bool | None, int | None]]", faults: "Faults") -> None:
    before: tuple = ()
    while True:
        mains, battery_mv = read()
        limit_mv = _CHARGED_AGAIN_MV if "battery" in faults.present else _LOW_MV
        state = mains is False, battery_mv is not None and battery_mv < limit_mv
        if state == before:  # one reading may fall into a changeover
            faults.judge("mains", state[0], "running on the battery")
            faults.judge("battery", state[1], "%s mV" % battery_mv)
        before = state
        await asyncio.sleep_ms(_PAUSE_MS)
