"""Multiplex recordings as people bring them, and as `encode` writes them."""

import io
import random
import struct
import subprocess
import sys
import wave

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import wavfile

from bongsu.cli import main
from bongsu.formats.captures import multiplex
from bongsu.formats.encoders import fm
from bongsu.formats.multiplex import modulator

RATE = 192_000
GROUPS = fm.station_groups() * 2
SIGNAL = np.concatenate(list(modulator.samples(RATE, GROUPS, programme=0.5)))
SHORTS = (SIGNAL * 32767).astype("<i2")
IQ = np.exp(2j * np.pi * 75_000 / RATE * np.cumsum(SIGNAL)).astype(np.complex64)
IQ = IQ.view(np.float32).reshape(-1, 2)
ALERT = ["--event", "11", "--region", "5115000000", "--issued", "2026-07-14T12:30"]


def wav(samples, rate=RATE):
    file = io.BytesIO()
    wavfile.write(file, rate, samples)
    return file.getvalue()


def extensible_24_bit():
    data = (SIGNAL * 2**31).astype("<i4").view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    form = struct.pack("<HHIIHHHHIH14x", 0xFFFE, 1, RATE, 3 * RATE, 3, 24, 22, 24, 4, 1)
    parts = [(b"JUNK", b"odd"), (b"fmt ", form), (b"data", data), (b"LIST", b"\x7f" * 99_999)]
    return b"RIFF\0\0\0\0WAVE" + b"".join(
        name + struct.pack("<I", len(part)) + part + b"\0" * (len(part) % 2)
        for name, part in parts
    )


def streamed(size, mark=b"RIFF"):
    data = wav(SHORTS)
    return mark + data[4:40] + struct.pack("<I", size) + data[44:]


def units(data, sound=None):
    sound = sound or multiplex.recognise(data[: 1 << 18], True)
    demodulator = sound.demodulator()
    chunks = (data[at : at + 30_001] for at in range(0, len(data), 30_001))
    return [unit for _, _, unit in sound.read(chunks, demodulator)], demodulator.quality


