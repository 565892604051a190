"""`bongsu deploy` against real MicroPython on littlefs, through the real mpremote and ampy."""

import functools
import json
import random
import subprocess
import sys

import pytest

from bongsu.commands.deploy import _program_for
from bongsu.common.errors import UserError
from bongsu.common.ports import open_port
from bongsu.configuration import boards
from bongsu.configuration.settings_file import COPY, DAMAGED, MAIN
from bongsu.deployment import contents, install, repl
from bongsu.deployment.compiler import bytecode
from bongsu.deployment.flash_image import filesystem
from bongsu.deployment.plan import free_blocks, make_plan
from bongsu.formats.encoders.draft import Draft, start_units
from bongsu.simulation.scenarios import ISSUED
from bongsu.simulation.simulator import BOOT_MS, Simulator
from support import ROOT, SAMPLES
from support.commands import run
from support.repl_board import BLOCK, ReplBoard, esp32_memory, files_of, mount
from support.serial_radio import Socket

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the board needs /proc")

SIZE = 2 << 20
SEOGWIPO, SEOUL = "5013000000", "1100000000"
SETTINGS = json.dumps({"version": 1, "regions": [SEOUL], "volume": 9, "newer": [1]}).encode()
OWN = {"data/log.jsonl": b"log\n" * 99, "dab/patch.bin": b"patch", "lib/mine.py": b"mine = 1"}
compiled = functools.cache(bytecode.device_files)


@pytest.fixture(autouse=True)
def compile_once(monkeypatch):
    monkeypatch.setattr(bytecode, "device_files", lambda name: dict(compiled(name)))


@pytest.fixture
def board_with(tmp_path):
    def make(files, size=SIZE, **options):
        image = files if isinstance(files, bytes) else filesystem(files, size)
        return ReplBoard(tmp_path / "flash.bin", image, **options)

    return make


def program():
    return contents.program_files("x64")


def deploy(board, *arguments, status=0):
    result = run("deploy", "--port", board.port, *arguments)
    assert result.exit_code == status, (result.output, result.exception)
    assert not status or result.stderr.count("\n") == 1
    return result.output


def without_data(files):
    return {path: files[path] for path in files if not path.startswith("data/")}


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def test_a_new_board_becomes_a_radio_that_alarms(board_with, tmp_path):
    (tmp_path / "image").write_bytes(noise(20_000))
    (tmp_path / "patch").write_bytes(noise(900))
    dab = "--dab-image", tmp_path / "image", "--dab-patch", tmp_path / "patch"
    with board_with({"boot.py": b"# stock", "main.py": b"mine = 1"}) as board:
        output = deploy(
            board, "--region", "서귀포시", "--region", "서울", "--set", "volume=3", *dab
        )
        assert "제주특별자치도 서귀포시" in output and "서울특별시" in output
        assert "Fault: fm_tuner" in output  # this board has no chips
        assert "NOT on duty" in output
        files = board.files()
        assert "up to date" in deploy(board)
    assert without_data(files) == {
        **program(),
        "boot.py.bak": b"# stock",
        "main.py.bak": b"mine = 1",
        "dab/image.bin": noise(20_000),
        "dab/patch.bin": noise(900),
    }
    assert_alarms_for_seogwipo(files, tmp_path / "root")


def test_an_image_becomes_a_radio_that_alarms(tmp_path):
    arguments = ["-o", str(tmp_path / "fs.bin"), "--region", "서귀포시", "--architecture", "x64"]
    output = run("image", *arguments).output
    assert "for the unix port" in output and "Regions: 제주특별자치도 서귀포시" in output
    with ReplBoard(tmp_path / "flash.bin", (tmp_path / "fs.bin").read_bytes()) as board:
        assert "up to date" in deploy(board)
    assert_alarms_for_seogwipo(files_of((tmp_path / "fs.bin").read_bytes()), tmp_path / "root")


def assert_alarms_for_seogwipo(files, root):
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(content)
    with Simulator("micropython", root=root, files=files) as radio:
        radio.run(BOOT_MS)
        for region, relay in ("2600000000", False), (SEOGWIPO, True):
            radio.rds(start_units(Draft("fm", regions=[region], issued=ISSUED), seconds=5))
            radio.run(10_000)
            assert radio.look()["relay"] == relay


