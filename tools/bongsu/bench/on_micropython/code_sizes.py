"""Runs on MicroPython: prints the heap that loading each part of the firmware takes."""
# mypy: disable-error-code="attr-defined, assignment"

import asyncio  # noqa: F401 - the interpreter's own, and so not counted
import gc
import sys

PARTS = (
    "dmb_decoder alertcodec.dmb.fic",
    "fm_decoder alertcodec.fm.rds",
    "regions_and_link alertcodec.regions alertcodec.feedlink",
    "si4703_and_oled si4703 oled",
    "application firmware.radio firmware.store.files",
    "si468x firmware.sources.dab_task",
    "cable alertcodec.cable.receiver firmware.sources.cable",
    "menu_that_saves firmware.ui.dialog firmware.ui.main_menu firmware.ui.region_menu"
    " firmware.store.schema",
)


class Machine:
    Pin = None


def alive() -> int:
    gc.collect()
    return gc.mem_alloc()


def load(part: str, *modules: str) -> None:
    before = alive()
    for module in modules:
        __import__(module)
    print(part, alive() - before)


sys.modules["machine"] = Machine
for line in PARTS:
    load(*line.split())
