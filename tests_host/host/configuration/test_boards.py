"""Pin maps: choosing one on the host, and the radio that runs on it."""

import ast
from contextlib import closing

import pytest

from bongsu.common.errors import UserError
from bongsu.configuration import boards
from bongsu.configuration.boards.pins import MAPS, SIGNALS
from bongsu.simulation.simulator import BOOT_MS, SimulatorError
from support import ROOT, SAMPLES
from support.radios import ALARM, SECOND, STANDBY, Radio, alert

# As version 1 was first written. Never rewrite it.
STORED_1 = (SAMPLES / "board-1.txt").read_bytes()
OWN = "base = wroom  # 나의 보드\nRELAY = GPIO21\ni2c_sda = 32\nbuzzer=26\namplifier=25\n"


@pytest.fixture
def own(tmp_path):
    def choose(text, encoding="utf-8", name="mine.txt", **more):
        (tmp_path / name).write_text(text, encoding=encoding)
        return boards.choose(tmp_path / name, **more)

    return choose


def test_without_a_file_the_firmware_has_the_wroom_map():
    tree = ast.parse((ROOT / "firmware" / "board.py").read_text(encoding="utf-8"))
    constants = {
        node.targets[0].id: node.value.value
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
    }
    assert {name: constants[name] for name in SIGNALS} == boards.choose().pins
    released = [21, 22, 4, 18, 19, 23, 5, 27, 33, 34, 36, 39, 2, 13, 15, 26, 14, 25, 32, 17, 16]
    assert list(MAPS["wroom"].values())[:21] == released


def test_only_the_wrover_map_leaves_the_psram_its_pins():
    wroom, wrover = (boards.choose(name, supply="battery") for name in boards.NAMES)
    assert (wroom.psram, wroom.uses_psram_pins) == (False, True)
    assert (wrover.psram, wrover.uses_psram_pins) == (True, False)


def test_what_is_not_given_is_kept_from_the_radio():
    assert boards.choose(stored=STORED_1) == boards.choose("WROVER", "silabs", "battery")
    assert boards.choose("wroom", stored=STORED_1) == boards.choose("wroom", "silabs", "battery")
    assert boards.choose(supply="none", stored=STORED_1) == boards.choose("wrover", "silabs")
    with pytest.raises(UserError, match=r"damaged.*--board"):
        boards.choose(supply="mains", stored=STORED_1[:-9])
    assert boards.choose("wrover", stored=STORED_1[:-9]) == boards.choose("wrover")
    with pytest.raises(UserError, match="wroom or wrover"):
        boards.choose("wrooom")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_a_makers_file_changes_only_what_it_names(own, encoding):
    wiring = own(OWN + "dab_module = silabs\r\ntrim = 0x0A", encoding)
    moved = {"RELAY": 21, "I2C_SDA": 32, "BUZZER": 26, "AMPLIFIER": 25}
    assert wiring.pins == {**MAPS["wroom"], **moved}
    arguments = {"bias": [0x28, 0x18], "trim": 10, "varactor": [0xF780, 0x01C0]}
    assert wiring.profile.boot_arguments() == arguments
    assert boards.choose(stored=wiring.files()[boards.PATH]) == wiring


def test_the_manuals_example_is_accepted(own):
    page = (ROOT / "docs" / "maker/hardware.md").read_text(encoding="utf-8")
    wiring = own(page.split("```ini\n")[1].split("```")[0])
    assert (wiring.pins["RELAY"], wiring.supply, wiring.profile.trim) == (21, "mains", 10)


