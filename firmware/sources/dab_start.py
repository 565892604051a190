"""Looks for an Si468x and loads its firmware. A radio without one pays no heap for it."""

import os
import sys

from firmware import overlay
from si468x import Si468x, Si468xError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.faults import Faults
    from firmware.sources.dab import DabSource

_PATCH = "dab/patch.bin"
_IMAGE = "dab/image.bin"


async def find_chip(
    dab: "DabSource", wires: tuple, profile: dict, settings: dict, faults: "Faults"
) -> None:
    """Sets `dab.chip` if there is firmware for one. `wires` are its bus, select and reset."""
    chip = Si468x(*wires)
    try:
        os.stat(_PATCH)
        dab.chip = chip
    except OSError:
        # With nothing to load, booting can only tell whether a chip is waiting for it.
        try:
            await boot(chip, profile, settings)
        except Si468xError as error:
            dab.state = error.kind
            if error.kind != "no chip":
                faults.report("dab_image", str(error))
        del sys.modules["si468x"]


async def boot(chip: Si468x, profile: dict, settings: dict) -> None:
    image = settings["dab_flash_image"] or _IMAGE
    full_patch = settings["dab_flash_patch"] or None
    await overlay.load("si468x.boot").boot(chip, _PATCH, image, full_patch, **profile)
