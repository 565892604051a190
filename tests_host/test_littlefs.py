"""The compiled firmware on real littlefs, where finding a file takes many small reads."""

import pytest

from bongsu.bench import costs, tapes
from bongsu.deployment import contents, flash_image
from bongsu.interpreter import micropython_command
from repl_board import mount
from support import on_micropython

FLASH_BYTES = 2 << 20
MOUNTED = """
import os, sys
from bongsu.bench.on_micropython.flash_reads import Flash
Flash(sys.argv[1])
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


def test_loading_walks_the_path_once_between_polls_where_import_does_four_times(tmp_path, machine):
    reads = costs.flash_reads(tmp_path, machine, micropython_command())
    assert 0 < reads["between_polls"] < reads["plain_import"] / 3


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