def test_the_largest_file_is_within_what_the_firmware_reads(own):
    lines = "crystal_hz=1000000000\nclock=63\nstart_bias=127\nrunning_bias=127\nantenna_slope=1"
    wiring = own(f"base=wrover\ntrim=63\n{lines}", name="\U0001f4fb" * 40)
    assert len(wiring.files()[boards.PATH]) < 1024


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "base = wroom"),
        ("base = s3", "line 1: base must be one of wroom, wrover"),
        ("base = wroom\nrelay 4", "line 2: expected"),
        ("base = wroom\nrealy = 4", "did you mean relay"),
        ("base = wroom\nrelay = -1", "from 0 to 39"),
        ("base = wroom\ntrim = 0x40", "from 0 to 63"),
        ("base = wroom\nrelay = 32\nRELAY = 32", "given twice"),
        ("base = wroom\nrelay = 4", "FM_RESET and RELAY are both on GPIO 4"),
        ("base = wroom\nrelay = 9", "flash"),
        ("base = wroom\nrelay = 35", "input only"),
        ("base = wroom\nrelay = 14\naudio_select = 32", "RELAY: GPIO 14 is high or toggles"),
        ("base = wroom\nfeed_rx = 12", "stops the boot"),
        ("base = wroom\nalert_led = 0", "bootloader"),
        ("base = wroom\nsupply = mains\nsupply_sense = 12", "ADC1"),
        ("base = wrover\nfeed_rx = 16", "PSRAM"),
    ],
)
def test_a_makers_mistakes_are_named(own, text, complaint):
    with pytest.raises(UserError, match=complaint):
        own(text)


def test_the_sensing_pin_is_free_until_sensing_is_asked_for(own):
    assert own("base = wroom\nfeed_rx = 35").pins["FEED_RX"] == 35
    with pytest.raises(UserError, match="both on GPIO 35"):
        own("base = wroom\nfeed_rx = 35", supply="mains")


@pytest.mark.parametrize(
    ("board", "runtime"), [("wroom", "cpython"), ("wrover", "micropython"), ("own", "cpython")]
)
def test_the_whole_radio_runs_on_each_map(own, board, runtime):
    wiring = own(OWN) if board == "own" else boards.choose(board)
    with Radio(runtime, files=wiring.files(), dab={}) as radio:
        for draft in alert("fm", "01"), alert("dmb", "TSW", 3):
            radio.start(draft)
            assert radio.state() == ALARM and radio.look()["alert_led"]
            radio.acknowledge()
            assert radio.state() == STANDBY
        assert radio.sirens() and radio.command("status")["faults"] == {}
        driven = set(radio.look()["driven_pins"])
        assert {wiring.pins["TEST_LED"], wiring.pins["STATUS_LED"]} <= driven
        assert driven <= set(wiring.pins.values())


def test_a_factory_reset_keeps_the_map():
    with Radio(files={boards.PATH: STORED_1}) as radio:
        radio.command("reset confirm")
        radio.run(BOOT_MS + SECOND)
        assert radio.command("status")["regions"] == []
        assert (radio.flash / boards.PATH).read_bytes() == STORED_1
        assert {0, 12} <= set(radio.look()["driven_pins"])


def test_a_simulated_wrover_refuses_the_wroom_map(capfd):
    with closing(Radio(files=boards.choose("wrover").files())) as radio:
        (radio.flash / boards.PATH).unlink()
        with pytest.raises(SimulatorError) as stopped:
            radio.reboot()
    assert "GPIO 17 belongs to the PSRAM" in str(stopped.value) + capfd.readouterr().err


@pytest.mark.parametrize(
    ("runtime", "damaged"),
    [
        ("cpython", b""),
        ("cpython", STORED_1.replace(b"board 1", b"board 2")),
        ("micropython", STORED_1[:200]),
        ("micropython", STORED_1.replace(b'"RELAY":32', b'"RELAY":33')),
    ],
    ids=["empty", "later", "cut", "one bit"],
)
def test_a_damaged_file_drives_no_pin_and_is_reported(runtime, damaged):
    with Radio(runtime, files={boards.PATH: STORED_1}) as radio:
        (radio.flash / boards.PATH).write_bytes(damaged)
        radio.cut_power()
        radio.run(60 * SECOND)
        seen = radio.look()
        assert seen["driven_pins"] == [] and not seen["status_led"] and not seen["hertz"]
        assert radio.console.count(b"board.txt is damaged. Run bongsu deploy --board") > 10
        (radio.flash / boards.PATH).write_bytes(STORED_1)
        radio.reboot()
        assert radio.look()["status_led"]
