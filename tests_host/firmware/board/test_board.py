"""firmware.board by itself, on the simulated ESP32."""

import sys
from types import SimpleNamespace
from unittest.mock import Mock, call

import pytest

from alertcodec import portable
from bongsu.configuration import boards
from bongsu.maintenance.circuit.parts import SHEETS
from bongsu.maintenance.circuit.spice import simulate
from bongsu.simboard.board import SimulatedBoard
from bongsu.simboard.clock import Clock
from bongsu.simboard.esp32 import Esp32
from support import ROOT, tool


@pytest.fixture
def power_on(tmp_path, monkeypatch):
    """Gives the firmware's Board, and the simulated board under it."""

    def power_on(*choices, **more):
        monkeypatch.chdir(tmp_path)
        if choices or more:
            content = boards.choose(*choices, **more).files()[boards.PATH]
            (tmp_path / boards.PATH).write_bytes(content)
        clock = Clock()
        esp32, names = Esp32(clock), {}
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "machine", esp32)
            patch.setitem(sys.modules, "micropython", portable)
            exec((ROOT / "firmware" / "board.py").read_text(encoding="utf-8"), names)
        model = SimulatedBoard(clock, esp32, SimpleNamespace(**names), {})
        names.update(sys=model.console, select=model.console, gc=Mock(), time=clock)
        return names["Board"](), model

    return power_on


def test_the_i2c_timeout_is_the_default_and_the_model_refuses_one_tick(power_on):
    board, model = power_on()
    assert board.open_i2c().timeout_us == 50_000
    _, sda, scl = board.fm_pins
    with pytest.raises(ValueError, match="under 20 ms"):
        model.esp32.I2C(0, scl=scl, sda=sda, freq=400_000, timeout=19_999)


def test_miso_is_pulled_up_or_it_would_float(power_on):
    board, model = power_on()
    bus, reply = board.open_dab()[0], bytearray(16)
    bus.readinto(reply)
    assert set(reply) == {0xFF}
    model.esp32.Pin(19, model.esp32.Pin.IN)
    bus.readinto(reply)
    assert len(set(reply)) > 8


@pytest.mark.parametrize("ending", ["rest_outputs", "stand_down"])
def test_the_timer_is_periodic_and_ends_with_the_radio(power_on, ending):
    board, model = power_on()
    timer = model.esp32.Timer = Mock()
    board.rest_outputs()
    board.start_timer(20, print)
    started = [call(0), call().init(mode=timer.PERIODIC, period=20, callback=print)]
    assert timer.mock_calls == started
    getattr(board, ending)()
    assert timer.mock_calls == [*started, call().deinit()]


def test_the_siren_is_in_the_speaker_while_the_amplifier_is_on(power_on):
    board, model = power_on("wrover")
    board.tone(900)
    assert model.speaker_hertz() == 0
    board.amplifier(1)
    assert model.speaker_hertz() == 900


def test_the_modules_profile_is_offered_to_the_firmware(power_on):
    assert power_on()[0].dab_profile == {}
    expected = {"bias": [0x28, 0x18], "trim": 0x07, "varactor": [0xF780, 0x01C0]}
    assert power_on(module="silabs")[0].dab_profile == expected


@pytest.mark.parametrize(
    ("choice", "readings"),
    [
        ({}, [(None, None), (None, None)]),
        ({"board": "wrover"}, [(None, None), (None, None)]),
        ({"supply": "mains"}, [(True, None), (False, None)]),
        ({"board": "wrover", "supply": "battery"}, [(True, 4100), (False, 3400)]),
    ],
)
def test_only_what_is_fitted_is_read(power_on, choice, readings):
    board, model = power_on(**choice)
    before = board.read_supply()
    model.set_supply(False, 3400)
    assert [before, board.read_supply()] == readings


@pytest.mark.parametrize(
    ("adapter_v", "cell_mv"), [(0, 2800), (0, 4200), (2, 3500), (4.5, 4300), (5.5, 3000)]
)
def test_the_firmware_reads_what_the_schematics_circuit_gives(power_on, adapter_v, cell_mv):
    """2 V on a dead adapter is what may leak back through a charger."""
    tool("ngspice")
    parts = {name: part for name, part in SHEETS["supply"].items() if name[0] in "RCQ"}
    sources = f"Vadapter ADAPTER GND {adapter_v}", f"Vcell CELL GND {cell_mv}m"
    ((pin_v,),) = simulate(parts, sources, "op", ["v(SUPPLY_SENSE)"]).values()
    assert 0.15 < pin_v < 2.45  # where the ADC is calibrated
    board, model = power_on(supply="battery")
    model.esp32.wire(35).millivolts = round(pin_v * 1000)
    assert board.read_supply() == (adapter_v > 4, pytest.approx(cell_mv, abs=50))