@pytest.mark.parametrize("tool", repl.TOOLS)
def test_an_update_copies_what_changed_and_removes_what_is_stale(board_with, tool):
    kept = {**OWN, "firmware/notes.txt": b"mine"}
    old = {
        "firmware/__init__.mpy": noise(len(program()["firmware/__init__.mpy"])),
        "firmware/start.py": b"shadows = 1",
        "firmware/gone/module.mpy": b"M",
        "lib/tables/gone.bin": b"table",
        "lib/retired.mpy": b"M",
        "oled.py": b"mine = 2",
        contents.RECORD: program()[contents.RECORD] + b"retired\n",
    }
    with board_with({**program(), **kept, **old, MAIN: SETTINGS, COPY: SETTINGS}) as board:
        assert "verified 4 files" in deploy(board, "--tool", tool)  # with record and entry points
        files = board.files()
        assert "gone" not in mount(board.image()).listdir("firmware")
    assert without_data(files) == without_data({**program(), **kept, "oled.py.bak": b"mine = 2"})
    assert files[MAIN] == files[COPY] == SETTINGS
    assert files["data/log.jsonl"].startswith(OWN["data/log.jsonl"])


@pytest.mark.parametrize("target", ["", "lib/"])
def test_the_source_from_mip_goes(board_with, target):
    urls = json.loads((ROOT / "package.json").read_text())["urls"]
    source = {target + path: b"" for path, _ in urls if path.count("/") < 2 or "si468x" in path}
    with board_with({**program(), **source}) as board:
        deploy(board)
        assert {path for path in without_data(board.files()) if ".bak" not in path} == {*program()}


def test_an_upgrade_from_the_first_release_leaves_none_of_its_modules(board_with):
    # Every path that the release deployed, with the text of those in the root.
    release = json.loads((SAMPLES / "deployed-0.1.0.json").read_text())
    old = {path: text.encode() for path, text in release.items()}
    stored = ROOT / "tests_host/stored/version-1"
    data = {f"data/{name}": (stored / name).read_bytes() for name in ("settings.json", "tii.txt")}
    with board_with({**old, **data}) as board:
        assert "has restarted" in deploy(board)
        files, flash = board.files(), mount(board.image())
    assert without_data(files) == program()
    folders = {folder.lstrip("/") for folder, _, _ in flash.walk("/")}
    assert folders == {"", "data", *contents.folders(program())}  # an empty one hides a module
    assert files["data/tii.txt"] == data["data/tii.txt"]
    assert json.loads(data[MAIN]).items() <= json.loads(files[MAIN]).items()


def test_a_module_may_become_a_package_and_a_package_a_module(board_with):
    one = {**version(1), "firmware/a.mpy": b"M", "firmware/b/__init__.mpy": b"M"}
    other = {**version(1), "firmware/a/__init__.mpy": b"M", "firmware/b.mpy": b"M"}
    with board_with(one) as board:
        update(board, other)
        assert board.files() == other and "b" not in mount(board.image()).listdir("firmware")


def frozen(body):
    return f"""
import builtins, sys
class firmware: {body}
real = __import__
builtins.__import__ = lambda name, *rest: (
    firmware if (name, sys.path) == ("firmware", [".frozen"]) else real(name, *rest))
"""


@pytest.mark.parametrize(("body", "found"), [("pass", "0.1.0"), ("VERSION = '9.0'", "9.0")])
def test_a_frozen_build_of_another_version_is_refused(board_with, monkeypatch, body, found):
    monkeypatch.setattr(contents, "firmware_version", lambda: "0.2.0")
    with board_with(version(1), prelude=frozen(body)) as board:
        assert f"Bongsu {found} is frozen" in deploy(board, status=2)
        assert not board.journal


def test_a_frozen_build_gets_no_modules(board_with):
    prelude = frozen(f"VERSION = {contents.firmware_version()!r}")
    with board_with(program(), prelude=prelude) as board:
        with open_port(board.port) as port, repl.Repl(port) as link:
            files = _program_for(link, boards.choose(), force=False)
            install.carry_out(link, make_plan(link, files, {}), lambda size: None)
        assert "firmware" not in mount(board.image()).listdir("/")
        assert set(without_data(board.files())) == {p for p in program() if ".mpy" not in p}


# A small stand-in for the program keeps the many runs below short.
def version(number):
    entry = b"# from firmware import nothing\nprint('version %d')" % number
    files = {"boot.py": entry, "main.py": entry, "lib/tables/same.bin": noise(200)}
    files[f"firmware/only{number}/module.mpy"] = noise(300, number)
    files["firmware/radio.mpy"] = noise(5000, number)
    return {**files, contents.RECORD: b"bongsu-deployed 1\ntables\n"}


def update(board, files, changes=None):
    with open_port(board.port) as port, repl.Repl(port) as link:
        install.carry_out(link, make_plan(link, files, changes or {}), lambda size: None)


