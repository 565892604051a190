"""Ordinary traffic with noise, through the real decoders, must give no alert of any kind."""

import random
from collections import Counter
from itertools import islice

import pytest

from alertcodec.dmb.fic import FicDecoder
from alertcodec.fm.frame import Profile
from alertcodec.fm.rds import RdsDecoder
from support import Recorder
from support.air import PADDING, charset, fib, fibs, fig, frame, groups, message
from trials import sized

SHARDS, UNITS = sized((1, 60_000), (10, 1_000_000))
# What becomes of an RDS block that noise hits: its error level, whether it is wrong, how often.
# A 10-bit check word lets about one in 1,000 through as clean; this is ten times as many.
BLOCK_FATES = {
    "corrected": (1, False, 25),
    "much_corrected": (2, False, 15),
    "unusable": (3, True, 44),
    "wrongly_corrected": (1, True, 5),
    "much_and_wrongly_corrected": (2, True, 10),
    "wrong_but_clean": (0, True, 1),
}
BLOCK_HIT_RATES = (0.002, 0.02, 0.1, 0.4)
FIB_HIT_RATES = (0.001, 0.01, 0.1, 0.5)
FIB_CRC_FOOLED = 1 / 1000  # of the damaged ones; a 16-bit CRC is fooled by one in 65,536
TEXTS = (
    "KBS 1라디오 뉴스와 함께 하는 저녁입니다",
    "$20 off today, mail studio@example.org",
    "$$$ 경제 브리핑 $$$",
    "@bongsu_fm 사연을 보내 주세요",
    "Now playing: A$AP - 24/7\nNext: traffic",
    "@",
    "$",
)


def stations(chance):
    """Endless groups: names, RadioText, time, open data, paging, other networks."""
    pick, bits = chance.randrange, chance.getrandbits
    while True:
        pi, others = bits(16), [(bits(16), pick(30)) for _ in range(3)]
        for flag in range(pick(5, 50)):
            pty, text = pick(30), chance.choice(TEXTS).encode("euc_kr")
            page = groups(text, flag=flag % 2)
            for _ in range(pick(1, 8)):
                for number, (_, b, c, d, _) in enumerate(page):
                    yield pi, pty << 5 | number % 4, 0xE0CD, 0x4B42
                    yield pi, b | pty << 5, c, d
                for other, its_pty in others:
                    yield pi, 0xE00D | pty << 5, its_pty << 11, other
                for kind in 1, 3, 4, 5, 8, 9, 11:
                    yield pi, kind << 12 | pty << 5 | bits(5), bits(16), bits(16)


def spells(units, chance, rates):
    """Each unit with the rate of noise, which changes now and then as reception does."""
    rate = rates[0]
    for unit in units:
        if chance.random() < 0.01:
            rate = chance.choice(rates)
        yield unit, rate


def noisy_groups(clean, chance, counts):
    fates = [name for name, (*_, weight) in BLOCK_FATES.items() for _ in range(weight)]
    for group, rate in spells(clean, chance, BLOCK_HIT_RATES):
        blocks, errors = list(group[:4]), 0
        for index in range(4):
            if chance.random() < rate:
                fate = chance.choice(fates)
                level, wrong, _ = BLOCK_FATES[fate]
                counts[f"blocks_{fate}"] += 1
                errors |= level << 6 - 2 * index
                if wrong:  # a burst of up to five bits, or anything at all
                    burst = chance.randrange(1, 32) << chance.randrange(12)
                    blocks[index] ^= chance.choice((burst, chance.randrange(1, 1 << 16)))
        counts["usable_groups_that_say_pty_31"] += blocks[1] >> 5 & 31 == 31 and not errors & 0x20
        yield *blocks, errors


def ensembles(chance):
    """Endless FIBs: padding, multiplex information, labels, other data, traffic announcements."""
    pick, noise = chance.randrange, chance.randbytes
    while True:
        pool = [fib(fig(0, bytes((n,)) + noise(pick(4, 28)))) for n in (*range(19), 21, 22, 24)]
        pool += [fib(fig(1, bytes((n,)) + noise(20))) for n in (0, 1, 4, 5)]
        pool += [fib(fig(5, bytes((pick(32) << 3 | n,)) + noise(pick(28)))) for n in (0, 1)]
        pool += [fib(fig(6, noise(pick(1, 28))))]
        pool += [fib(fig(0, bytes((19, pick(256), 0, flags, pick(64))))) for flags in (0, 2, 16)]
        for _ in range(pick(20, 200)):
            yield PADDING
            yield from chance.choices(pool, k=61)


def noisy_fibs(clean, chance, counts):
    for block, rate in spells(clean, chance, FIB_HIT_RATES):
        if chance.random() < rate:
            data = bytearray(block)
            start, length = chance.randrange(30), chance.choice((1, 2, 4, 8, 30))
            for at in range(start, min(start + length, 30)):
                data[at] ^= chance.randrange(1, 256)
            fooled = chance.random() < FIB_CRC_FOOLED
            counts["fibs_wrong_with_a_good_crc" if fooled else "fibs_damaged"] += 1
            block = fib(data[:30]) if fooled else bytes(data)
        yield block


def hear_groups(clean, chance, counts, carrier="2A"):
    listener = Recorder()
    decoder = RdsDecoder(listener, Profile(carrier), charset())
    for number, group in enumerate(noisy_groups(clean, chance, counts)):
        decoder.feed(*group)
        if number % 4 == 0:
            decoder.tick(350)
    counts["groups"] += decoder.groups
    return listener.alerts


def hear_fibs(clean, chance, counts):
    listener = Recorder()
    decoder = FicDecoder(listener, charset())
    for number, block in enumerate(noisy_fibs(clean, chance, counts)):
        decoder.feed(block)
        if number % 25 == 0:
            decoder.tick(200)
    counts["fibs"] += decoder.good + decoder.bad
    return listener.alerts


@pytest.mark.parametrize("seed", range(SHARDS))
def test_rds_noise_is_no_alert(seed, figures):
    chance, counts = random.Random(seed), Counter()
    carrier = {8: "5A", 9: "9A"}.get(seed, "2A")
    alerts = hear_groups(islice(stations(chance), UNITS), chance, counts, carrier)
    figures(**counts, alerts=len(alerts))
    assert alerts == []
    assert counts["groups"] == UNITS
    assert counts["usable_groups_that_say_pty_31"], "this noise would fool no decoder"


@pytest.mark.parametrize("seed", range(SHARDS))
def test_fib_noise_is_no_alert(seed, figures):
    chance, counts = random.Random(seed), Counter()
    alerts = hear_fibs(islice(ensembles(chance), UNITS), chance, counts)
    figures(**counts, alerts=len(alerts))
    assert alerts == []
    assert counts["fibs"] == UNITS


def test_real_alerts_get_through_the_same_noise():
    chance = random.Random(0)
    traffic = [*islice(stations(chance), 2000), *groups(frame(), flag=1) * 10]
    assert [each.event for each in hear_groups(traffic, chance, Counter())] == ["07"]
    traffic = [*islice(ensembles(chance), 2000), *fibs(message(text=b"a" * 40)) * 10]
    assert [each.event for each in hear_fibs(traffic, chance, Counter())] == ["EQW"]
