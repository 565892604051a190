"""Whether the radio fits a board, from what the board says of its memory."""

import pytest

from bongsu.common.errors import UserError
from bongsu.configuration import boards
from bongsu.deployment import fitness
from bongsu.deployment.fitness import Memory, Region

PLAIN, SPIRAM = "Generic ESP32 module with ESP32", "Generic ESP32 module with SPIRAM with ESP32"
WROOM, WROVER = boards.choose("wroom"), boards.choose("wrover")
FULL, FROZEN = fitness.NEEDED_HEAP_KB, fitness.NEEDED_HEAP_FROZEN_KB
# Two real boards, from MicroPython's pull request 12952. Both had claimed 64,000 bytes.
WHOLE = [(240, 4, 0), (7288, 244, 224), (16648, 3344, 2688), (87144, 4344, 4096)]
WHOLE += [(15072, 14656, 14336), (113840, 112968, 110592)]
SPLIT = [(15448, 14804, 14336), (240, 4, 0), (7288, 4, 0), (16648, 44, 36), (86184, 4, 0)]
SPLIT += [(15072, 4, 0), (113840, 84932, 49152)]
PSRAM = (4 << 20, 4_190_000, 4_128_768)


def esp32(regions, build=PLAIN):
    """`mem_free` adds the largest free block, as py/modgc.c and gccollect.c have it."""
    largest = max(region[2] for region in regions)
    return Memory(build, 64_000 + largest, [Region(*region) for region in regions])


def with_heap(heap_kb, build=PLAIN):
    return Memory(build, heap_kb << 10, [])


def test_the_heap_is_what_it_can_grow_to_less_the_drivers_share():
    assert esp32(WHOLE).heap_kb == (64_000 + 135_560 - 16_384) // 1024 == 178
    assert esp32(SPLIT).heap_kb == (64_000 + 99_796 - 16_384) // 1024 == 143  # mem_free: 110


def test_psram_is_known_by_its_region_whatever_the_build_is_called():
    assert esp32([*WHOLE, PSRAM], "LILYGO").is_spiram_build
    assert esp32(WHOLE, SPIRAM).is_spiram_build and not esp32(WHOLE, SPIRAM).has_psram
    assert not esp32(WHOLE).is_spiram_build


@pytest.mark.parametrize(("needed", "frozen"), [(FULL, False), (FROZEN, True)])
def test_the_radio_fits_from_the_needed_heap_on(needed, frozen):
    verdict = fitness.judge_heap(with_heap(needed), WROOM, frozen, force=False)
    assert (
        verdict == f"The radio fits: it needs {needed} kB of heap, and this board has {needed} kB."
    )
    with pytest.raises(UserError, match=f"NOT fit.*needs {needed} kB.*has {needed - 1} kB"):
        fitness.judge_heap(with_heap(needed - 1), WROOM, frozen, force=False)


@pytest.mark.parametrize(
    ("memory", "wiring", "cure", "freezing_helps"),
    [
        (with_heap(FULL - 1), WROOM, "Use a WROVER, with the variant SPIRAM", True),
        (with_heap(FROZEN - 1), WROOM, "Use a WROVER", False),
        (with_heap(FULL - 1), WROVER, "PSRAM unused: flash the variant SPIRAM", True),
        (with_heap(FULL - 1, SPIRAM), WROVER, "finds no PSRAM", True),
    ],
)
def test_a_board_that_is_short_gets_the_cures_that_would_work(
    memory, wiring, cure, freezing_helps
):
    verdict = fitness.judge_heap(memory, wiring, frozen=False, force=True)
    assert "NOT fit" in verdict and cure in verdict
    assert ("frozen build" in verdict) == freezing_helps


def test_a_wrover_that_fits_is_told_only_if_its_psram_lies_idle():
    idle = fitness.judge_heap(with_heap(FULL), WROVER, frozen=False, force=False)
    assert "fits" in idle and "flash the variant SPIRAM" in idle
    used = fitness.judge_heap(esp32([*WHOLE, PSRAM], SPIRAM), WROVER, frozen=False, force=False)
    assert used.endswith("this board has 4,270 kB.")
