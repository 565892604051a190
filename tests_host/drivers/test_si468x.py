"""The Si468x driver against the chip's model, in virtual time."""

import json
import random
import struct
from types import SimpleNamespace

import pytest

from bongsu.configuration.boards.modules import PROFILES
from bongsu.simboard.si468x import (
    FLASH_IMAGE,
    FLASH_PATCH,
    Ensemble,
    stand_in_images,
)
from support import on_micropython
from support.si468x_bench import ALERT_FIG, KHZ, PADDING_FIG, Bench, announcement, fib, numbered

FAULTS = {
    "no_answer": "no chip",
    "all_ones": "no chip",
    "all_zeros": "no chip",
    "never_ready": "timeout",
    "fatal": "fatal status",
    "reset": "reset by itself",
}


@pytest.fixture
def bench(tmp_path):
    made = []

    def make(**options):
        made.append(Bench(tmp_path, **options))
        return made[-1]

    yield make
    assert [text for each in made for text in each.model.violations] == []


def test_commands_are_the_documented_bytes(bench):
    rig = bench(route="service").start()
    patch, image = stand_in_images()
    assert rig.sent[0].hex(" ") == "01 00 17 48 00 f8 24 01 1f 10 00 00 00 18 00 00"
    assert b"".join(frame[4:] for frame in rig.sent if frame[0] == 4) == patch + image
    assert max(map(len, rig.sent)) == 516
    others = [frame.hex(" ") for frame in rig.sent[1:] if frame[0] != 4]
    assert others[:4] == ["06 00", "06 00", "07 00", "09 00"]
    for frame in ("13 00 00 81 01 00", "b8 01 00 00 e0 ca 02 00", "b0 00 00 00 00 00", "80 00"):
        assert frame in others
    assert others[-1] == "81 00 00 00 4a 02 e0 f1 02 80 0a 00"


def test_boots_from_flash(bench):
    rig = bench(flash=True)
    rig.boot(FLASH_IMAGE, flash_patch=FLASH_PATCH, bias=(0x28, 0x18), trim=7)
    assert rig.sent[0].hex(" ") == "01 00 17 28 00 f8 24 01 07 10 00 00 00 18 00 00"
    assert bytes.fromhex("05000000 00200900 00000000") in rig.sent
    assert rig.run(rig.chip.tune(KHZ))
    assert rig.failure(lambda: rig.boot(0x6000)) == "bad image"


def test_a_missing_chip_is_found_quickly_and_before_a_missing_image(bench):
    rig = bench()
    rig.spi.device = None
    rig.patch.unlink()
    assert rig.failure(rig.boot) == "no chip"
    assert rig.clock.ms < 150


@pytest.mark.parametrize("files", [True, False])
def test_a_floating_miso_is_no_chip_whatever_it_picks_up(bench, files):
    rig = bench()
    if not files:
        rig.patch.unlink()
    rig.spi.device = None
    for seed in range(1, 200):
        rig.spi.noise = seed
        assert rig.failure(rig.boot) == "no chip"
    for byte in 0x01, 0x80, 0xAA, 0xC0, 0xFE:  # crosstalk from the clock repeats in each byte
        rig.spi.device = SimpleNamespace(transfer=lambda data, b=byte: bytes([b]) * len(data))
        assert rig.failure(rig.boot) == "no chip"


@pytest.mark.parametrize(
    ("profile", "crystal", "varactor"),
    [
        ("dabshield", (0x48, 0x1F), (0xF83E, 0x01A4)),
        ("pe5pvb", (0x48, 0x1F), (0xF7A0, 0x01E0)),
        ("silabs", (0x28, 0x07), (0xF780, 0x01C0)),
        ("sl100m", (0x28, 0x00), (0xF780, 0x01C0)),
    ],
)
def test_a_module_accepts_its_own_profile_and_no_other(tmp_path, profile, crystal, varactor):
    for name in PROFILES:
        rig = Bench(tmp_path, crystal=crystal, varactor=varactor)
        rig.boot(**PROFILES[name].boot_arguments())
        assert rig.run(rig.chip.tune(KHZ))
        assert bool(rig.model.violations) == (name != profile)


@pytest.mark.parametrize("name", ["patch", "image"])
def test_missing_and_damaged_files(bench, name):
    rig = bench()
    path = getattr(rig, name)
    good = path.read_bytes()
    for content in (good[:-4], b"x" + good[1:], b""):
        path.write_bytes(content)
        assert rig.failure(rig.boot) == "bad image"
    path.unlink()
    assert rig.failure(rig.boot) == "no image"


