"""The Si4703 driver on its model, and the model against the data sheet (DS), AN230 and AN243."""

import importlib.util
import struct
import sys
from types import SimpleNamespace
from unittest import mock

import pytest

from bongsu.simboard.buses import I2CBus
from bongsu.simboard.clock import Clock
from bongsu.simboard.cpython_asyncio import Scheduler
from bongsu.simboard.esp32 import Esp32
from bongsu.simboard.fm_air import Station
from bongsu.simboard.si4703 import Si4703Model
from support import ROOT

ADDRESS, KHZ = 0x10, 97_300
RDSR, STC, AFCRL, RDSS = 0x8000, 0x4000, 0x1000, 0x0800


def group(number, errors=0):
    return struct.pack(">4HB", 0xE201, 0x2000, 0xC0DE, number, errors)


class Bench:
    """The chip on its bus, with a station on 97.3 MHz. Drive it by hand, or through `tuner`."""

    def __init__(self):
        self.clock = clock = Clock()
        self._esp32 = esp32 = Esp32(clock)
        self.pins = self.reset, self.sda, self.scl = [esp32.Pin(each) for each in (4, 21, 22)]
        self.sda.wire.resting = self.scl.wire.resting = 1
        self.bus = esp32.i2c = I2CBus(clock, self.sda.wire, self.scl.wire)
        self.station = Station(clock, 50)
        self.air = {KHZ: self.station}
        self.chip = self.bus.devices[ADDRESS] = Si4703Model(
            clock, self.bus, self.reset.wire, self.air
        )
        self.wait = clock.sleep_ms
        self.scheduler = Scheduler(clock)
        self.run = self.scheduler.run
        self.tuner = self._load_driver().Si4703(self.open_bus, *self.pins)

    def _load_driver(self):
        spec = importlib.util.spec_from_file_location("si4703", ROOT / "lib" / "si4703.py")
        module = importlib.util.module_from_spec(spec)
        stand_ins = {
            "asyncio": self.scheduler,
            "time": self.clock,
            "micropython": SimpleNamespace(const=int),
        }
        with mock.patch.dict(sys.modules, stand_ins):
            spec.loader.exec_module(module)
        return module

    def open_bus(self):
        return self._esp32.I2C(0, self.scl, self.sda, 400_000)

    def tuned(self):
        self.run(self.tuner.start())
        self.run(self.tuner.tune(KHZ))
        return self.tuner

    def listen(self, duration_ms, every_ms=20):
        """Block D of each group that the driver reports."""
        heard, end_ms = [], self.clock.ms + duration_ms
        while self.clock.ms < end_ms:
            due_ms = self.clock.ms + every_ms
            if self.tuner.poll():
                heard.append(self.tuner.d)
            self.clock.jump_to(due_ms)
        return heard

    def write(self, *words):
        self.bus.writeto(ADDRESS, struct.pack(f">{len(words)}H", *words))

    def read(self):
        data = bytearray(32)
        self.bus.readfrom_into(ADDRESS, data)
        return dict(zip([*range(10, 16), *range(10)], struct.unpack(">16H", data), strict=True))

    def reset_by_hand(self, sda=0, scl=1, low_us=1000):
        self.reset.init(self.reset.OUT, value=1 if low_us < 100 else 0)
        self.chip.violations.clear()
        self.reset(0)
        self.sda.init(self.sda.OPEN_DRAIN, value=sda)
        self.scl.init(self.scl.OPEN_DRAIN, value=scl)
        self.clock.sleep_us(low_us)
        self.reset(1)
        self.open_bus()

    def power_up_by_hand(self, crystal_ms=500, power_ms=110, test_1=0x8100, mode=0x4801):
        """AN230 table 3, then RDS, 100 kHz steps and full volume."""
        self.reset_by_hand()
        self.write(0, 0, 0, 0, 0, test_1)
        self.wait(crystal_ms)
        self.write(0x4001)
        self.wait(power_ms)
        self.write(mode, 0, 0x1000, 0x191F, 0x0048)

    def tune_by_hand(self, mode=0x4801, tune_ms=60):
        self.power_up_by_hand(mode=mode)
        self.write(mode, 0x8000 | 98)
        self.wait(tune_ms)
        status = self.read()
        self.write(mode, 98)
        return status


@pytest.fixture
def bench():
    bench = Bench()
    yield bench
    assert bench.chip.violations == []


def test_the_model_has_the_documented_register_values(bench):
    bench.reset_by_hand()
    assert {number: word for number, word in bench.read().items() if word} == {
        0: 0x1242,
        1: 0x1200,
        7: 0x0100,
    }
    status = bench.tune_by_hand()
    assert (status[1], status[7], status[11]) == (0x1253, 0xBC04, 98)
    assert status[10] == STC | 50 and bench.chip.khz == KHZ
    assert bench.read()[10] & STC  # it may take 1.5 ms to drop
    bench.wait(2)
    assert not bench.read()[10] & STC


