"""The demodulators, against another modulator's files, against theory, and under damage."""

import math
import random
import wave
from xml.etree import ElementTree

import numpy as np
import pytest

from alertcodec.fm.frame import Profile
from bongsu.bench import multiplex as bench
from bongsu.bench.plot import recovery_svg
from bongsu.formats.encoders import fm
from bongsu.formats.multiplex import Demodulator, darc_code, modulator, rds
from bongsu.formats.multiplex.symbols import Bits, Windows
from support import capture

RATE = 228_000
WILDFIRE = (
    bytes.fromhex("241a040b0828060133160041119b02")
    + "산불 접근. 해변으로 대피".encode("euc_kr")
    + b"\x03"
)
chance = random.Random(1)
GROUPS = [chance.randbytes(8) + b"\0" for _ in range(56)]
BLOCKS = [chance.randbytes(22) for _ in range(190)]


def modulated(rate=RATE, **options):
    return np.concatenate(list(modulator.samples(rate, **options)))


class Heard:
    def __init__(self, samples, rate=RATE, piece=1 << 16):
        self.blocks = []
        demodulator = Demodulator(rate, Profile(), lambda _, data: self.blocks.append(data))
        pieces = (samples[at : at + piece] for at in range(0, len(samples), piece))
        self.units = [unit for each in pieces for unit in demodulator.feed(each)]
        self.units += demodulator.finish()
        self.quality = demodulator.quality
        self.groups = [unit for _, kind, unit in self.units if kind == "rds"]
        self.frames = [(time_us, unit) for time_us, kind, unit in self.units if kind == "fm_bytes"]


def heard_from(name):
    with wave.open(str(capture(f"multiplex/{name}"))) as file:
        return Heard(file.readframes(file.getnframes()), file.getframerate())


@pytest.fixture(scope="module")
def both():
    return modulated(rds=GROUPS, darc=BLOCKS, programme=0.6, noise=0.01)


def test_every_block_that_redsea_reads_is_read_and_those_that_it_loses_too():
    theirs = capture("multiplex/rds-171k.redsea.txt").read_text().split()
    ours = " ".join(map(fm.log_line, heard_from("rds-171k.wav").groups)).split()
    assert "----" in theirs
    assert "----" not in ours
    assert all(their in ("----", our) for their, our in zip(theirs, ours, strict=True))


def test_another_modulators_darc_gives_the_frame_and_every_block():
    heard = heard_from("darc-228k.wav")
    # The file ends within the fifth.
    assert [frame for _, frame in heard.frames] == [WILDFIRE] * 4 + [WILDFIRE[:14]]
    assert (heard.quality.darc_blocks_good, heard.quality.darc_blocks_bad) == (283, 0)
    assert (heard.quality.darc_layout, heard.quality.pilot) == ("japanese", True)
    assert (heard.quality.rds_blocks_good, heard.quality.rds_blocks_bad) == (232, 0)


