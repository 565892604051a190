"""`bongsu inspect`. Figures for the real captures come from decoders other than ours."""

import json
import unicodedata
from itertools import product

import pytest
from click.testing import CliRunner

from alertcodec.fm.frame import Profile
from bongsu.cli import main
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import cable, dmb, fm
from support import SAMPLES, capture

ISSUED = 1_783_999_800
DAB = {
    "si-multiplex-r1-2017.eti": (
        (174, "9200", "MULTIPLEX R1", "E4", 60, 13, 2, "2017-03-05T09:24:29.188"),
        "0/0:14 0/1:43 0/2:57 0/3:15 0/6:1 0/8:51 0/9:3 0/10:1 0/13:9 0/14:15 0/17:24 1/0:3"
        " 1/1:44 1/5:7",
    ),
    "nl-2016-inverted-fib-crc.eti": (
        (195, "8008", "DAB+", "E3", 60, 18, 1, "2016-12-31T09:28:34"),
        "0/0:16 0/1:49 0/2:82 0/3:17 0/8:8 0/9:2 0/10:17 0/13:2 0/14:16 0/17:6 1/0:2 1/1:32 1/5:2",
    ),
    "de-swr-2017-05-04.fic": (
        (492, "10EA", "SWR BW N", "E0", 120, 11, 2, "2017-05-04T11:06:30.100"),
        "0/0:41 0/1:85 0/2:170 0/3:43 0/8:112 0/9:9 0/10:1 0/13:32 0/14:42 0/17:81 0/18:33"
        " 0/19:37 0/24:3 1/0:9 1/1:94 1/5:17",
    ),
    "de-swr-2017-05-24.fic": (
        (240, "10EA", "SWR BW N", "E0", 120, 9, 2, "2017-05-24T08:42:39"),
        "0/0:20 0/1:40 0/2:60 0/3:20 0/8:60 0/9:6 0/10:1 0/13:29 0/14:20 0/17:46 0/18:15 0/19:23"
        " 1/0:6 1/1:52 1/5:12",
    ),
}
# Groups, per cent of blocks lost, and whatever else is known about the log.
RDS = {
    "canada_CE5C_2019-05-05.spy": (803, 3.7, ['"9A": 34', '"group": "9A", "aid": "4BD7"']),
    "sweden_EC02_2020-08-21.spy": (3361, 0, ['"30": 1, "31": 2']),
    "romania_E029_2021-07-28.spy": (421, 0, ['"31": 1']),
    "australia_F100_2022-02-16.spy": (1193, 0, ['"30": 1']),
    "denmark_973F_2019-05-04.spy": (1267, 87.3, ['"30": 1']),
    "sweden_E224_2019-05-04.spy": (3489, 0.8, ['"ews_id": "00A"', '"12A", "aid": "6A7A"']),
    "sweden_E203_2020-08-21.spy": (
        1448,
        0,
        ['"SR P3", "pty": 9, "text": "P3 med Hanna Hellquist och Marcus Berggren", "ecc": "E3"'],
    ),
    "romania_E05F_2021-07-28.spy": (667, 0, []),
    "sweden_E220_2019-05-04.spy": (407, 0, []),
    "russia_785A_2019-05-04.spy": (1047, 0.7, ['"5A": 95']),
    "finland_6403_2018-09-05.rds": (4990, 30.9, ['"ews_id": "111"']),
    "poland_3566_2015-09-10.rds": (2072, 18.5, ['"14B": 83']),
}


def run(path, *options):
    result = CliRunner().invoke(main, ["inspect", str(path), *options])
    assert result.exit_code == 0, result.output
    return result.output


def report(path, *options):
    return json.loads(run(path, "--json", *options))


@pytest.fixture
def saved(tmp_path):
    def save(units):
        is_rds = len(units[0]) == 9
        data = "\n".join(map(fm.log_line, units)).encode() if is_rds else b"".join(units)
        (tmp_path / "capture").write_bytes(data)
        return tmp_path / "capture"

    return save


