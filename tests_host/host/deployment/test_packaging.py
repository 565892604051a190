"""Flash images, the package files, the manifest and the hardware page."""

import json
import runpy
import shutil
import struct
import subprocess
import sys

import pytest
from click.testing import CliRunner

from bongsu.cli import main
from bongsu.common.errors import UserError
from bongsu.configuration import boards
from bongsu.deployment import contents, flash_image
from bongsu.formats.encoders.fm import station_groups
from bongsu.maintenance.generated import generated_files
from bongsu.simulation.interpreter import micropython_command
from bongsu.simulation.simulator import BOOT_MS, Simulator
from support import ROOT
from support.commands import run
from support.repl_board import files_of, mount

MIB = 1 << 20
FILES = {"main.py": b"print(1)", "lib/deep/table.bin": bytes(range(256)) * 40}
FACTORY = (b"factory", 0x10000, 0x1F0000)


def stand_in_binary(*partitions, chip=0):
    """Only the bootloader's header and the partition table, as ESP-IDF lays them out."""
    header = b"\xe9\x03\x02\x20" + bytes(8) + struct.pack("<H", chip)
    table = b"".join(
        b"\xaa\x50\0\0" + struct.pack("<II", at, size) + label.ljust(20, b"\0")
        for label, at, size in partitions
    )
    return header.ljust(0x7000, b"\xff") + table.ljust(0x8000, b"\xff") + b"\xe9application"


def sources(*patterns):
    found = (path for pattern in patterns for path in ROOT.glob(pattern))
    return {path.relative_to(ROOT).as_posix() for path in found}


def install(package, target):
    """What mip does with a package file."""
    for path, url in json.loads(package.read_text())["urls"]:
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(package.parent / url, target / path)


def test_generated_files_are_up_to_date():
    files = generated_files()
    stale = [path for path in files if (ROOT / path).read_text(encoding="utf-8") != files[path]]
    assert not stale, "run `make generated`"
    assert sources("tools/packages/*") <= set(files)


def test_the_manifest_freezes_every_module():
    frozen = set()
    functions = {
        "include": lambda path: None,
        "package": lambda name, opt, base_path=".": frozen.update(
            sources(f"{base_path}/{name}/**/*.py")
        ),
        "module": lambda name, opt, base_path: frozen.update(sources(f"{base_path}/{name}")),
    }
    runpy.run_path(str(ROOT / "manifest.py"), functions)
    assert frozen == sources("firmware/**/*.py", "lib/**/*.py")


def test_the_codec_needs_only_its_own_package(tmp_path):
    install(ROOT / "tools" / "packages" / "alertcodec.json", tmp_path)
    names = [path[4:-3].removesuffix("/__init__") for path in sources("lib/alertcodec/**/*.py")]
    (tmp_path / "use.py").write_text(
        "".join(f"import {name.replace('/', '.')}\n" for name in names)
        + "open('tables/regions.bin'), open('tables/ksx1001.bin'), open('tables/regions.txt')"
    )
    subprocess.run([*micropython_command(), "use.py"], cwd=tmp_path, check=True)