def test_the_model_holds_rdsr_for_40_ms_of_every_87_6_and_reading_does_not_clear_it(bench):
    bench.tune_by_hand()
    bench.station.loop(group(1))
    high = []
    for _ in range(876):
        due_ms = bench.clock.ms + 2
        high.append(bool(bench.read()[10] & RDSR))
        bench.clock.jump_to(due_ms)
    pulses = "".join("#" if each else " " for each in high).split()
    assert len(pulses) in (19, 20) and {len(pulse) for pulse in pulses[:-1]} <= {20, 21}


@pytest.mark.parametrize(("mode", "shown"), [(0x4801, True), (0x4001, False)])
def test_the_model_shows_an_uncorrectable_group_only_in_verbose_mode(bench, mode, shown):
    bench.tune_by_hand(mode)
    bench.station.send(group(1) + group(2, 0b01_10_11_00))
    bench.wait(2 * 88 + 5)
    status = bench.read()
    assert bool(status[10] & RDSR) == bool(status[10] & RDSS) == shown
    assert (status[10] >> 9 & 3, status[11] >> 10) == ((1, 0b10_11_00) if shown else (0, 0))


MISUSES = {
    "SDIO high at reset": lambda bench: bench.reset_by_hand(sda=1),
    "SCLK low at reset": lambda bench: bench.reset_by_hand(scl=0),
    "a short reset": lambda bench: bench.reset_by_hand(low_us=50),
    "no wait for the crystal": lambda bench: bench.power_up_by_hand(crystal_ms=498),
    "no crystal": lambda bench: bench.power_up_by_hand(test_1=0x0100),
    "register 07 clobbered": lambda bench: bench.power_up_by_hand(test_1=0x8000),
    "no wait for power-up": lambda bench: bench.power_up_by_hand(power_ms=108),
    "a reserved bit": lambda bench: bench.power_up_by_hand(mode=0x5801),
    "ENABLE cleared": lambda bench: bench.power_up_by_hand(mode=0x4800),
    "polling while tuning": lambda bench: bench.tune_by_hand(tune_ms=58),
    "TUNE before STC drops": lambda bench: (bench.tune_by_hand(), bench.write(0x4801, 0x8001)),
    "a register address": lambda bench: (
        bench.tune_by_hand(),
        bench.bus.writeto(ADDRESS, b"\x05\x00\x1f"),
    ),
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_the_model_notices(misuse):
    bench = Bench()
    MISUSES[misuse](bench)
    assert bench.chip.violations


def test_the_model_is_dead_on_the_bus_without_the_right_reset():
    bench = Bench()
    bench.reset_by_hand(sda=1)
    with pytest.raises(OSError):
        bench.read()


def test_the_model_is_mistuned_by_traffic_for_another_device():
    bench = Bench()
    bench.power_up_by_hand()
    bench.write(0x4801, 0x8000 | 98)
    with pytest.raises(OSError):
        bench.bus.writeto(0x3C, b"\0")
    bench.wait(60)
    assert bench.read()[10] & AFCRL and bench.chip.violations


def test_start_sets_the_chip_up_for_korea_and_leaves_it_silent(bench):
    for _ in range(2):  # a recovery starts from a running chip
        began_ms = bench.clock.ms
        bench.run(bench.tuner.start())
        assert 610 <= bench.clock.ms - began_ms < 650
        registers = bench.read()
        assert registers[2] == 0x0801  # muted, verbose RDS, enabled
        assert registers[4] == 0x1000  # RDS, 75 us
        assert registers[5] & 0xFF == 0x10  # from 87.5 MHz in steps of 100 kHz, volume 0
        assert registers[7] == 0xBC04


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"device": 1}, "RDS"),
        ({"fault": "all_ones"}, "no Si4703"),
        ({"fault": "all_zeros"}, "no Si4703"),
        ({"fault": "never_ready"}, "crystal"),
        ({"fault": "no_answer"}, "19"),  # ENODEV
    ],
)
def test_start_refuses_what_is_no_working_si4703(bench, change, complaint):
    vars(bench.chip).update(change)
    with pytest.raises(OSError, match=complaint):
        bench.run(bench.tuner.start())


@pytest.mark.parametrize(("khz", "channel"), [(87_500, 0), (KHZ, 98), (108_000, 205)])
def test_tune(bench, khz, channel):
    bench.run(bench.tuner.start())
    assert bench.run(bench.tuner.tune(khz)) == (khz == KHZ)
    registers = bench.read()
    assert registers[3] == registers[11] == channel and not registers[10] & STC
    assert bench.tuner.khz == khz and (bench.tuner.rssi == 50) == (khz == KHZ)


def test_volume_and_mute_leave_the_channel_and_rds_alone(bench):
    tuner = bench.tuned()
    for volume, audible in (15, True), (0, True), (7, False):
        tuner.set_volume(volume, audible)
        tuner.check()
        assert (bench.chip.volume, bench.chip.muted, bench.chip.khz) == (volume, not audible, KHZ)
    bench.station.send(group(1))
    assert bench.listen(200) == [1]