def test_a_power_cut_at_any_flash_operation_leaves_old_new_or_the_stand_in(board_with):
    before = {**version(1), **OWN, MAIN: SETTINGS, COPY: SETTINGS}
    image = bytearray(filesystem(before, 64 * BLOCK))
    changes = {"regions": [SEOGWIPO]}
    with board_with(bytes(image)) as board:
        update(board, version(2), changes)
    old_settings = json.loads(SETTINGS)
    new_settings = {**old_settings, **changes}
    old, new = (without_data({**version(number), **OWN}) for number in (1, 2))

    states, seen = {}, set()
    for at, data in board.journal:
        for length in len(data) // 2, len(data):  # torn, then whole
            image[at : at + length] = data[:length]
            files = files_of(image)
            states[frozenset(files.items())] = bytes(image)
            files.pop("deploy.tmp", None)
            assert OWN.items() <= files.items()
            assert all(json.loads(files[p]) in (old_settings, new_settings) for p in (MAIN, COPY))
            if files["main.py"] == contents.unfinished_main():
                seen.add("stand-in")
                # A boot.py that raises keeps MicroPython from running the stand-in.
                modules = {path: files[path] for path in files if path.endswith(".mpy")}
                whole = [{p: each[p] for p in each if p.endswith(".mpy")} for each in (old, new)]
                assert "boot.py" not in files or modules in whole
            else:
                seen.add(("old", "new")[[old, new].index(without_data(files))])
    assert seen == {"old", "stand-in", "new"} and len(states) > 15

    for cut in states.values():
        with board_with(cut) as board:
            update(board, version(2), changes)
            files = board.files()
        assert without_data(files) == new
        assert json.loads(files[MAIN]) == json.loads(files[COPY]) == new_settings


def test_a_pulled_cable_ends_in_the_stand_in_and_the_next_run_finishes(board_with):
    old = {**program(), "lib/tables/ksx1001.bin": b"old", "firmware/board.mpy": b"old"}
    with board_with(old, watchdog_limit_s=1.5) as board:
        board.cut_at = 90
        assert "run this again" in deploy(board, status=2)
        board.wait_for(lambda: board.resets == ["watchdog"])
        board.wait_for(lambda: {(2, 0), (13, 0)} <= set(board.pins[-2:]))
        board.wait_for(lambda: b"OFF DUTY" in board.console and (13, 1) in board.pins)
        levels = dict(board.pins[board.pins.index((13, 1)) - 5 :])
        assert [levels[pin] for pin in (26, 25, 32, 15)] == [0, 0, 0, 1]
        board.plug()
        report = deploy(board)
        assert "has restarted" in report and "Alert stations: 97.3 MHz" in report
        assert without_data(board.files()) == program()


def test_a_watchdog_that_nobody_has_lengthened_is_fed(board_with):
    stuck = b"import machine, time\nmachine.WDT(timeout=30000)\nwhile True: time.sleep_ms(5)"
    files = {**version(1), "lib/tables/big.bin": noise(500_000)}
    with board_with({"main.py": stuck}, watchdog_limit_s=1.5) as board:
        update(board, files)
        assert "watchdog" not in board.resets and files.items() <= board.files().items()


@pytest.mark.parametrize(
    ("main_text", "copy_text", "damaged"),
    [
        (SETTINGS.decode().encode("utf-16"), None, None),
        (None, SETTINGS, None),
        (b"{", SETTINGS, b"{"),
    ],
)
def test_a_region_changes_only_that_key_in_both_copies(board_with, main_text, copy_text, damaged):
    stored = {path: text for path, text in ((MAIN, main_text), (COPY, copy_text)) if text}
    with board_with({**version(1), **stored}) as board:
        update(board, version(1), {"regions": (SEOGWIPO,)})
        files = board.files()
    expected = {**json.loads(SETTINGS), "regions": [SEOGWIPO]}
    assert json.loads(files[MAIN]) == json.loads(files[COPY]) == expected
    assert files.get(DAMAGED) == damaged


def test_a_dab_image_is_replaced_though_two_do_not_fit_and_one_too_large_is_refused(board_with):
    before = {**version(1), "dab/patch.bin": b"patch", "dab/image.bin": noise(50 * BLOCK)}
    with board_with(before, size=112 * BLOCK) as board:
        with pytest.raises(UserError, match=r"lacks \d+ KiB"):
            update(board, {**version(2), "dab/image.bin": bytes(92 * BLOCK)})
        assert not board.journal
        update(board, {**version(1), "dab/image.bin": bytes(50 * BLOCK)})
        assert board.files()["dab/image.bin"] == bytes(50 * BLOCK)


def test_free_space_is_what_littlefs_itself_counts(board_with):
    with board_with(program()) as board, open_port(board.port) as port, repl.Repl(port) as link:
        used = mount(board.image()).used_block_count
        assert free_blocks(link, link.sizes()) == SIZE // BLOCK - used


def test_a_file_that_reads_back_wrong_is_never_used(board_with):
    garbling = """
import builtins
real = open
def garbled(path, mode="r"):
    file = real(path, mode)
    if mode == "wb": file.write(b"?")
    return file
builtins.open = garbled
"""
    with board_with(version(1), prelude=garbling) as board:
        with pytest.raises(UserError, match="reads back wrong"):
            update(board, version(2))
        assert board.files() == version(1)