@pytest.mark.parametrize("name", DAB)
def test_real_multiplexes(name, saved):
    path = capture(f"dab/{name}")
    if "inverted" in name:
        as_stored = report(path)
        assert (as_stored["bad_crc"], as_stored["inverted_crc"], as_stored["figs"]) == (
            195,
            195,
            {},
        )
        path = saved([f[:30] + bytes([f[30] ^ 255, f[31] ^ 255]) for _, f in open_capture(path)])
    found, ((*facts, time), figs) = report(path), DAB[name]
    kinds = [service["kind"] for service in found["services"]]
    ensemble = [found["ensemble"][key] for key in ("id", "label", "ecc", "utc_offset_min")]
    assert [found["fibs"], *ensemble, kinds.count("programme"), kinds.count("data")] == facts
    assert found["ensemble"]["first_time"].startswith(time)
    assert " ".join(f"{fig}:{count}" for fig, count in found["figs"].items()) == figs
    assert (found["bad_crc"], found["skipped"], found["messages"]) == (0, 0, [])
    assert not any(entry["types"] for entry in found["announcements"])


@pytest.mark.parametrize("name", RDS)
def test_real_stations(name):
    found, (groups, lost, details) = report(capture(f"rds/{name}")), RDS[name]
    assert (found["groups"], round(found["lost_blocks"] / groups * 25, 1)) == (groups, lost)
    assert found["station"]["pi"] == name.split("_")[1]
    assert (found["skipped"], found["profiles"], found["pty_alarms"]) == (0, [], [])
    assert found["lookalikes"] == []
    for detail in details:
        assert detail in json.dumps(found)


def test_real_cable_sections_with_another_pid_and_the_us_layout():
    path = capture("cable/test-050.pack.ts")
    assert report(path)["sections"] == []
    first, second = report(path, "--pid", "0xC8", "--us-locations")["sections"]
    assert (first["crc_32"], second["crc_32"]) == ("ED7E40F7", "5F695C47")
    assert list(first["locations"][0].values()) == [11, 1, 222]
    (weekly,) = report(capture("cable/test-050.eas1.tstables.bin"))["sections"]
    assert (weekly["event_code"], len(weekly["exceptions"])) == ("RWT", 30)


def test_every_field_of_concurrent_dmb_messages(saved):
    text = '대피 "http://example.org/a"'
    flood = dmb.message("CFW", 3, ["5013000000"], text, ISSUED, encoding="euc-kr", count_offset=0)
    cycle = [
        dmb.message_fibs(flood, 2, 9, 7),
        dmb.message_fibs(dmb.message("RWT", 1), 0, 9),
        [dmb.announcement_fib(True, 4), dmb.transmitter_fib(7, 33.25, 126.5, [(2, 33.5, 126.25)])],
    ]
    found = report(saved([*dmb.carousel(cycle, 1.4, label="제주 DMB"), *dmb.carousel([], 7)][:-1]))
    first, second = found["messages"]
    expected = {
        **{"event": "CFW", "priority": 3, "issued": "2026-07-14T03:30:00Z", "agency": 2},
        **{"serial": 9, "tcid": 7, "segments": 2, "region_format": 2, "region_count_field": 1},
        **{"encoding": "euc-kr", "text": text, "links": ["http://example.org/a"], "heard": 3},
        "end": "padding for 5 s",
    }
    assert {key: first[key] for key in expected} == expected
    assert "서귀포" in first["regions"][0]["name"]
    assert (second["event"], second["regions"]) == ("RWT", [])
    assert (found["announcements"][0]["types"], found["paddings"]) == (["alarm"], 15)
    main_entry, sub_entry = found["transmitters"]
    assert (main_entry["main_id"], main_entry["latitude"]) == (7, pytest.approx(33.25, abs=1e-3))
    assert sub_entry["longitude_offset"] == pytest.approx(-0.25, abs=1e-3)
    assert report(saved(dmb.ensemble_fibs("제주 DMB")))["ensemble"]["label"] == "제주 DMB"


