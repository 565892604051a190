"""`bongsu replay` on an FM multiplex, and its hint at another FM profile."""

import gzip
import random
import wave
from pathlib import Path

import pytest

from alertcodec.fm.frame import Profile
from bongsu.formats.encoders import fm
from support import capture
from support.commands import QUAKE, encode, pick, replay, run
from support.radios import HOME

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

TEXT = "산불 접근. 해변으로 대피"


def last_text(records):
    return [each["text"] for each in records if each["type"] in ("alert", "update")][-1]


def write_log(groups):
    Path("a.spy").write_text("\n".join(map(fm.log_line, groups)))
    return "a.spy"


@pytest.mark.parametrize("name", ["rds-171k.wav", "darc-228k.wav"])
def test_a_multiplex_from_another_modulator_sounds_its_alarm(name):
    pytest.importorskip("scipy")
    records = replay(capture(f"multiplex/{name}"), "--region", "강릉")
    assert pick(records, "alert", "event", "action") == [("11", "alarm")]
    assert (last_text(records), pick(records, "hint")) == (TEXT, [])
    summary = records[-1]
    assert summary["read"] == summary["rds_groups"] + summary["fm_pieces"]
    assert (summary["rds_groups"] > 40, summary["fm_pieces"] > 0) == (True, "darc" in name)


def test_a_long_darc_frame_is_cut_to_the_links_size():
    pytest.importorskip("scipy")
    text = "대피하세요" * 40
    records = replay(encode("a.wav", *QUAKE, "--text", text, "--subcarrier", "darc"))
    assert (last_text(records), records[-1]["link_rejected"]) == (text, 0)


def test_raw_samples_need_their_rate_and_keep_their_times():
    pytest.importorskip("scipy")
    encode("a.raw", *QUAKE, "--format", "mpx", "--sample-rate", 171_000)
    refused = run("replay", "a.raw")
    assert refused.exit_code == 2 and "--rate" in refused.stderr
    prompt = replay("a.raw", "--rate", "171k")
    quiet = bytes(2 * 171_000 * 3)
    Path("late.gz").write_bytes(gzip.compress(quiet + Path("a.raw").read_bytes() + quiet, 1))
    late = replay("late.gz", "--rate", "171k")
    for kind, delay_ms in ("alert", 3000), ("summary", 6000):
        ((before_ms,),), ((after_ms,),) = pick(prompt, kind, "t_ms"), pick(late, kind, "t_ms")
        assert after_ms - before_ms == pytest.approx(delay_ms, abs=200)


def test_a_wav_of_sound_alone_is_refused_for_its_rate():
    pytest.importorskip("scipy")
    with wave.open("a.wav", "wb") as file:
        file.setparams((1, 2, 48_000, 0, "NONE", ""))
        file.writeframes(bytes(9600))
    result = run("replay", "a.wav")
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert "a.wav: " in result.stderr and "too slow" in result.stderr


@pytest.mark.parametrize(
    ("name", "options", "changes"),
    [
        ("a.spy", ["--fm-checksum=xor"], ["fm_checksum=xor"]),
        (
            "a.spy",
            ["--fm-carrier=9A", "--fm-bit-order=mirrored"],
            ["fm_carrier=9A", "fm_bit_order=mirrored"],
        ),
        ("a.wav", ["--subcarrier=darc", "--fm-checksum=complement"], ["fm_checksum=complement"]),
    ],
)
def test_the_hint_names_the_settings_that_raise_the_alarm(name, options, changes):
    if name == "a.wav":
        pytest.importorskip("scipy")
    records = replay(encode(name, *QUAKE, *options))
    assert (records[-1]["alerts"], pick(records, "hint", "file", "set")) == (0, [(name, changes)])
    assert " ".join(f"--set {change}" for change in changes) in run("replay", name).stdout
    records = replay(name, *(f"--set={change}" for change in changes))
    assert (records[-1]["alerts"], pick(records, "hint")) == (1, [])


def test_the_hint_leads_back_to_a_default_and_changes_no_more_than_it_must():
    name = encode("a.spy", "--test")  # whose sum is its XOR
    records = replay(name, "--set", "fm_carrier=5A", "--set", "fm_checksum=xor")
    assert pick(records, "hint", "set") == [(["fm_carrier=2A"],)]


def test_one_frame_that_damage_made_valid_elsewhere_is_no_hint():
    groups = []
    for checksum in "sum", "xor", "sum":
        frame = fm.frame(7, [HOME], issued=1_783_999_800, profile=Profile(checksum=checksum))
        groups += fm.frame_groups(frame)
    records = replay(write_log(groups))
    assert (records[-1]["alerts"], pick(records, "hint")) == (1, [])


def test_noise_in_the_carrier_groups_is_no_hint():
    noise = random.Random(6)
    starts = [bytes((0xE2, 1, kind << 4, at)) for kind in (2, 5, 9) for at in range(8)] * 40
    groups = [start + b"\x24" + noise.randbytes(3) + b"\0" for start in starts]
    assert pick(replay(write_log(groups)), "hint") == []


def test_a_multiplex_played_at_the_wrong_rate_gets_a_hint():
    encode("a.mpx", "--event", "11", "--repeats", 1, "--sample-rate", "171k")
    assert not pick(replay("a.mpx", "--rate", "171k"), "hint", "detail")
    [(detail,)] = pick(replay("a.mpx", "--rate", "228k"), "hint", "detail")
    assert "neither RDS nor DARC" in detail


def test_encode_says_that_it_does_not_write_what_the_suffix_promises():
    assert "a.spy.gz is plain rds" in run("encode", "--event", "11", "-o", "a.spy.gz").stderr
    assert not run("encode", "--event", "11", "-o", "a.spy").stderr
