"""`bongsu survey`: on captures, and listening to stand-ins for the dongle's programs."""

import json
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest

from alertcodec.fm.frame import Profile
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import dmb, fm
from bongsu.live.survey import gathering
from support import BONGSU, capture, tool, wait_until
from support.captures import CAPTURES
from support.commands import QUAKE, encode, pick, replay, run
from support.dongle import Dongle, is_running
from support.radios import HOME

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

ISSUED = 1_783_999_800
XOR_FRAME = fm.frame(7, [HOME], "대피", ISSUED, profile=Profile(checksum="xor"))
XOR_SETTINGS = (
    "--set fm_carrier=2A --set fm_time=binary --set fm_checksum=xor --set fm_bit_order=normal"
)


def survey(*arguments):
    result = run("survey", "-o", "out", *arguments)
    assert result.exit_code == 0, result.output
    assert Path("out.txt").read_text(encoding="utf-8") == result.stdout
    return result.stdout


def row(text, label):
    """The words of the first row with this label."""
    start = f"  {label}".ljust(20)
    return next(line.removeprefix(start) for line in text.splitlines() if line.startswith(start))


@pytest.fixture
def dongle(tmp_path, monkeypatch):
    pytest.importorskip("scipy")
    stand_in = Dongle(tmp_path)
    monkeypatch.setenv("PATH", stand_in.environment["PATH"])
    return stand_in


def test_real_broadcasts_show_nothing_like_an_alarm():
    paths = [capture(name) for name in CAPTURES]
    text = survey(*paths)
    assert [row(text, label) for label in ("DARC", "FIG 5/2", "like an alarm")] == ["none"] * 3
    assert "PI E203 “SR P3”, 1448 groups" in text and "“MULTIPLEX R1”, 174 FIBs" in text
    assert str(paths[0].parent) not in text
    assert Path("out.zip").stat().st_size < 100_000
    assert len(json.loads(run("inspect", "--json", "out.zip").stdout)["captures"]) == len(paths)


def test_every_bearer_is_reported_and_its_capture_replays():
    encode("a.spy", *QUAKE, "--fm-checksum=xor")
    text = survey("a.spy", encode("b.eti", *QUAKE, "--text", "대피"), encode("c.sec", *QUAKE))
    assert [row(text, label) for label in ("RDS", "FIG 5/2", "like an alarm")] == [
        "a.spy",
        "b.eti",
        "a.spy, b.eti, c.sec",
    ]
    assert (row(text, "FM profile"), row(text, "cable section")) == (XOR_SETTINGS, "EQW")
    assert row(text, "DMB message").startswith("EQW") and "“대피”" in text
    records = replay("out.zip", *XOR_SETTINGS.split())
    assert pick(records, "alert", "bearer") == [("fm",), ("dmb",), ("cable",)]


def test_darc_is_kept_as_blocks_that_replay():
    pytest.importorskip("scipy")
    text = survey(encode("a.wav", *QUAKE, "--text", "대피 " * 20, "--subcarrier", "darc"))
    assert (row(text, "DARC"), row(text, "DARC layout")) == ("a.wav", "japanese")
    records = replay("out.zip")
    assert pick(records, "alert", "event") == [("07",)]
    assert [each for each in records if "text" in each][-1]["text"] == ("대피 " * 20).strip()


def test_the_capture_of_a_long_recording_keeps_its_start_and_its_alarm():
    idle = fm.station_groups() * 1000  # six minutes
    groups = idle + fm.frame_groups(XOR_FRAME) + idle
    groups[1] = groups[1][:8] + b"\x06"
    Path("long.txt").write_text("".join(f"R{group.hex()}\n" for group in groups))
    survey("long.txt")
    kept = [group for _, group in open_capture("out.zip")]
    assert kept[:300] == groups[:300] and len(kept) * 0.0876 == pytest.approx(75, abs=1)
    assert replay("out.zip", "--set", "fm_checksum=xor")[-1]["alerts"] == 1