@pytest.mark.parametrize(
    ("release", "mpy", "cure"),
    [
        ((1, 24, 1), 0x0B06, "1.24.1: flash 1.25 or later"),
        ((1, 25, 0), 0x2A06, "version 6.2"),
        ((2, 0, 0), 0x2B07, "version 7.3"),
        ((1, 25, 0), 0x1306, "not a classic ESP32"),
    ],
)
def test_an_unfit_micropython_is_refused_and_restarted(board_with, release, mpy, cure):
    prelude = f"""
import sys
class other:
    class implementation: version, _mpy, _machine = {release}, {mpy}, "board"
    path, modules, print_exception = sys.path, sys.modules, sys.print_exception
import builtins
real = __import__
builtins.__import__ = lambda name, *rest: other if name == "sys" else real(name, *rest)
"""
    with board_with(version(1), prelude=prelude) as board:
        assert cure in deploy(board, status=2)
        board.wait_for(lambda: board.resets)
        assert not board.journal


SPIRAM = "Generic ESP32 module with SPIRAM with ESP32"
INTERNAL, PSRAM = (113_840, 112_968, 110_592), (4 << 20, 4_190_000, 4_128_768)


def test_a_wrover_needs_its_pin_map_once_and_keeps_it(board_with):
    before = program()
    with board_with(before, prelude=esp32_memory([INTERNAL, PSRAM], SPIRAM)) as board:
        assert "give --board wrover" in deploy(board, "--force", status=2)
        board.wait_for(lambda: board.resets)
        assert without_data(board.files()) == before

        output = deploy(board, "--board", "wrover", "--dab-module", "sl100m")
        assert f"MicroPython 1.28.0, {SPIRAM}" in output and "The radio fits" in output
        board.pins.clear()
        output = deploy(board)
        assert "Wiring: wrover, Si468x module sl100m" in output and "up to date" in output
        driven = {pin for pin, _ in board.pins}
        assert {0, 12} <= driven and not {13, 15} & driven  # the green and the yellow LED

        deploy(board, "--dab-module", "silabs")
        assert boards.choose("wrover", "silabs").files().items() <= board.files().items()


def test_the_pin_map_is_saved_first_and_the_stand_in_uses_it(board_with):
    wiring = boards.choose("wrover")
    before = {**version(1), **boards.choose("wroom").files()}
    image = bytearray(filesystem(before, 64 * BLOCK))
    with board_with(bytes(image)) as board, open_port(board.port) as port, repl.Repl(port) as link:
        plan = make_plan(link, {**version(2), **wiring.files()}, {})
        install.carry_out(link, plan, lambda size: None, wiring)
    stand_ins = set()
    for at, data in board.journal:
        image[at : at + len(data)] = data
        files = files_of(image)
        if files[boards.PATH] != wiring.files()[boards.PATH]:
            assert all(files[path] == before[path] for path in before if path != "main.py")
        stand_ins.add(files["main.py"])
    (stand_in,) = stand_ins - {version(1)["main.py"], version(2)["main.py"]}
    assert b"Pin(12, Pin.OUT" in stand_in and b"Pin(13" not in stand_in


def test_a_pin_map_that_cannot_be_read_is_never_guessed(board_with):
    with board_with({**program(), boards.PATH: b"my notes"}) as board:
        assert "give --board" in deploy(board, status=2)
        board.wait_for(lambda: board.resets)
        assert "has restarted" in deploy(board, "--board", "wroom")
        assert board.files()[boards.PATH + ".bak"] == b"my notes"


def test_a_heap_that_is_too_small_is_refused_unless_forced(board_with):
    old = {**program(), "main.py": b""}
    with board_with(old, prelude=esp32_memory([(113_840, 40_000, 30_000)])) as board:
        assert "does NOT fit" in deploy(board, status=2)
        assert not board.journal
        board.wait_for(lambda: board.resets)
        output = deploy(board, "--force")
        assert "does NOT fit" in output and "has 77 kB" in output and "has restarted" in output


def test_a_port_without_micropython_is_refused(monkeypatch):
    monkeypatch.setattr(repl, "_PROMPT_LIMIT_S", 0.1)
    socket = Socket()
    assert "no MicroPython prompt" in deploy(socket, status=2)
    socket.close()


def mpremote(board, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", board.port, *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=100).stdout


@pytest.mark.parametrize("name", ["si4703", "si468x", "oled"])
def test_a_driver_installs_alone_with_mip(board_with, name):
    with board_with({}) as board:
        script = f"import {name}; print({name}.__file__)"
        output = mpremote(
            board, "mip", "install", f"tools/packages/{name}.json", "+", "exec", script
        )
    assert output.splitlines()[-1].startswith(f"/lib/{name}".encode())
