"""`bongsu replay`, whose JSON and exit status scripts depend on."""

import tracemalloc
from pathlib import Path

import pytest

from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import dmb
from bongsu.simulation.playback import play
from bongsu.simulation.simulator import Simulator
from support import ROOT, bongsu, capture
from support.captures import CAPTURES
from support.commands import QUAKE, encode, pick, read_lines, replay, run
from support.radios import FAR_AWAY, HOME

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

TEXT = "지진 발생. 대피하세요"
OUTPUTS = ("power", "source", "volume", "relay", "test_led")
STANDBY, ALARM = (False, "fm:97.3", 6, False, False), (True, "fm:97.3", 12, True, False)


@pytest.mark.parametrize("name", CAPTURES)
def test_a_real_broadcast_gives_no_alert_and_no_wake(name):
    records = replay(capture(name))
    assert pick(records, "outputs", *OUTPUTS) == [STANDBY]
    assert {record["type"] for record in records} <= {"outputs", "summary", "fault", "recovered"}
    summary = records[-1]
    assert summary["read"] == CAPTURES[name]
    if name.startswith("dab"):
        assert summary["rejected"] == (195 if "inverted" in name else 0)


@pytest.mark.parametrize("name", ["eas1.ts", "eas2.ts", "compile.bin"])
def test_american_cable_alerts_do_not_wake_even_a_radio_without_a_region(name):
    records = replay(capture(f"cable/test-050.{name}"))
    assert set(pick(records, "alert", "action")) == {("ignored",)}
    assert pick(records, "outputs", *OUTPUTS) == [STANDBY]


@pytest.mark.parametrize(
    ("form", "bearer", "event"),
    [
        ("rds", "fm", "07"),
        *(
            (form, "dmb", "EQW")
            for form in ("eti", "eti-streamed", "eti-framed", "fib", "fib-hex")
        ),
        ("section", "cable", "EQW"),
    ],
)
def test_an_encoded_alert_is_recognised_by_content_and_reported_once(form, bearer, event):
    name = encode("capture.dat", *QUAKE, "--text", TEXT, "--format", form, "--repeats", 3, "--end")
    records = replay(name, "--region", "서귀포", "--run-on", 4)
    fields = "bearer", "event", "regions", "issued", "match", "action"
    assert pick(records, "alert", *fields) == [
        (bearer, event, [HOME], "2026-07-14T03:30:00Z", "inside", "alarm")
    ]
    assert (pick(records, "alert", "text") + pick(records, "update", "text"))[-1] == (TEXT,)
    assert pick(records, "end", "bearer", "event") == [(bearer, event)]
    assert all(reason for kind in ("alert", "end") for (reason,) in pick(records, kind, "reason"))
    assert pick(records, "outputs", *OUTPUTS) == [STANDBY, ALARM, STANDBY]
    assert records[-1]["rejected"] == 0


def test_time_counts_from_the_first_byte_and_runs_on_for_a_second():
    with open("late.fib", "wb") as file:
        file.writelines([dmb.padding_fib()] * 1249 + dmb.message_fibs(dmb.message("EQW")))
    records = replay("late.fib")
    ((time_ms, regions),) = pick(records, "alert", "t_ms", "regions")
    assert 9992 <= time_ms <= 10_050 and regions == []
    assert records[-1]["t_ms"] == pytest.approx(11_000, abs=20)


def test_a_single_transmission_at_the_very_start_of_an_rds_log_is_heard():
    encode("whole.spy", *QUAKE, "--repeats", 1)
    with open("whole.spy") as whole, open("frame.spy", "w") as frame:
        frame.writelines(line for line in whole if line[5:6] == "2")
    records = replay("frame.spy")
    assert records[-1]["read"] == 4
    assert pick(records, "alert", "t_ms")[0][0] == pytest.approx(4 * 87.6 + 10, abs=15)


def test_programme_types_have_no_time_and_a_test_only_lights_its_led():
    records = replay(encode("test.spy", "--event", "PTY30", "--end"))
    assert pick(records, "alert", "event", "regions", "issued", "action") == [
        ("PTY30", [], None, "test")
    ]
    assert pick(records, "outputs", *OUTPUTS) == [STANDBY, (*STANDBY[:4], True), STANDBY]


def test_files_play_side_by_side_and_one_event_is_one_alarm():
    names = [encode(name, *QUAKE, "--end") for name in ("a.spy", "a.eti", "a.ts")]
    records = replay(*names, "--region", HOME)
    assert sorted(pick(records, "alert", "bearer")) == [("cable",), ("dmb",), ("fm",)]
    assert max(pick(records, "alert", "t_ms")) < (1500,) and len(pick(records, "end")) == 3
    assert pick(records, "outputs", *OUTPUTS) == [STANDBY, ALARM, STANDBY]
    assert records[-1]["rejected"] == 0