def test_broadcast_text_cannot_act_on_a_terminal_and_json_has_every_field():
    fibs = dmb.message_fibs(dmb.message("EQW", text="a\u202eb")) + dmb.ensemble_fibs("\x1b[2J")
    Path("a\x1b.fic").write_bytes(b"".join([*fibs, dmb.transmitter_fib(7, 33.3, 126.5, [])]))
    text = survey("a\x1b.fic")
    assert row(text, "TII in FIG 0/22") == "7:-" and not {"\x1b", "\u202e"} & set(text)
    (station,) = json.loads(run("survey", "--json", "a\x1b.fic").stdout)["stations"]
    assert station["messages"][0]["event"] == "EQW"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([], "--fm all"),
        (["--fm", "200"], "200"),
        (["--dmb", "5A"], "5A"),
        (["in.txt", "missing"], "missing"),
        (["in.txt", "-o", "in"], "one of the inputs"),
        (["in.zip", "-o", "./in.zip"], "one of the inputs"),
        (["in.txt", "-o", "nowhere/out"], "cannot be written"),
    ],
)
def test_unusable_input_gets_one_line_and_nothing_is_written(arguments, named, tmp_path):
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.write(encode("in.txt", "--test"))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = run("survey", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1) and named in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_sweep_stays_only_where_there_is_data(dongle, monkeypatch):
    from bongsu.formats.multiplex import modulator

    monkeypatch.setattr(gathering, "_FM_BAND_KHZ", [97_100, 97_300])
    monkeypatch.setattr(gathering, "_FM_PATIENCE_S", 1.5)
    groups = (fm.station_groups(name="KBS") + fm.frame_groups(XOR_FRAME)) * 3
    dongle.fm(97_300, rds=groups, darc=modulator.darc_blocks(XOR_FRAME * 3))
    dongle.set_state("hurried")
    result = run("survey", "--fm", "all", "--seconds", 4, "--gain", 30, "--json", "-o", "out")
    assert result.exit_code == 0 and "2/2 FM 97.3" in result.stderr
    empty, heard = json.loads(result.stdout)["stations"]
    assert empty["seconds"] < 4 <= heard["seconds"]
    text = Path("out.txt").read_text(encoding="utf-8")
    assert [row(text, label) for label in ("RDS", "no data")] == ["FM 97.3", "FM 97.1"]
    assert (row(text, "DARC"), row(text, "FM profile")) == ("FM 97.3", XOR_SETTINGS)
    assert [part.kinds[0] for part in open_capture("out.zip").parts] == ["rds", "fm_bytes"]
    assert pick(replay("out.zip"), "hint", "set") == [(["fm_checksum=xor"],)]


def test_t_dmb_through_the_real_welle_cli(dongle, monkeypatch):
    def heard_s(stop, clock_s):
        """The time is up when all has been heard, however slow the machine."""
        visit = stop.visits[0]
        return 90 if visit.transmitters and arrived.issuperset(message) else clock_s

    def feed(visit, time_us, kind, unit, feed=gathering.Visit.feed):
        arrived.add(unit)
        feed(visit, time_us, kind, unit)

    arrived = set()
    monkeypatch.setattr(gathering.Visit, "feed", feed)
    monkeypatch.setattr(gathering.DmbListening, "_heard_s", heard_s)
    tool("welle-cli")
    message = dmb.message_fibs(dmb.message("EQW", 3, [HOME], issued=ISSUED))
    dongle.dmb(207_008, list(dmb.carousel([message], 0.48)), transmitter=(12, 5))
    text = survey("--dmb", "12B", "--seconds", 90)
    assert (row(text, "FIG 5/2"), row(text, "TII heard")) == ("T-DMB 12B", "12:5")
    assert pick(replay("out.zip"), "alert", "event") == [("EQW",)]


def test_a_missing_dongle_is_named_and_what_was_read_is_kept(dongle):
    dongle.set_state("missing")
    result = run("survey", "--fm", "97.3", "-o", "out")
    assert result.exit_code == 2 and "no dongle" in result.stderr and not Path("out.txt").exists()
    result = run("survey", encode("a.spy", *QUAKE), "--fm", "97.3", "-o", "out")
    assert result.exit_code == 2 and "no dongle" in row(result.stdout, "stopped early")
    assert replay("out.zip")[-1]["alerts"] == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_what_was_heard_and_leaves_no_child(dongle, number):
    dongle.fm(97_300, rds=fm.station_groups() * 5)
    dongle.set_state("hurried")
    command = [*BONGSU, "survey", "--fm", "97.3", "--seconds", "86400"]
    with subprocess.Popen(
        [*command, "-o", "out"],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # ignored under `&`
    ) as process:
        wait_until(lambda: len(dongle.log("lap")) > 1)
        process.send_signal(number)
        assert process.wait(60) == 0
    text = Path("out.txt").read_text(encoding="utf-8")
    assert (row(text, "stopped early"), row(text, "RDS")) == ("by Ctrl-C or SIGTERM", "FM 97.3")
    assert [is_running(start["pid"]) for start in dongle.log("pid")] == [False]
