"""The encoders against bytes worked out from the standards, other programs and our decoders."""

import re
import struct
import subprocess
from itertools import pairwise, product

import pytest
from click.testing import CliRunner

from alertcodec.alert import TEST
from alertcodec.dmb.fic import FicDecoder
from alertcodec.fm.frame import Profile
from alertcodec.fm.rds import RdsDecoder
from alertcodec.fm.stream import FrameStream
from bongsu.cli import main
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import Draft, FmDetails, end_units, fm_frame, start_units
from bongsu.formats.inspection.cable import describe_sections
from support import Recorder, tool

ISSUED = 1_783_999_800  # 2026-07-14 03:30 UTC, which is 12:30 KST and MJD 61235
SEOGWIPO = "5013000000"


@pytest.fixture
def encode(tmp_path):
    def run(name, *options):
        result = CliRunner().invoke(main, ["encode", "-o", str(tmp_path / name), *options])
        assert result.exit_code == 0, result.output
        return tmp_path / name

    return run


def hear(kind, units, profile=None):
    recorder = Recorder()
    if kind == "rds":
        rds = RdsDecoder(recorder, profile)
        for group in units:
            rds.feed(*struct.unpack(">4HB", group))
    else:
        fic = FicDecoder(recorder)
        for index, fib in enumerate(units):
            fic.feed(fib)
            if index % 25 == 0:
                fic.tick(200)
    return recorder


def end_reasons(recorder):
    alert = recorder.alerts[-1]
    return [reason for prefix, reason in recorder.ends if alert.key.startswith(prefix)]


def test_dmb_message_and_padding_bytes():
    message = dmb.message("CFW", 2, [SEOGWIPO], "해안 침수 대피", ISSUED)
    assert [fib.hex() for fib in [*dmb.message_fibs(message, 1, 5), dmb.padding_fib()]] == [
        "bd4201254346579de66379003530313330303030303074d548c5200068cebcb2",
        "ab42112518c2200000b33cd5ff0000000000000000000000000000000000c82c",
        "a102ff0000000000000000000000000000000000000000000000000000006dbc",
    ]


def test_dmb_region_count_conventions():
    assert dmb.message("CFW", 2, [SEOGWIPO], "", ISSUED, count_offset=0)[6:8].hex() == "7908"
    assert dmb.message("CFW", 2, [], "", ISSUED)[6:].hex() == "7800"


def test_fig_0_19_and_0_22_bytes():
    assert dmb.announcement_fib(True, 5)[:7].hex(" ") == "05 13 ff 00 01 85 ff"
    # A tenth of a degree is 583 units of latitude, or 291 of longitude.
    fib = dmb.transmitter_fib(0, 37.445011, 126.963844, [(3, 37.545011, 126.863844)])
    assert fib[:16].hex(" ", 2) == "0f16 0035 415a 4951 8001 1800 0247 fedd"


def test_fm_frame_bytes():
    # 50, 130 = 1 * 128 + 2, and 250 = 1 * 128 + 122; the last byte has bits 24, 27 and 30.
    frame = fm.frame(0x07, ["5013025000"], "가", ISSUED, 30, end=True)
    assert frame.hex(" ") == "24 1a 07 0e 0c 1e 03 01 32 02 7a 49 07 fe 02 b0 a1 03 40"
    profile = Profile(time="bcd", checksum="xor")
    frame = fm.frame(0x07, [], "", ISSUED, 2560, released=["5013025000"], profile=profile)
    assert frame.hex(" ") == "24 26 07 14 12 30 00 01 32 02 7a 09 07 44"
    profile = Profile(checksum="complement", bit_order="mirrored")
    frame = fm.frame(0x01, issued=ISSUED, test=True, profile=profile)
    assert frame.hex(" ") == "24 58 e0 70 30 78 60 00 80 ff"


@pytest.mark.parametrize(("size", "flags"), [(64, "00"), (65, "0101"), (129, "010101")])
def test_the_flag_changes_with_each_page_but_not_for_a_single_one(size, flags):
    groups = fm.frame_groups(bytes(size), repeats=2)
    assert "".join(str(group[3] >> 4) for group in groups if group[3] & 15 == 0) == flags


def test_pages_of_9a_and_the_lone_end():
    groups = fm.frame_groups(bytes(130), 0xE123, Profile("9A"))
    assert [fm.log_line(group) for group in groups[31:]] == [
        "E123 901F 0000 0000",
        "E123 9000 0000 0D20",
    ]
    assert list(map(fm.log_line, fm.end_page_groups(flag=1))) == ["E001 2010 400D 2020"] * 2


