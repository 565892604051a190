"""One dead part never stops alerts from the others, and shows as a fault."""

import random

import pytest

from alertcodec import feedlink
from support.radios import SECOND, alert
from trials import sized
from trials.rig import Rig

ALERTS = (
    alert("fm", "07", text="지진 발생"),
    alert("dmb", "TSW", text="해일 경보"),
    alert("cable", "EVI", text="대피하십시오"),
)
# Part and fault: the bearer that is lost with it, and the fault that must show
PARTS = {
    ("fm", "no_answer"): ("fm", "fm_tuner"),
    ("i2c", "stuck"): ("fm", "fm_tuner"),
    ("dab", "no_answer"): ("dmb", "dab_tuner"),
    ("screen", "no_answer"): (None, "screen"),
    ("flash", "full"): (None, "flash"),
    ("flash", "read_only"): (None, "flash"),
}
FILES = {
    "lib/tables/regions.bin": (None, "table_regions"),
    "lib/tables/font.bin": (None, "table_font"),
    "lib/tables/ksx1001.bin": (None, "table_ksx1001"),
    "data/tii.txt": (None, "table_tii"),
    "dab/image.bin": ("dmb", "dab_image"),
}
UNNOTICED = {("data/tii.txt", "missing")}  # a radio need not have one
TII_TABLE = b"bongsu-tii 1\n" + b"".join(b"7,%d,5013000000\n" % sub for sub in range(1, 24))


def full_radio(bug=""):
    radio = Rig(bug=bug, dab={}, dab_channels=["12B"], files={"data/tii.txt": TII_TABLE})
    radio.on_ensemble()
    return radio


def hear_the_others(radio, lost):
    radio.link(feedlink.TRANSMITTER, bytes((7, 1)))
    for draft in ALERTS:
        if draft.bearer != lost:
            radio.on_air(draft)
            heard = radio.wait_for_alarm(draft.event, 10 * SECOND)
            assert heard is not None, f"no alarm by {draft.bearer}"
            radio.run(3 * SECOND)
            assert radio.look()["relay"]
            radio.acknowledge()
            assert not radio.look()["relay"]
    assert set(radio.values("boot", "cause")) <= {"power or reset"}


def damage(path, how, chance):
    data = bytearray(path.read_bytes())
    path.unlink()
    if how == "truncated":
        path.write_bytes(data[: chance.randrange(20, len(data))].rstrip(b"0\n"))  # within a row
    elif how == "corrupted":
        for at in chance.sample(range(len(data)), len(data) // chance.choice((2, 10, 100))):
            data[at] ^= chance.randrange(1, 256)
        path.write_bytes(data)
    elif how == "erased":
        path.write_bytes(b"\xff" * len(data))


@pytest.mark.parametrize("from_boot", [False, True])
@pytest.mark.parametrize(("part", "kind"), PARTS)
def test_dead_part(part, kind, from_boot, figures):
    lost, fault = PARTS[part, kind]
    with full_radio() as radio:
        radio.fault(part, kind)
        if from_boot:
            radio.cut_power()
        radio.run(10 * SECOND)
        hear_the_others(radio, lost)
        # A radio need not have a screen, so one that never answered is no fault.
        assert fault in radio.faults() or (part == "screen" and from_boot)
    figures(runs=1)


@pytest.mark.parametrize("how", ["missing", "truncated", "corrupted", "erased"])
@pytest.mark.parametrize("name", FILES)
def test_damaged_file(name, how, figures):
    lost, fault = FILES[name]
    for seed in range(sized(1, 8 if how in ("truncated", "corrupted") else 1)):
        with full_radio() as radio:
            damage(radio.flash / name, how, random.Random(f"{name} {how} {seed}"))
            radio.cut_power()
            radio.run(200)  # the first alert comes while the tables are still being checked
            hear_the_others(radio, lost)
            assert fault in radio.faults() or (name, how) in UNNOTICED
        figures(runs=1)


def test_firmware_that_needs_its_table_is_caught():
    bug = """
        from firmware.radio import Radio
        Radio.open_table = lambda radio, name: open("lib/tables/%s.bin" % name, "rb")
    """
    with full_radio(bug) as radio, pytest.raises(AssertionError, match="no alarm"):
        (radio.flash / "lib/tables/ksx1001.bin").unlink()
        radio.cut_power()
        hear_the_others(radio, None)