def test_a_label_in_utf_8():
    assert report(SAMPLES / "utf-8-label.fic")["ensemble"]["label"] == "강릉 DMB"


def test_a_message_to_special_receivers_is_listed(saved):
    message = bytearray(dmb.message("EQW", regions=["1234567890"]))
    message[6] |= 0x03  # region format 7
    message[7] |= 0x80
    (shown,) = report(saved(dmb.message_fibs(bytes(message))))["messages"]
    assert (shown["region_format"], shown["receivers"]) == (7, ["1234567890"])


@pytest.mark.parametrize("order", fm.PROFILE_CHOICES["bit_order"])
def test_a_frame_in_an_unknown_group_is_shown_if_it_comes_twice(saved, order):
    profile = Profile("5A", bit_order=order)
    groups = fm.frame_groups(
        fm.frame(7, ["5013000000"], "", ISSUED, profile=profile), profile=profile
    )
    assert report(saved(groups * 2))["lookalikes"] == []  # a profile explains it
    in_7a = [group[:2] + bytes([group[2] | 0x20]) + group[3:] for group in groups]
    assert report(saved(in_7a))["lookalikes"] == []
    (shown,) = report(saved(in_7a * 2))["lookalikes"]
    assert (shown["carrier"], shown["bit_order"], shown["heard"]) == ("7A", order, 2)
    assert shown["start"].startswith("24 1a 07 0e 0c 1e")


def test_figs_that_end_early_are_counted(saved):
    bodies = [(0, b"\x0a\x01"), (0, b"\x13\xff"), (0, b"\x16\x81\x02"), (1, b"\0ab"), (5, b"\x42")]
    assert report(saved([dmb.fib(dmb.fig(*body)) for body in bodies]))["short_figs"] == 5


@pytest.mark.parametrize("choices", list(product(*fm.PROFILE_CHOICES.values())), ids="-".join)
def test_the_profile_of_a_recording_is_named_first(saved, choices):
    profile, issued = Profile(*choices), 1_777_600_860  # 2026-05-01 11:01 KST: valid either way
    frame = fm.frame(
        7, ["5013025000"], "대피 " * 20, issued, released=["1100000000"], profile=profile
    )
    groups = fm.station_groups(time=issued) + fm.frame_groups(frame, profile=profile, repeats=2)
    found = report(saved(groups))
    select = "--set fm_carrier={} --set fm_time={} --set fm_checksum={} --set fm_bit_order={}"
    assert found["profiles"][0]["select"] == select.format(*choices)
    assert (found["profiles_tried"], len(found["profiles"])) == (36, 1 + (choices[1] == "bcd"))
    (shown,) = found["frames"]
    assert (shown["text"], shown["heard"]) == (("대피 " * 20).strip(), 2)
    assert shown["released"][0]["code"] == "1100000000"


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_broadcast_text_cannot_act_on_a_terminal(saved, options):
    text = "[red]a\x1b[2J\x9b1m\x07\x7f\u202e\nevent b"
    for units in (
        dmb.message_fibs(dmb.message("EQW", text=text)) + dmb.ensemble_fibs("\x1b[2J"),
        cable.packets([cable.section(text=text, event="\x1b[H")]),
        fm.station_groups(name="\x1b[2J", text="[red]a\x1b[2J"),
    ):
        output = run(saved(units), *options)
        assert "[red]a" in output
        assert "\nevent b" not in output
        assert {each for each in output if unicodedata.category(each)[0] == "C"} == {"\n"}


def test_cable_options_are_refused_for_other_captures(saved):
    result = CliRunner().invoke(main, ["inspect", str(saved(dmb.ensemble_fibs())), "--pid", "1"])
    assert (result.exit_code, result.output.count("\n")) == (2, 1)