def test_channels_and_scan(bench):
    rig = bench()
    korea, europe = dict(rig.driver.channels()), dict(rig.driver.channels("europe"))
    assert (len(korea), len(europe)) == (21, 38)
    assert [korea[name] for name in ("7A", "8B", "13C")] == [175_280, 183_008, 214_736]
    assert [europe[name] for name in ("7A", "12B", "13F")] == [188_928, 225_648, 239_200]
    rig.model.ensembles[207_008] = Ensemble("KBS", rssi=60)
    rig.model.ensembles[225_648] = Ensemble("BBC", rssi=8)
    rig.boot()
    assert rig.run(rig.driver.scan(rig.chip)) == [("12B", 207_008, 60), ("8B", KHZ, 45)]
    assert rig.run(rig.driver.scan(rig.chip, "europe")) == [("12B", 225_648, 8)]
    with pytest.raises(OSError, match="refused: command 0xB8, code 0x05"):
        rig.run(rig.chip.tune(97_300))


def test_audio(bench):
    rig = bench().start()
    chip, model = rig.chip, rig.model
    assert rig.run(rig.driver.ensemble(chip)) == (0xE040, b"YTN DMB".ljust(16), 0)
    assert [(each.kind, each.subchannel, each.label.strip()) for each in rig.components] == [
        ("audio", 1, b"Music"),
        ("audio", 2, b"News"),
        ("ews", None, b"EWS"),
    ]
    assert model.muted and model.playing is None
    assert rig.run(chip.tune(KHZ))
    news = rig.components[1][:2]
    assert rig.run(chip.start(*news))  # too early at first, so this takes retries
    rig.run(chip.set_volume(99))
    assert (model.playing, model.volume, model.muted) == ((KHZ, 0xE002), 63, False)
    rig.run(chip.set_volume(20, muted=True))
    assert not rig.run(chip.start(0x1234, 1))
    rig.run(chip.stop(*news))
    assert (model.playing, model.volume, model.muted) == (None, 20, True)


def test_an_empty_channel_has_no_label_or_list(bench):
    rig = bench()
    rig.boot()
    assert not rig.run(rig.chip.tune(175_280))
    assert rig.run(rig.driver.ensemble(rig.chip)) is None
    assert rig.run(rig.driver.components(rig.chip)) == []


def test_hostile_service_lists(bench):
    rig = bench().start()
    noise, most = random.Random(4), 0
    for _ in range(300):
        size = noise.choice([0, 7, 33, 34, 2694, 0xFFFF, noise.randrange(3000)])
        rig.model.service_list = struct.pack("<H", size) + noise.randbytes(noise.randrange(3000))
        found = rig.run(rig.driver.components(rig.chip))
        services = {each.service for each in found}
        assert len(services) <= 32 and 24 * len(services) + 4 * len(found) <= min(size, 2694)
        most = max(most, len(found))
    assert most > 100


@pytest.mark.parametrize("size", [34, 36])
def test_the_list_size_may_count_itself_or_not(bench, size):
    rig = bench().start()
    record = bytes.fromhex("01e00000 00010400") + b"A" * 16 + bytes.fromhex("05000200")
    rig.model.service_list = struct.pack("<HHI", size, 1, 1) + record
    expected = 0xE001, 0x20005, "audio", 5, b"A" * 16, 4
    assert rig.run(rig.driver.components(rig.chip)) == [expected]


@pytest.mark.parametrize("route", ["fib", "service", "none"])
def test_probe(bench, route):
    report = json.loads(json.dumps(bench(route=route).start().report))
    assert (report["route"], report["part"]) == (route, "Si4684")
    assert report["firmware"] == ("6.0.9" if route == "fib" else "5.0.5")
    assert (report["replies"]["fic_data"][8:10] == "10") == (route != "fib")


def test_no_service_route_without_an_ews_component(bench):
    rig = bench(route="service")
    rig.model.ensembles = {KHZ: Ensemble("Plain")}
    assert rig.start().report["route"] == "none"


@pytest.mark.parametrize("header", [0, 1, 4, 7, 20])
@pytest.mark.parametrize("stride", [32, 33, 36])
def test_every_fib_arrives_whatever_the_layout(bench, header, stride):
    rig = bench().start()
    rig.model.fib_header, rig.model.fib_stride = header, stride
    rig.air.send(b"".join(numbered(250)))
    assert rig.watch(2300) == numbered(250)
    assert rig.model.lost == rig.chip.lost == 0
    assert rig.chip.raw[4 + header :][:32] == fib(b"")