def test_values_out_of_range_never_reach_the_chip(bench):
    tuner = bench.tuned()
    before = bench.read()
    for khz in 87_400, 108_100, 97_350:
        with pytest.raises(ValueError):
            bench.run(tuner.tune(khz))
    for volume in -1, 16:
        with pytest.raises(ValueError):
            tuner.set_volume(volume, True)
    assert bench.read() == before


def test_quiet_covers_the_whole_time_in_which_the_chip_tunes(bench):
    async def display():
        while True:
            if not bench.tuner.quiet:
                bench.read()
                polls.append(bench.clock.ms)
            await Scheduler.sleep_ms(1)

    async def tune_beside_it():
        bench.scheduler.create_task(display())
        return await bench.tuner.tune(KHZ)

    polls = []
    bench.run(bench.tuner.start())
    assert bench.run(tune_beside_it()) and polls
    bench.scheduler.new_event_loop()


def test_seek_skips_weak_stations_wraps_and_stops_when_told(bench):
    bench.air.update({99_100: Station(bench.clock, 15), 89_100: Station(bench.clock, 40)})
    tuner = bench.tuned()
    assert bench.run(tuner.seek(200, lambda: True)) and bench.chip.khz == 89_100
    assert bench.run(tuner.seek(-200, lambda: True)) and bench.chip.khz == KHZ
    assert not bench.run(tuner.seek(200, lambda: tuner.khz < 98_000)) and tuner.khz == 98_100
    assert not bench.run(tuner.seek(200, lambda: True, False)) and tuner.khz == 107_900


def test_seek_on_an_empty_band_ends_where_it_began(bench):
    bench.air.clear()
    tuner = bench.tuned()
    assert not bench.run(tuner.seek(200, lambda: True))
    assert bench.chip.khz == KHZ and bench.clock.ms < 10_000


@pytest.mark.parametrize("fault", ["never_ready", "all_ones", "all_zeros", "no_answer"])
def test_no_wait_is_endless_and_the_tuner_works_again_afterwards(bench, fault):
    tuner = bench.tuned()
    bench.chip.fault, began_ms = fault, bench.clock.ms
    with pytest.raises(OSError):
        bench.run(tuner.tune(89_100))
    assert bench.clock.ms - began_ms < 500 and not tuner.quiet
    bench.chip.fault = None
    assert bench.run(tuner.tune(KHZ))


def test_a_chip_that_has_reset_itself_is_noticed(bench):
    tuner = bench.tuned()
    bench.chip.reset_by_itself()
    for call in tuner.poll, tuner.check:
        with pytest.raises(OSError):
            call()


@pytest.mark.parametrize("every_ms", [1, 7, 20, 39])
@pytest.mark.parametrize("ready_ms", [40, 60, 87, 88, 10_000])
def test_each_group_is_counted_once_however_long_rdsr_stays_high(bench, ready_ms, every_ms):
    bench.chip.ready_us = ready_ms * 1000
    bench.tuned()
    bench.station.send(b"".join(group(number) for number in range(1, 51)))
    assert bench.listen(4430, every_ms) == list(range(1, 51))
    assert bench.chip.groups_lost == 0


@pytest.mark.parametrize(("ready_ms", "every_ms"), [(40, 5), (40, 20), (40, 39), (60, 20)])
def test_identical_groups_in_a_row_each_count(bench, ready_ms, every_ms):
    bench.chip.ready_us = ready_ms * 1000
    bench.tuned()
    bench.station.send(group(1) * 40)
    assert bench.listen(4000, every_ms) == [1] * 40


def test_a_group_that_stays_in_the_registers_does_not_pass_for_a_signal(bench):
    """With RDSR never falling, it looks just like a pair of identical groups, but no more."""
    bench.chip.ready_us = 10_000_000
    bench.tuned()
    bench.station.send(group(1))
    assert bench.listen(5000) in ([1], [1, 1])


def test_late_polling_loses_groups_as_on_the_chip(bench):
    bench.tuned()
    bench.station.send(b"".join(group(number) for number in range(100)))
    heard = bench.listen(9000, 63)
    assert heard == sorted(set(heard)) and len(heard) == pytest.approx(100 * 40 / 63, abs=4)
    assert bench.chip.groups_lost == pytest.approx(100 - len(heard), abs=1)


def test_blocks_come_with_their_error_levels(bench):
    tuner = bench.tuned()
    bench.station.send(group(1) + group(2, 0b10_01_00_01) + group(3, 0b00_00_11_00))
    assert bench.listen(205) == [1, 2]
    assert (tuner.a, tuner.b, tuner.c, tuner.errors) == (0xE201, 0x2000, 0xC0DE, 0b10_01_00_01)
    assert bench.listen(100) == [3] and tuner.errors == 0b00_00_11_00


def test_a_weak_station_has_no_rds_and_an_old_station_leaves_none_behind(bench):
    bench.chip.ready_us = 10_000_000
    bench.air[89_100] = weak = Station(bench.clock, 15)
    weak.loop(group(9))
    bench.station.loop(group(1) + group(2))
    tuner = bench.tuned()
    assert bench.listen(500)
    bench.run(tuner.tune(89_100))
    assert bench.listen(1000) == []