def test_the_columns_repair_another_modulators_frame():
    with wave.open(str(capture("multiplex/darc-228k.wav"))) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2").copy()
    samples[: RATE // 2] = 0  # all three alarm frames
    assert Heard(samples).frames[0][1] == WILDFIRE


@pytest.mark.parametrize(
    ("rate", "ppm"), [(171_000, 100), (176_400, -100), (250_001, -300), (384_000, 300)]
)
def test_both_carriers_come_through_whole_at_any_rate_with_a_wrong_clock(rate, ppm):
    heard = Heard(modulated(rate, rds=GROUPS, darc=BLOCKS, ppm=ppm, programme=0.6), rate)
    assert [group[:8] for group in heard.groups] == [group[:8] for group in GROUPS]
    assert heard.groups[1:] == GROUPS[1:]  # the very first bit has nothing to differ from
    assert heard.blocks == BLOCKS
    assert heard.quality.darc_blocks_bad == 0
    assert heard.units[-1][0] == pytest.approx(56 * 104e6 / 1187.5 / (1 + ppm / 1e6), abs=100)


def test_bytes_cut_anywhere_give_the_same(both):
    data = b"".join(modulator.pcm([both[:RATE]]))
    assert Heard(data, piece=1001).units == Heard(data, piece=len(data)).units != []


@pytest.mark.parametrize("carrier", ["rds", "darc"])
def test_the_bit_errors_are_those_of_an_ideal_receiver_with_half_a_decibel_less(carrier):
    """The codes are left out here, so that they cannot make up for the demodulator."""
    sent = {"rds": GROUPS * 2} if carrier == "rds" else {"darc": BLOCKS}
    noise = bench.noise(carrier, 3, RATE)
    errors = count = 0
    clean, noisy = (Windows(RATE).feed(modulated(**sent, noise=each)) for each in (0, noise))
    for pair in zip(clean, noisy, strict=True):
        right, got = (getattr(window, f"{carrier}_bits")() for window in pair)
        right = right.between(max(pair[0].end_s - 0.2, 0.01), pair[0].end_s)
        half_bit_s = (right.ends_s[1] - right.ends_s[0]) / 2
        got = got.values[np.searchsorted(got.ends_s, right.ends_s - half_bit_s)]
        errors, count = errors + np.count_nonzero(got != right.values), count + len(got)

    def ideal(eb_n0_db):
        wrong = math.erfc(math.sqrt(10 ** (eb_n0_db / 10))) / 2
        return 2 * wrong * (1 - wrong)

    assert ideal(3.3) < errors / count < ideal(2.5)


def test_recovery_is_within_two_decibels_of_theory_and_the_plot_shows_every_point():
    table = {carrier: bench.curve(carrier, frames=1) for carrier in ("rds", "darc")}
    assert all(bench.loss_db(carrier, rows) < 2 for carrier, rows in table.items())
    shifted = [row | {"eb_n0_db": row["eb_n0_db"] + 3} for row in table["darc"]]
    assert bench.loss_db("darc", shifted) > 2
    assert len(ElementTree.fromstring(recovery_svg(table)).findall(".//{*}circle")) == 9 + 2 * 6


def test_memory_does_not_grow_with_the_recording():
    assert bench.peak_bytes(frames=4) < bench.peak_bytes(frames=2) + 100_000


@pytest.mark.parametrize("level", [0, 1])
def test_silence_and_noise_give_nothing(level):
    heard = Heard(level * np.random.default_rng(0).standard_normal(10 * RATE))
    assert heard.units == heard.blocks == []
    assert heard.quality.describe() == "no pilot, no RDS, no DARC"
    assert heard.quality.seconds == 10


def test_after_lost_samples_both_are_back_at_once(both):
    heard = Heard(np.delete(both, slice(2 * RATE, 2 * RATE + 1234)))
    assert len(set(heard.groups) & set(GROUPS)) >= len(GROUPS) - 3
    assert len(heard.groups) == len(GROUPS)
    assert heard.blocks == BLOCKS


def test_the_columns_bridge_a_fade_of_a_second(both):
    faded = both.copy()
    faded[RATE : 2 * RATE] = np.random.default_rng(0).normal(0, 0.3, RATE)
    heard = Heard(faded)
    assert heard.blocks == BLOCKS
    assert heard.quality.darc_blocks_by_columns == heard.quality.darc_blocks_bad > 55
    assert heard.groups[-30:] == GROUPS[-30:]


def test_a_signal_that_ends_is_no_longer_locked_and_nothing_stays_held(both):
    noise = np.random.default_rng(0).normal(0, 0.3, 3 * RATE)
    samples = np.concatenate((both[:RATE], noise[: RATE // 10], both[11 * RATE // 10 : 2 * RATE]))
    blocks = []
    demodulator = Demodulator(RATE, on_darc_block=lambda _, data: blocks.append(data))
    demodulator.feed(samples)
    quality = demodulator.quality
    assert quality.pilot and quality.rds_locked and quality.darc_locked
    demodulator.feed(noise)
    assert not (quality.pilot or quality.rds_locked or quality.darc_locked)
    assert BLOCKS[70] in blocks


def test_an_alarm_does_not_wait_for_the_columns_and_is_not_given_again_by_them():
    samples = modulated(darc=BLOCKS[:40] + modulator.darc_blocks(WILDFIRE))
    samples[RATE // 10 : RATE // 5] = 0
    heard = Heard(samples)
    assert heard.quality.darc_blocks_by_columns > 0
    [(time_us, frame)] = heard.frames
    assert (frame, time_us < 1_100_000) == (WILDFIRE, True)


def test_a_frame_that_only_the_columns_recover_is_repeated_too():
    blocks = (modulator.darc_blocks(WILDFIRE) + BLOCKS)[:190]
    samples = modulated(darc=BLOCKS + blocks * 3)
    for frame in 1, 2, 3:
        start = round(frame * modulator.DARC_FRAME_S * RATE)
        samples[start : start + RATE // 10] = 0
    assert [frame for _, frame in Heard(samples).frames] == [WILDFIRE] * 2


def test_endless_repeats_are_thinned_out():
    heard = Heard(modulated(darc=modulator.darc_blocks(WILDFIRE) * 63))
    assert [round(time_us / 1e6) for time_us, _ in heard.frames] == [0, 0, 0, 3, 3, 3]


def groups_after(flips, margin=0.2, groups=GROUPS[:12]):
    values = np.concatenate([rds.group_bits(group) for group in groups])
    margins = np.ones(len(values))
    margins[::13] = 0.1
    values[flips] ^= 1
    margins[flips] = margin
    bits = Bits(values, margins, np.arange(1, len(values) + 1) / 1187.5)
    return [group for _, group in rds.RdsReader().feed(bits)]


@pytest.mark.parametrize(
    ("burst", "level"), [([0], 1), ([0, 1], 1), ([0, 2], 2), ([0, 1, 2, 3, 4], 2)]
)
def test_a_burst_is_repaired_and_has_its_error_level(burst, level):
    for place in range(4):
        flips = [2 * 104 + 26 * place + 3 + bit for bit in burst]
        assert groups_after(flips)[2] == GROUPS[2][:8] + bytes((level << 6 - 2 * place,))


def test_a_repair_of_strong_bits_among_weak_ones_is_not_believed():
    assert groups_after([2 * 104 + 3, 2 * 104 + 4], margin=1)[2][8] == 0xC0


def test_a_row_is_repaired_of_any_eight_errors_and_noise_is_not_taken_for_one():
    draw = np.random.default_rng(0)
    rows = darc_code.frame_bits(BLOCKS).reshape(272, 288)[:, 16:] ^ darc_code.SCRAMBLING
    errors = draw.permuted(np.tile(np.arange(272) < 8, (272, 1)), axis=1)
    repaired, good = darc_code.repair_rows(rows ^ errors)
    assert good.all()
    assert (repaired == rows).all()
    assert not darc_code.repair_rows(draw.integers(0, 2, (272, 272), np.uint8))[1].any()


def test_rows_that_are_no_frame_are_not_filled_in():
    rows = darc_code.frame_bits(BLOCKS).reshape(272, 288)[:, 16:] ^ darc_code.SCRAMBLING
    good = np.arange(272) >= 30
    rows = np.roll(rows[darc_code.ROW_BLOCKS], 3, axis=0)[::-1].copy()
    rows[~good] = np.random.default_rng(0).integers(0, 2, (30, 272))
    assert (darc_code.repair_frame(rows, good)[1] == good).all()
