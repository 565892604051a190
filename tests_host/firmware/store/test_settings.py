"""Settings: what is accepted, when it is saved, and what becomes of a damaged file."""

import json

import pytest

from bongsu.configuration.settings import SETTINGS, checked
from bongsu.maintenance.manual.settings import PAGE, settings_page
from support.radios import HOME, SECOND
from support.screen import Owned

GOOD = json.dumps({"version": 1, "regions": [HOME], "volume": 9, "language": "en"}, indent=1)


def boot_with(radio, **files):
    for name, data in files.items():
        radio.file("settings.json" if name == "main" else "settings.copy.json").write_bytes(data)
    radio.cut_power()
    radio.run(SECOND)


def value(radio, name):
    return radio.command("get " + name)["settings"][name]


def test_the_reference_page_is_current():
    assert PAGE.read_text("utf-8") == settings_page(), "run `make generated`"


def test_every_default_is_allowed():
    assert [checked(row[0], row[1]) for row in SETTINGS] == [row[1] for row in SETTINGS]


def test_a_wrong_value_is_refused_with_what_is_allowed(radio):
    before = radio.command("get")["settings"]
    refusals = {
        "alert_volume 0": "1 to 15",
        "alert_volume 16": "1 to 15",
        "volume -1": "0 to 15",
        "volume 1.5": "0 to 15",
        "volume 다섯": "0 to 15",
        "volume " + "9" * 30: "0 to 15",
        "language fr": "ko, en",
        "travel maybe": "on or off",
        "muted_classes earthquake": "flood, storm",
        "alert_stations 108.1": "87.5 to 108.0",
        "alert_stations 97.35": "87.5 to 108.0",
        "alert_stations 88.1,89.1,90.1,91.1,92.1": "0 to 4",
        "source dab:99Z:1": "dab:12B:E001",
        "dab_channels B": "12B",
        "cable_channels 15": "MAJOR.MINOR",
    }
    for line, allowed in refusals.items():
        assert allowed in radio.command("set " + line)["error"], line
    assert radio.command("get")["settings"] == before


def test_what_is_typed_is_stored_in_one_form_before_saved_is_said(radio):
    for name, typed, stored in [
        ("travel", "YES", True),
        ("alert_stations", "89.10, 98 89.1", ["89.1", "98.0"]),
        ("source", "DAB:12b:e1", "dab:12B:00E1"),
        ("dab_flash_image", "0x6000", 0x6000),
    ]:
        radio.enter(f"set {name} {typed}\r", 0)
        while b"saved" not in radio.console:
            assert b"error" not in radio.console
            radio.run(10)
        assert radio.stored()[name] == stored


@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_a_failed_write_is_not_called_saved_and_changes_nothing(radio, fault):
    radio.menu("Settings", "Alert volume")
    radio.fault("flash", fault)
    radio.choose("13")
    assert radio.shows("Not saved")
    assert radio.command("set alert_volume 14")["error"].startswith("not saved")
    assert value(radio, "alert_volume") == 12
    assert "flash" in radio.faults()


def test_a_volume_that_could_not_be_saved_is_saved_later():
    with Owned(power=True) as radio:
        radio.fault("flash", "full")
        radio.press("up")
        radio.run(15 * SECOND)
        radio.fault("flash", None)
        radio.run(260 * SECOND)
        assert radio.faults() == {}
        assert radio.stored().get("volume") == 7


def test_a_file_edited_on_a_pc_loads(radio):
    text = GOOD.replace("\n", "\r\n") + "\r\n\r\n"
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le":
        boot_with(radio, main=text.encode(encoding))
        assert (value(radio, "volume"), radio.faults()) == (9, {}), encoding


def test_a_damaged_file_gives_way_to_the_copy_with_a_fault_and_is_kept(radio):
    whole = GOOD.replace("9", "2").encode()
    damaged = [b"", b"{}", b"[1]", b"\xff" * 99, b"\0" * 99, whole[:-1], whole[:40]]
    for data in [*damaged, whole + b" " * 9000, whole.replace(b"2", b"99")]:
        boot_with(radio, main=data, copy=GOOD.encode())
        assert (value(radio, "volume"), list(radio.faults())) == (9, ["settings"]), data[:50]
        assert radio.file("settings.json").read_bytes() == data
    assert radio.shows("Settings damaged")
    radio.command("set volume 4")
    assert radio.faults() == {}
    assert radio.file("settings.damaged.json").read_bytes() == data
    assert radio.stored()["regions"] == [HOME]


def test_a_missing_file_gives_way_to_the_copy_with_a_fault(radio):
    radio.command("set volume 4")
    radio.file("settings.json").unlink()
    boot_with(radio)
    assert (value(radio, "volume"), list(radio.faults())) == (4, ["settings"])


def test_with_both_copies_damaged_the_radio_says_so_before_it_asks_again(radio):
    boot_with(radio, main=b"?", copy=b"?")
    assert radio.shows("설정 파일 손상", "Settings damaged")
    radio.press("ok")
    assert radio.points_at("한국어")


def test_unknown_keys_and_a_later_version_survive_a_save(radio):
    later = {"version": 7, "메모": {"a": [1, None, "둘"]}, "loudness": 1.5}
    boot_with(radio, main=json.dumps({**later, "volume": 2}, ensure_ascii=False).encode())
    radio.command("set alert_volume 3")
    assert {**later, "volume": 2, "alert_volume": 3}.items() <= radio.stored().items()
    assert radio.faults() == {}