@pytest.mark.parametrize(("count", "longest_gap"), [(0, 63), (1, 63), (8, 146)])
def test_the_carousel_repeats_twice_a_second_or_as_fast_as_it_can(count, longest_gap):
    messages = [dmb.message_fibs(bytes([n]) * 416, serial=n) for n in range(count)]
    fibs = list(dmb.carousel(messages, 10))
    assert len(fibs) == 1250
    assert all(fib.startswith(b"\x05\x00\xe0\x01") for fib in fibs[::12])
    assert (dmb.padding_fib() in fibs) == (count == 0)
    places = [
        at for at, fib in enumerate(fibs) if fib == (messages or [[dmb.padding_fib()]])[0][0]
    ]
    assert len(places) >= 1250 // longest_gap
    assert max(later - earlier for earlier, later in pairwise(places)) <= longest_gap + 1


@pytest.mark.parametrize(
    ("make", "word"),
    [
        (lambda: dmb.message("eq"), "event code"),
        (lambda: dmb.message("EQW", 4), "priority"),
        (lambda: dmb.message("EQW", 2, ["50130"]), "ten digits"),
        (lambda: dmb.message("EQW", 2, [SEOGWIPO] * 16, count_offset=0), "regions"),
        (lambda: dmb.message("EQW", text="가" * 205), "416"),
        (lambda: dmb.message("EQW", issued=-1), "1970"),
        (lambda: dmb.message_fibs(b"x", serial=32), "serial"),
        (lambda: dmb.fib(bytes(31)), "FIB"),
        (lambda: dmb.ensemble_fibs("아홉 글자가 넘는다"), "label"),
        (lambda: dmb.transmitter_fib(0, 91, 0), "globe"),
        (lambda: fm.frame(0), "event code"),
        (lambda: fm.frame(1, [SEOGWIPO] * 6), "regions"),
        (lambda: fm.frame(1, ["5013025021"]), "eight digits"),
        (lambda: fm.frame(1, duration_min=15), "duration"),
        (lambda: fm.frame(1, text="똠"), "KS X 1001"),
        (lambda: fm.frame(1, text="a\x03"), "control"),
        (lambda: fm.frame(1, issued=0), "year"),
        (lambda: fm.frame(1, profile=Profile("7A")), "carrier"),
        (lambda: fm_frame(Draft("fm", "VOW")), "no event code"),
        (lambda: start_units(Draft("cable", priority=16)), "priority"),
    ],
)
def test_values_out_of_range_are_named(make, word):
    with pytest.raises(ValueError, match=word):
        make()


@pytest.mark.parametrize("choices", list(product(*fm.PROFILE_CHOICES.values())), ids="-".join)
@pytest.mark.parametrize("words", [1, 15, 30])
def test_an_fm_draft_starts_and_ends_under_every_profile(choices, words):
    profile, text = Profile(*choices), " ".join(["대피"] * words)
    draft = Draft("fm", "TSW", None, [SEOGWIPO], text, ISSUED, fm=FmDetails(profile))
    start = start_units(draft)
    heard = hear("rds", start, profile)
    alert = heard.alerts[-1]
    assert (alert.event, alert.regions, alert.issued) == ("0A", (SEOGWIPO,), ISSUED)
    assert (alert.text, end_reasons(heard)) == (text, [])
    assert end_reasons(hear("rds", start + end_units(draft, start), profile)) == ["end code"]


@pytest.mark.parametrize(
    ("name", "options", "event", "reason"),
    [
        ("a.eti", "--region 서귀포 --text 지진", "EQW", "padding for 5 s"),
        ("a.fic", "--event 0a --tcid 7 --encoding euc-kr", "TSW", "padding for 5 s"),
        ("a.hex", "--test --count-offset 0 --region 11", "RWT", "padding for 5 s"),
        ("a", "--format eti-framed --bearer dab", "ALM", "announcement ended"),
        ("a", "--format eti-streamed --bearer dab --test", "ALM", "announcement ended"),
        ("a.spy", "--event hrw --seconds 9", "02", "end code"),
        ("a.spy", "--lone-end", "07", "end code"),
        ("a.spy", "--test", "07", "end code"),
        ("a", "--event PTY31 --text Evacuate", "PTY31", "programme type changed"),
        ("a", "--event PTY31 --test", "PTY30", "programme type changed"),
        ("a", "--event PTY31 --eon 97.3", "PTY31", "programme type changed"),
    ],
)
def test_encoded_files_start_and_end_an_alert(encode, name, options, event, reason):
    def heard(*more):
        file = open_capture(encode(name, *options.split(), *more))
        return hear(file.kind, [unit for _, unit in file])

    ended = heard("--end")
    assert ended.alerts[-1].event == event
    assert (ended.alerts[-1].urgency == TEST) == ("--test" in options)
    assert end_reasons(ended)[0] == reason
    assert "--lone-end" in options or end_reasons(heard()) == []