def test_noise_gives_no_fib_and_costs_no_good_one(bench):
    rig = bench().start()
    noise = random.Random(1)
    mixed = [each if noise.random() < 0.3 else noise.randbytes(32) for each in numbered(1200)]
    rig.air.send(b"".join(mixed))
    assert rig.watch(10_000) == sorted(set(mixed) & set(numbered(1200)))


def test_a_lone_window_needs_a_second_witness(bench):
    rig = bench().start()
    rig.air.loop(bytes(32 * 11) + fib(ALERT_FIG))
    rig.watch(500)
    rig.model.fib_header = 9
    rig.clock.sleep_ms(200)
    assert [rig.chip.read_fibs(), rig.chip.read_fibs()] == [0, 32]


def test_fibs_without_their_crc_are_not_trusted(bench):
    rig = bench().start()
    rig.model.fib_stride = 30
    rig.air.send(b"".join(numbered(120)))
    assert rig.watch(1200) == []


def test_a_slow_reply_is_collected_later(bench):
    rig = bench().start()
    rig.model.command_us = 5000
    rig.air.send(b"".join(numbered(120)))
    assert rig.watch(1400) == numbered(120)
    assert rig.chip.read_fibs() == 0
    rig.run(rig.chip.signal())
    assert rig.chip.lost == 1


def test_late_reading_and_fades_lose_fibs(bench):
    rig = bench().start()
    rig.air.send(b"".join(numbered(120)))
    assert len(rig.watch(1500, every_ms=500)) <= 36 and rig.model.lost
    rig.air.rssi = 0
    rig.air.send(b"".join(numbered(500))[32 * 120 :])
    assert not rig.run(rig.chip.signal())[0]
    rig.clock.sleep_ms(4000)
    rig.air.rssi = 45
    assert rig.watch(1000) == [] and rig.air.queued == 0
    assert rig.run(rig.chip.signal())[:2] == (True, 45)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("fig", [PADDING_FIG, ALERT_FIG]),
        ("body", [PADDING_FIG[1:], ALERT_FIG[1:]]),
        ("segment", [ALERT_FIG[2:]]),
    ],
)
def test_data_packets(bench, form, expected):
    rig = bench(route="service", payload=form).start()
    damaged = fib(ALERT_FIG)[:31] + b"\0"
    rig.air.send(fib(PADDING_FIG) + damaged + fib(ALERT_FIG))
    assert rig.watch(500) == expected
    assert rig.chip.raw[8:16].hex() == "4a02e0f102800a00"
    assert rig.chip.read_data() is None
    rig.air.send(fib(ALERT_FIG) * 24)
    rig.clock.sleep_ms(400)
    assert (len(rig.watch(500)), rig.model.lost, rig.chip.lost) == (8, 16, 1)


def test_a_silent_fib_route_gives_way_to_the_service(bench):
    rig = bench(silent=("fib",)).start()
    rig.air.loop(fib(ALERT_FIG) + fib(b"") * 23)
    assert rig.report["route"] == "fib" and rig.watch(1000) == []
    assert rig.run(rig.driver.probe(rig.chip, rig.components, fibs=False))["route"] == "service"
    assert set(rig.watch(1000)) == {ALERT_FIG}


def test_announcements(bench):
    rig = bench(route="none").start()
    assert rig.run(rig.driver.events(rig.chip)) == (True, [])
    rig.air.loop(announcement(0xFF, 0, 2) + announcement(1, 2, 1))  # idle, and road traffic
    assert rig.events() is None
    rig.run(rig.chip.set_property(0xB700, 0x7FF))
    assert rig.events() == [(1, False, 0xE001, 1)]
    rig.air.loop(announcement(0xFF, 1, 2) + announcement(1, 0, 1))
    assert sorted(rig.events()) == [(1, False, 0xE001, 1), (0xFF, True, 0xE002, 2)]
    assert rig.events() is None
    assert rig.run(rig.chip.start(0xE002, 2))
    rig.air.loop(announcement(0xFF, 0, 2))
    assert rig.events() == [(0xFF, False, 0xE002, 2)]


def test_older_firmware_has_no_announcements(bench):
    rig = bench(route="none", announcements=False).start()
    rig.air.loop(announcement(0xFF, 1, 2))
    assert rig.events() == []


def test_time(bench):
    rig = bench().start()
    assert rig.run(rig.driver.utc(rig.chip)) is None
    rig.air.send(fib(b"\x05\x0a" + struct.pack(">I", 50_000 << 14)))  # 1995
    rig.clock.sleep_ms(200)
    assert rig.run(rig.driver.utc(rig.chip)) is None
    rig.air.send(fib(b"\x05\x0a" + struct.pack(">I", 61_235 << 14 | 3 << 6 | 30)))
    rig.clock.sleep_ms(61_500)
    assert rig.run(rig.driver.utc(rig.chip)) == (2026, 7, 14, 3, 31, 1)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("activity", ["booting", "tuning", "watching"])