FORMS = {
    "16 bits": lambda: wav(SHORTS),
    "8 bits": lambda: wav((SIGNAL * 127 + 128).astype(np.uint8)),
    "24 bits among other parts": extensible_24_bit,
    "32 bits": lambda: wav((SIGNAL * 2**31).astype("<i4")),
    "float": lambda: wav(SIGNAL.astype("<f4")),
    "float with holes": lambda: wav(np.where(np.arange(len(SIGNAL)) % 9999, SIGNAL, np.nan)),
    "both channels": lambda: wav(np.stack((SHORTS, SHORTS), 1)),
    "opposite channels": lambda: wav(np.stack((SHORTS, -SHORTS), 1)),
    "left only": lambda: wav(np.stack((SHORTS, 0 * SHORTS), 1)),
    "right only": lambda: wav(
        np.stack((np.resize([9, -9], len(SHORTS)).astype("<i2"), SHORTS), 1)
    ),
    "streamed with 0": lambda: streamed(0),
    "streamed by sox": lambda: streamed(0x7FFFF000),
    "RF64": lambda: streamed(0xFFFFFFFF, b"RF64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_wav_gives_the_groups(form):
    groups, quality = units(FORMS[form]())
    assert [group[:8] for group in groups] == [group[:8] for group in GROUPS]
    assert quality.seconds == len(SIGNAL) / RATE


def test_raw_samples_are_read_with_a_stated_rate_and_recognised_without():
    data = SHORTS.tobytes()
    assert units(data, multiplex.raw(data, True, RATE))[0][1:] == GROUPS[1:]
    for divisor in 1, 10, 100:
        assert "--rate" in multiplex.looks_raw((SHORTS // divisor).tobytes())
    hiss = np.random.default_rng(0).integers(-16384, 16384, 99_999, np.int16).tobytes()
    assert units(hiss, multiplex.raw(hiss, True, RATE))[0] == []  # no station, but no IQ either
    for other in random.Random(0).randbytes(99_999), bytes(99_999), "경보 alert\n".encode() * 9999:
        assert multiplex.looks_raw(other) is None


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (wav(SHORTS, 48_000), "48 kHz is too slow"),
        (wav(np.stack((SHORTS, SHORTS), 1), 96_000), "96 kHz is too slow"),
        (wav(IQ), "this is IQ"),
        (wav((IQ * 100).astype("<i2")), "this is IQ"),
        (wav(np.random.default_rng(0).normal(0, 0.1, (9999, 2))), "this is IQ"),
        (wav(IQ, 2_048_000), "rate for IQ"),
        (wav(SHORTS)[:30], "cut short"),
        (wav(SHORTS)[:44], "no samples"),
        (wav(SHORTS)[:20] + b"\x55" + wav(SHORTS)[21:], "compressed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wav_that_cannot_hold_a_multiplex_is_refused_for_its_reason(data, words):
    with pytest.raises(ValueError, match=words):
        multiplex.recognise(data, True)


def test_raw_iq_and_a_slow_rate_are_refused():
    from_rtl_sdr = (IQ * 60 + 128).astype(np.uint8).tobytes()
    assert "this is IQ" in multiplex.looks_raw(from_rtl_sdr)
    for data in from_rtl_sdr, (IQ * 9999).astype("<i2").tobytes():
        with pytest.raises(ValueError, match="this is IQ"):
            multiplex.raw(data, True, RATE)
    with pytest.raises(ValueError, match="too slow"):
        multiplex.raw(SHORTS.tobytes(), True, 24_000)


def test_a_rate_that_holds_only_rds_says_so():
    data = wav(np.concatenate(list(modulator.samples(128_000, GROUPS))), 128_000)
    assert "too slow for DARC" in multiplex.recognise(data, True).name
    assert units(data)[0][1:] == GROUPS[1:]


def test_a_pipe_is_not_judged_by_its_first_few_bytes():
    assert not any(multiplex.recognise(wav(IQ)[:size], False) for size in (4, 20, 44, 400))


def test_a_rate_is_written_as_for_rtl_fm():
    assert {multiplex.parse_rate(text) for text in ("176.4k", "176400", "0.1764M")} == {176_400}
    with pytest.raises(ValueError, match="no sample rate"):
        multiplex.parse_rate("fast")


def encode(*arguments):
    return CliRunner().invoke(main, ["encode", *map(str, arguments)])


def test_encode_writes_the_same_groups_to_a_wav_as_to_a_log(tmp_path):
    for name in "alert.wav", "alert.spy":
        assert encode(*ALERT, "--repeats", 1, "-o", tmp_path / name).exit_code == 0
    with wave.open(str(tmp_path / "alert.wav")) as file:
        assert (file.getframerate(), file.getnchannels()) == (228_000, 1)
        assert 44 + 2 * file.getnframes() == (tmp_path / "alert.wav").stat().st_size
    groups, _ = units((tmp_path / "alert.wav").read_bytes())
    assert list(map(fm.log_line, groups)) == (tmp_path / "alert.spy").read_text().splitlines()[2:]


def test_encode_writes_darc_and_its_end():
    options = [
        "--darc-layout",
        "european",
        "--sample-rate",
        "171k",
        "--end",
        "--format",
        "mpx",
        "-o",
        "-",
    ]
    data = encode(*ALERT, "--text", "산불 접근", *options).stdout_bytes
    frames, quality = units(data, multiplex.raw(data, True, 171_000))
    frame = fm.frame(0x11, ["5115000000"], "산불 접근", 1_783_999_800)
    assert frames == [frame] * 3 + [frame + b"\x40"] * 3
    assert (quality.darc_layout, quality.rds_blocks_good) == ("european", 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--subcarrier darc --format rds", "is for a multiplex"),
        ("--subcarrier rds --darc-layout bare", "is for --subcarrier darc"),
        ("--subcarrier darc --event PTY31", "has no frame"),
        ("--subcarrier darc --seconds 86400", "an hour long at most"),
        ("--sample-rate 48k", "171k to 384k"),
        ("--bearer dmb", "cannot carry dmb"),
    ],
)
def test_encode_refuses_what_a_multiplex_cannot_be(tmp_path, options, words):
    result = encode(*options.split(), "-o", tmp_path / "x.wav")
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


def test_encode_does_not_write_over_its_input(tmp_path):
    cap = tmp_path / "alert.xml"
    cap.write_text("<alert/>")
    result = encode("--cap", cap, "-o", tmp_path / "." / "alert.xml")
    assert (result.exit_code, "one of the inputs" in result.stderr) == (2, True)
    assert cap.read_text() == "<alert/>"


def test_without_numpy_the_rest_works_and_a_multiplex_gets_one_line(tmp_path):
    script = "import sys; sys.modules['numpy'] = None; from bongsu.cli import main; main()"

    def run(*arguments):
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)

    assert run("--help").returncode == run("encode", "-o", "x.spy").returncode == 0
    result = run("encode", "-o", "x.wav")
    [line] = result.stderr.splitlines()
    assert (result.returncode, "pip install 'bongsu[sdr]'" in line) == (2, True)
