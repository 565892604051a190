"""The compiled firmware on real littlefs, where finding a file takes many small reads."""

import pytest

from bongsu.bench import losses, tapes
from bongsu.deployment import contents, flash_image
from bongsu.simulation.interpreter import micropython_command
from support import on_micropython
from support.repl_board import mount

FLASH_BYTES = 2 << 20
MOUNTED = """
import os, sys
from bongsu.bench.on_micropython.pauses import Flash
flash = Flash(sys.argv[1])
from firmware import overlay
"""


@pytest.fixture(scope="module")
def machine():
    return tapes.architecture(micropython_command()) or pytest.skip("no x86 viper emitter")


@pytest.fixture(scope="module")
def image(tmp_path_factory, machine):
    path = tmp_path_factory.mktemp("littlefs") / "image"
    path.write_bytes(flash_image.filesystem(contents.program_files(machine), FLASH_BYTES))
    return path


@pytest.fixture(scope="module")
def pauses(tmp_path_factory, machine):
    return losses.pauses(tmp_path_factory.mktemp("pauses"), micropython_command())


def test_an_overlay_walks_the_path_once_where_import_does_four_times(image, pauses):
    script = """
overlay.load("firmware.ui.main_menu")
print(flash.count(overlay.load, "firmware.ui.main_menu"))
"""
    reads = int(on_micropython(MOUNTED + script, image))
    counted = pauses["modules"]["firmware.ui.main_menu"]
    assert 0 < reads < counted["import_reads"] / 2.5
    assert reads == pytest.approx(counted["open_reads"] + counted["content_reads"], rel=0.15)


def test_a_failed_load_leaves_the_package_and_the_mounts_as_they_were(image):
    script = """
import firmware.ui
sys.modules["alertcodec.dates"] = object()
mounts = os.listdir("/")
try:
    overlay.load("firmware.ui.alert_view")
except ImportError:
    print(firmware.ui.__path__, os.listdir("/") == mounts)
"""
    assert on_micropython(MOUNTED + script, image).split() == ["firmware/ui", "True"]


def test_free_space_is_what_littlefs_has_not_used(image):
    script = "from firmware.store import files\nprint(files.free_bytes())"
    used_bytes = mount(image.read_bytes()).used_block_count * contents.BLOCK_BYTES
    free_bytes = int(on_micropython(MOUNTED + script, image))
    assert 0 <= FLASH_BYTES - used_bytes - free_bytes <= 2 * contents.BLOCK_BYTES