def test_each_fault_is_named_and_a_boot_recovers(bench, fault, activity):
    rig = bench().start()
    began = rig.clock.ms
    if activity == "watching":
        rig.inject(fault)
        kind = rig.failure(lambda: rig.watch(5000))
    else:
        rig.inject_after(100, fault)
        action = rig.boot if activity == "booting" else lambda: rig.run(rig.chip.tune(KHZ))
        kind = rig.failure(action)
    assert kind == FAULTS[fault]
    assert rig.clock.ms - began < 2000
    rig.model.fault = None
    rig.start().air.send(fib(ALERT_FIG))
    assert rig.watch(300) == [fib(ALERT_FIG)]


def test_the_model_records_misuse(tmp_path):
    rig = Bench(tmp_path)
    chip = rig.chip
    rig.reset(1)
    chip.write(b"\x09\0")
    rig.clock.sleep_ms(3)
    chip.write(bytes.fromhex("0100174800f824011f00000000180000"))
    chip.write(b"\x06\0")
    for frame in (b"\x04\0\0\0data", b"\x06\0", b"\x04\0\0\0" + stand_in_images()[0], b"\x06\0"):
        rig.clock.sleep_ms(3)
        chip.write(frame)
    rig.spi.write(b"\0")
    expected = ["3 ms of it", "fixed bytes", "before CTS", "LOAD_INIT", "the patch", "selected"]
    for text, ending in zip(rig.model.violations, expected, strict=True):
        assert text.endswith(ending)
    for _ in range(100):
        rig.spi.write(b"\0")
    assert len(rig.model.violations) == 20


ON_MODEL = """
import sys
from bongsu.simboard.buses import SPIBus, Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.si468x import Ensemble, Si468xModel
class asyncio:
    def sleep_ms(duration):
        yield duration
clock = sys.modules["time"] = Clock()
sys.modules["asyncio"] = asyncio
import si468x
from si468x import boot, notices, probe, services

async def main(route, patch, image, fibs):
    select, reset = Wire(1), Wire(0)
    model = Si468xModel(clock, select, reset, route)
    model.ensembles = {183008: Ensemble("YTN", ews=True)}
    chip = si468x.Si468x(SPIBus(clock, model), select, reset)
    try:
        await boot.boot(chip, patch + "x", image)
    except si468x.Si468xError as error:
        print(error.kind)
    await boot.boot(chip, patch, image)
    await chip.tune((await services.scan(chip))[0][1])
    print((await probe.probe(chip, await services.components(chip)))["route"])
    print((await services.ensemble(chip))[0], await notices.events(chip), await notices.utc(chip))
    model.ensembles[183008].send(bytes.fromhex(fibs))
    for _ in range(10):
        await asyncio.sleep_ms(40)
        if chip.poll() & si468x.FIBS:
            print(chip.fibs[: chip.read_fibs()].hex())
        if chip.poll() & si468x.DATA:
            print(chip.read_data().hex())
    print(model.violations)

for duration in main(*sys.argv[1:]):
    clock.sleep_ms(duration)
"""


@pytest.mark.parametrize(("route", "unit"), [("fib", fib(ALERT_FIG)), ("service", ALERT_FIG)])
def test_on_micropython(bench, route, unit):
    rig = bench()
    lines = on_micropython(ON_MODEL, route, rig.patch, rig.image, fib(ALERT_FIG).hex())
    lines = lines.splitlines()
    assert lines[:3] + lines[-1:] == ["no image", route, "57408 (True, []) None", "[]"]
    assert "".join(lines).count(unit.hex()) == 1


IDLE = """
import micropython, si468x
class Bus:
    reply = %r + bytes(100)
    def write(self, data):
        pass
    def readinto(self, buffer):
        for index in range(len(buffer)):
            buffer[index] = self.reply[index]
def idle(chip, total=0):
    micropython.heap_lock()
    for _ in range(20):
        if chip.poll() & si468x.FIBS:
            total += chip.read_fibs()
    micropython.heap_unlock()
    return total
print(idle(si468x.Si468x(Bus(), abs, abs)))
"""


def test_the_idle_path_allocates_nothing():
    reply = bytes.fromhex("804000c0 0c0000") + b"".join(numbered(12))
    assert int(on_micropython(IDLE % reply)) == 20 * 384
