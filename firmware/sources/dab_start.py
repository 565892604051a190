"""Looks for an Si468x and loads its firmware. A radio without one pays no heap for it."""

import asyncio
import os
import sys

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

_PATCH = "dab/patch.bin"
_IMAGE = "dab/image.bin"


async def find_chip(radio: "Radio") -> None:
    await asyncio.sleep_ms(800)  # FM first
    import si468x

    chip = si468x.Si468x(*radio.board.open_dab())
    try:
        os.stat(_PATCH)
    except OSError:
        # With nothing to load, booting can only tell whether a chip is waiting for it.
        try:
            await boot(radio, chip)
        except si468x.Si468xError as error:
            radio.dab_state = error.kind
            if error.kind != "no chip":
                radio.health.report("dab_image", str(error))
        del sys.modules["si468x"]
        return
    radio.dab = overlay.keep("firmware.sources.dab").DabSource(radio, chip)
    radio.supervisor.start("dab", radio.dab.run, radio.dab)


async def boot(radio: "Radio", chip: "Any") -> None:
    image = radio.settings["dab_flash_image"] or _IMAGE
    full_patch = radio.settings["dab_flash_patch"] or None
    await overlay.load("si468x.boot").boot(chip, _PATCH, image, full_patch)
