"""Judges, before anything is written, whether the radio can run on a board."""

from collections.abc import Sequence
from typing import NamedTuple

from bongsu.common.errors import UserError
from bongsu.configuration.boards import Wiring

# From docs/developer/performance.md, with an Si468x.
NEEDED_HEAP_KB = 150  # the smallest heap that gets through the bench
NEEDED_HEAP_FROZEN_KB = 100  # the peak with the code in flash, and as much to spare as above
SPIRAM_BUILD = "the variant SPIRAM of ESP32_GENERIC"

_DRIVERS_BYTES = 16 << 10  # an estimate of what UART, I2C, SPI and timers take of the system heap
_INTERNAL_RAM_BYTES = 520 << 10
_FROZEN_BUILD = (
    "a frozen build (docs/maker/deploy.md#freezing), since stock MicroPython has no ROMFS"
)


class Region(NamedTuple):
    """A part of the ESP32's system heap, as `esp32.idf_heap_info` gives it, in bytes."""

    size: int
    free: int
    largest_block: int


class Memory(NamedTuple):
    """What a board says of itself. Only an ESP32 has regions."""

    build: str
    gc_bytes: int  # mem_alloc() + mem_free()
    regions: Sequence[Region]

    @property
    def heap_kb(self) -> int:
        """What the heap can grow to.

        It starts at 56 kB, and takes further areas from the system heap as it needs them.
        `mem_free` counts only the largest of those, which a driver's buffer can cut in half.
        """
        if not self.regions:
            return self.gc_bytes >> 10
        claimed = self.gc_bytes - max(region.largest_block for region in self.regions)
        unclaimed = sum(region.free for region in self.regions)
        return (claimed + max(unclaimed - _DRIVERS_BYTES, 0)) >> 10

    @property
    def has_psram(self) -> bool:
        return any(region.size > _INTERNAL_RAM_BYTES for region in self.regions)

    @property
    def is_spiram_build(self) -> bool:
        return self.has_psram or "SPIRAM" in self.build.upper()


def check_pins(wiring: Wiring, is_spiram_build: bool) -> None:
    """That build boots without PSRAM too, but keeps the pins to itself even then."""
    if is_spiram_build and wiring.uses_psram_pins:
        raise UserError(
            f"this MicroPython keeps GPIO 16 and 17 for PSRAM, and the pin map {wiring.name} uses "
            "them: for a WROVER, give --board wrover and wire it so (docs/maker/hardware.md); "
            "for a WROOM, flash ESP32_GENERIC without SPIRAM"
        )


def check_frozen(frozen_version: str, version: str) -> None:
    if frozen_version != version:
        raise UserError(
            f"Bongsu {frozen_version} is frozen into this MicroPython, and cannot use the files "
            f"of {version}: make a new build (docs/maker/deploy.md#freezing), or flash a stock one"
        )


def judge_heap(memory: Memory, wiring: Wiring, frozen: bool, force: bool) -> str:
    """The verdict in words. Without `force`, a heap that is too small is a UserError."""
    needed_kb = NEEDED_HEAP_FROZEN_KB if frozen else NEEDED_HEAP_KB
    figures = f"it needs {needed_kb} kB of heap, and this board has {memory.heap_kb:,} kB"
    cure = _idle_psram(memory) if wiring.psram else ""
    if memory.heap_kb >= needed_kb:
        return f"The radio fits: {figures}." + (f" {cure}." if cure else "")
    cure = cure or f"Use a WROVER, with {SPIRAM_BUILD} and --board wrover"
    if memory.heap_kb >= NEEDED_HEAP_FROZEN_KB:
        cure += f". Or make {_FROZEN_BUILD}"
    if force:
        return f"The radio does NOT fit, and may fail during an alarm: {figures}. {cure}."
    raise UserError(
        f"the radio does NOT fit: {figures}. {cure}. "
        "Nothing was changed; --force deploys all the same"
    )


def _idle_psram(memory: Memory) -> str:
    if memory.has_psram:
        return ""
    if memory.is_spiram_build:
        return "MicroPython finds no PSRAM: see whether the module really is a WROVER"
    return f"This MicroPython leaves the WROVER's PSRAM unused: flash {SPIRAM_BUILD}"