def test_fm_frame_bytes_reach_the_stream_decoder(encode):
    options = "--format fm-bytes --text 대피 --issued 2026-07-14T12:30 --end"
    recorder = Recorder()
    FrameStream(recorder).feed(encode("a", *options.split()).read_bytes())
    assert (recorder.alerts[-1].text, recorder.alerts[-1].issued) == ("대피", ISSUED)
    assert end_reasons(recorder) == ["end code"]


def test_cable_options_reach_their_fields(encode):
    options = "--priority 15 --details-channel 7.1 --exception 9-2 --exception 0x10 --sequence 31"
    options += " --details-program 33.4 --issued 2026-07-14T03:30Z --end"
    start, end = describe_sections([encode("a.sec", *options.split()).read_bytes()])
    assert (start["alert_priority"], start["details_major_channel_number"]) == (15, 7)
    assert start["event_start_time"] == "2026-07-14T03:30:00Z"
    assert start["exceptions"][1] == {"oob_source_id": 16}
    assert start["descriptors"][0]["details_rf_channel"] == 33
    assert (end["sequence_number"], end["alert_message_time_remaining"]) == (0, 1)


def test_a_timed_transport_stream_repeats_each_second(encode):
    file = open_capture(encode("a.ts", "--seconds", "2", "--end"))
    assert [round(time_us / 1e6, 3) for time_us, _ in file] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--priority 4", "0 to 3"),
        ("--duration 20", "--duration is for fm, cable"),
        ("--bearer fm --format eti", "cannot carry"),
        ("--bearer fm --test --region 11", "no regions"),
        ("--event PTY31 --format fm-bytes", "no frame"),
        ("--event 20 --bearer dmb", "only FM"),
        ("--region 아틀란티스", "아틀란티스"),
        ("--repeats 1 --seconds 1", "not both"),
    ],
)
def test_a_refusal_is_one_line_and_spares_the_old_file(tmp_path, options, words):
    path = tmp_path / "old"
    path.write_text("kept")
    result = CliRunner().invoke(main, ["encode", "-o", str(path), *options.split()])
    assert (result.exit_code, result.output.count("\n"), path.read_text()) == (2, 1, "kept")
    assert words in result.output


def test_help_forbids_transmission():
    assert "must never be radiated" in CliRunner().invoke(main, ["encode", "--help"]).output


def test_dablin_reads_the_eti(encode):
    path = encode(
        "a.eti", "--label", "JEJU DMB", "--seconds", "1.2", "--issued", "2026-07-14T12:30"
    )
    result = subprocess.run([tool("dablin"), "-p", path], capture_output=True, timeout=60)
    log = re.sub(r"\x1b\[[0-9;]*m", "", result.stderr.decode())
    assert "EId 0xE001: ensemble label 'JEJU DMB'" in log
    assert "ECC: 0xF1, LTO: +09:00" in log
    assert "2026-07-14, Tue - 03:30:00" in log
    assert "ignored" not in log


def rds_ctl(groups, folder):
    blocks = (bytes((g[2 * n + 1], g[2 * n], n)) for g in groups for n in range(4))
    (folder / "blocks").write_bytes(b"".join(blocks))
    command = [tool("rds-ctl"), "--file", folder / "blocks"]
    result = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=60)
    return result.stdout.decode("latin-1")


def test_rds_ctl_agrees_on_pi_name_text_and_programme_type(encode, tmp_path):
    options = ["--event", "PTY31", "--pi", "E123", "--station", "KBS 1FM", "--text", "Go uphill"]
    output = rds_ctl([unit for _, unit in open_capture(encode("a.spy", *options))], tmp_path)
    for line in "PI: e123", "PS: KBS 1FM", "RT: Go uphill", "PTY: 31":
        assert line in output


def test_rds_ctl_agrees_on_the_clock(tmp_path):
    assert "Jul 14 12:30:00 2026" in rds_ctl(fm.station_groups(time=ISSUED) * 3, tmp_path)


def test_tshark_accepts_the_cable_crcs(encode):
    path = encode("a.ts", "--text", "대피 " * 80, "--region", "서귀포", "--pid", "0x1FFC")
    options = "-o mpeg_sect.verify_crc:TRUE -Y mpeg_sect -T fields -e mpeg_sect.crc.status"
    output = subprocess.check_output([tool("tshark"), "-r", path, *options.split()], timeout=120)
    assert output.split() == [b"1"] * 3