def test_the_whole_package_boots_and_passes_the_self_test_as_documented(tmp_path):
    install(ROOT / "package.json", tmp_path)
    assert {path.name for path in (tmp_path / "lib/tables").iterdir()} == {
        path.name for path in (ROOT / "lib/tables").iterdir()
    }
    with Simulator("micropython", {}, root=tmp_path) as radio:
        radio.rds(station_groups(), loop=True)
        radio.run(BOOT_MS + 3000)
        parts = radio.command("selftest")["parts"]
    report = "".join(
        "{part:11} {verdict:7} {detail}".format(**row).strip() + "\n" for row in parts
    )
    assert report in (ROOT / "docs" / "maker/README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("size", [128, 129, 4096, 4097, 8188, 8189, 431_072])
def test_the_space_estimate_is_littlefs_own_or_one_block_more(size):
    used = mount(flash_image.filesystem({"file": bytes(size)}, MIB)).used_block_count - 2
    assert 0 <= contents.blocks(size) - used <= 1


@pytest.mark.parametrize(
    ("partitions", "flash_bytes", "at", "end"),
    [
        ([FACTORY], 4 * MIB, 2 * MIB, 4 * MIB),
        ([FACTORY], 8 * MIB, 2 * MIB, 8 * MIB),
        ([FACTORY, (b"vfs", 0x310000, 0xF0000)], 8 * MIB, 0x310000, 4 * MIB),
    ],
)
def test_the_filesystem_lies_where_the_binary_looks(partitions, flash_bytes, at, end):
    binary = stand_in_binary(*partitions)
    image = flash_image.merged(binary, FILES, flash_bytes)
    assert image[0x1000:].startswith(binary) and len(image) == end
    assert files_of(image[at:]) == FILES


def test_merging_agrees_with_esptool(tmp_path):
    binary = stand_in_binary(FACTORY)
    (tmp_path / "mp.bin").write_bytes(binary)
    (tmp_path / "fs.bin").write_bytes(flash_image.filesystem(FILES, 2 * MIB))
    arguments = "--chip esp32 merge-bin -o all.bin 0x1000 mp.bin 0x200000 fs.bin"
    subprocess.run([sys.executable, "-m", "esptool", *arguments.split()], cwd=tmp_path, check=True)
    assert flash_image.merged(binary, FILES, 4 * MIB) == (tmp_path / "all.bin").read_bytes()


@pytest.mark.parametrize(
    ("binary", "files", "cause"),
    [
        (b"", FILES, "not a binary for the classic"),
        (stand_in_binary(FACTORY, chip=9), FILES, "not a binary for the classic"),
        (stand_in_binary(), FILES, "no partition table"),
        (stand_in_binary(FACTORY) + bytes(2 * MIB), FILES, "reaches into"),
        (stand_in_binary((b"vfs", 2 * MIB, 6 * MIB)), FILES, "larger flash"),
        (stand_in_binary(FACTORY), {"big": bytes(2 * MIB - 65_536)}, "do not fit"),
        (stand_in_binary(FACTORY), {"big": bytes(3 * MIB)}, "do not fit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_not_boot_is_refused(binary, files, cause):
    with pytest.raises(UserError, match=cause):
        flash_image.merged(binary, files, 4 * MIB)


def test_an_image_for_the_esp32_has_room_for_a_dab_image(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inputs = {"mp": stand_in_binary(FACTORY), "image": bytes(MIB // 2), "patch": bytes(6000)}
    for name, content in inputs.items():
        (tmp_path / name).write_bytes(content)
    arguments = "image --micropython mp --dab-image image --dab-patch patch --set volume=3 -o "
    assert "one of the inputs" in CliRunner().invoke(main, arguments + "mp").stderr
    assert "write-flash 0x0 all.bin" in CliRunner().invoke(main, arguments + "all.bin").output
    files = files_of((tmp_path / "all.bin").read_bytes()[2 * MIB :])
    assert files["dab/image.bin"] == inputs["image"]
    assert json.loads(files["data/settings.json"]) == {"version": 1, "volume": 3}
    assert files["lib/alertcodec/crc.mpy"][2] >> 2 == 10  # xtensawin


def test_only_an_image_for_the_esp32_comes_with_advice_to_flash_it(tmp_path):
    command = ["image", "-o", f"{tmp_path}/image"]
    assert "write-flash 0x200000" in CliRunner().invoke(main, command).output
    output = run(*command, "--architecture", "x64").output
    assert "An ESP32 cannot run it" in output and "esptool" not in output


@pytest.mark.parametrize(("image", "cause"), [(b"", "empty"), (b"small", "swapped")])
def test_a_dab_image_that_cannot_be_one_is_refused(tmp_path, image, cause):
    (tmp_path / "image").write_bytes(image)
    (tmp_path / "patch").write_bytes(bytes(940))
    with pytest.raises(UserError, match=cause):
        contents.dab_files(tmp_path / "image", tmp_path / "patch")


def test_an_image_has_the_wiring_that_suits_its_micropython(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(contents, "program_files", lambda *_: FILES)
    (tmp_path / "plain").write_bytes(stand_in_binary(FACTORY))
    (tmp_path / "spiram").write_bytes(stand_in_binary(FACTORY) + b"ESP32 module with SPIRAM\0")
    (tmp_path / "pins").write_text("base = wrover")

    def image(arguments):
        return CliRunner().invoke(main, f"image {arguments}").output

    assert "give --board wrover" in image("-o out --micropython spiram")
    assert "is one of the inputs" in image("-o pins --board pins")
    assert not (tmp_path / "out").exists()
    assert "only with the variant SPIRAM" in image("-o out --micropython plain --board pins")
    output = image("-o out --micropython spiram --board wrover --dab-module sl100m --supply mains")
    assert "Wiring: wrover" in output and "SPIRAM" not in output
    wiring = boards.choose("wrover", "sl100m", "mains")
    assert files_of((tmp_path / "out").read_bytes()[2 * MIB :]) == {**FILES, **wiring.files()}