def test_damaged_input_gives_no_alert_and_is_counted():
    (fib,) = dmb.message_fibs(dmb.message("EQW", 2, [HOME]))
    with open("damaged.fib", "wb") as file:
        file.writelines([dmb.padding_fib(), fib[:9] + bytes([fib[9] ^ 1]) + fib[10:]] * 20)
    summary = replay("damaged.fib")[-1]
    assert (summary["read"], summary["rejected"], summary["alerts"]) == (40, 20, 0)


def test_standard_input_on_micropython_gives_the_same_lines():
    name = encode("a.eti", *QUAKE, "--text", TEXT, "--end")
    with open(name, "rb") as file:
        result = bongsu("replay", "-", "--json", "--runtime", "micropython", stdin=file)
    assert (result.returncode, result.stderr) == (0, "")
    assert read_lines(result.stdout) == replay(name)


def test_people_get_a_timeline():
    result = run(
        "replay", encode("a.eti", *QUAKE, "--text", f"[bold]{TEXT}"), "--region", "제주시"
    )
    for words in "notice", "Earthquake Warning", "서귀포시", "12:30 KST", f"[bold]{TEXT}":
        assert words in result.stdout


def test_input_that_is_mostly_rejected_gets_a_hint():
    name = encode("a.fib", *QUAKE)
    assert "bongsu inspect" not in run("replay", name).stdout
    fibs = bytearray(Path(name).read_bytes())
    fibs[31::32] = bytes(byte ^ 1 for byte in fibs[31::32])
    Path(name).write_bytes(fibs)
    assert "bongsu inspect" in run("replay", name).stdout


def test_set_changes_the_profile_the_station_and_the_volume():
    profile = {"carrier": "9A", "time": "bcd", "checksum": "xor", "bit_order": "mirrored"}
    options = [f"--fm-{key.replace('_', '-')}={value}" for key, value in profile.items()]
    name = encode("a.spy", *QUAKE, *options)
    assert replay(name)[-1]["alerts"] == 0
    settings = [f"--set=fm_{key}={value}" for key, value in profile.items()]
    records = replay(name, *settings, "--set", "alert_stations=89.1", "--set", "alert_volume=9")
    assert pick(records, "outputs", *OUTPUTS)[-1] == (True, "fm:89.1", 9, True, False)


@pytest.mark.parametrize(
    ("options", "match"),
    [
        (["--tii", "19:2"], "inside"),
        (["--tii", "19:1"], "neighbour"),
        (["--tii", "19:2", "--region", FAR_AWAY], "outside"),
        (["--tii", "19:2", "--region", FAR_AWAY, "--set", "travel=on"], "inside"),
    ],
)
def test_tii_and_its_table_locate_the_radio_before_the_first_byte(options, match):
    table = ["--tii-table", ROOT / "docs" / "maker/tii-example.csv"]
    records = replay(encode("a.fib", *QUAKE, "--seconds", 1), *options, *table)
    assert pick(records, "alert", "match") == [(match,)] and pick(records, "update") == []


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["missing.eti"], "missing.eti"),
        (["empty"], "empty"),
        (["prose.txt"], "prose.txt"),
        (["good.fib", "prose.txt"], "prose.txt"),
        (["."], "."),
        (["good.fib", "--region", "Atlantis"], "Atlantis"),
        (["good.fib", "--set", "alert_volume=16"], "alert_volume"),
        (["good.fib", "--set", "loudness=3"], "loudness"),
        (["good.fib", "--set", "travel"], "travel"),
        (["good.fib", "--tii", "70:1"], "70:1"),
        (["good.fib", "--tii", "19:2", "--tii-table", "prose.txt"], "prose.txt"),
    ],
)
def test_unusable_input_gets_one_line_and_status_2(arguments, named, tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "prose.txt").write_text("Dear reader,\nthis is no capture.\n")
    (tmp_path / "good.fib").write_bytes(dmb.padding_fib() * 10)
    result = run("replay", "--json", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("\n") == 1 and named in result.stderr


def test_memory_does_not_grow_with_the_length_of_a_capture():
    def peaks(seconds):
        name = encode("long.eti", *QUAKE, "--seconds", seconds)
        with Simulator("micropython", {"set_up": True}) as radio:
            tracemalloc.start()
            *_, summary = play(radio, [open_capture(name)])
            host = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert (summary["read"], summary["rejected"]) == (seconds * 125, 0)
            assert radio.look()["violations"] == []
            return host, radio.call("heap")

    # The longer one has 3 MB more.
    for short, long in zip(peaks(12), peaks(24), strict=True):
        assert long < short + 50_000
