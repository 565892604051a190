"""FIBs, FIG 5/2 segments, messages, and their end."""

import itertools
import random
from datetime import datetime, timezone

import pytest

from alertcodec import FicDecoder, links
from alertcodec.alert import ORDINARY, TEST, UNKNOWN, URGENT
from bongsu.formats.captures import open_capture
from support import capture
from support.air import BUSAN, JEJU, PADDING, SEOUL, Log, charset, fib, fibs, fig, message

TEXT = "해안 침수 대피"
# Worked out from tables 1 and 4: CFW, priority 2, agency 1, serial 5, count field 0. Then padding.
WORKED = bytes.fromhex(
    "bd 42 01 25 43 46 57 9d e6 63 79 00 35 30 31 33 30 30 30 30 30 30 74 d5 48 c5 20 00 68 ce"
    "bc b2 ab 42 11 25 18 c2 20 00 00 b3 3c d5 ff"
    + "00" * 17
    + "c8 2c a1 02 ff"
    + "00" * 27
    + "6d bc"
)


def utc(*fields):
    return datetime(*fields, tzinfo=timezone.utc).timestamp()


def utf16(text):
    return text.encode("utf-16-le")


class Air(Log):
    def __init__(self):
        super().__init__()
        self.decoder = FicDecoder(self, charset())

    def send(self, *lists):
        self.decoder.feed(b"".join(itertools.chain(*lists)))
        return self

    def run(self, seconds, cycle=(), every_ms=500):
        for now_ms in range(100, int(seconds * 1000) + 1, 100):
            if now_ms % every_ms == 0:
                self.send(cycle)
            if now_ms % 200 == 0:
                self.decoder.tick(200)
        return self


def test_the_worked_example():
    air = Air().send([WORKED])
    alert = air.only
    assert (alert.bearer, alert.event, alert.priority, alert.urgency) == ("dmb", "CFW", 2, URGENT)
    assert (alert.regions, alert.text, alert.issued) == ((JEJU,), TEXT, utc(2026, 7, 14, 3, 30))
    assert alert.key.startswith("dmb:25:") and (air.decoder.good, air.decoder.bad) == (3, 0)
    assert b"".join([*fibs(message("CFW", text=utf16(TEXT), count=0)), PADDING]) == WORKED


def test_one_wrong_bit_never_alarms():
    for bit in range(64 * 8):
        data = bytearray(WORKED)
        data[bit // 8] ^= 1 << bit % 8
        air = Air().send([data])
        assert not air.alerts and air.decoder.bad == 1


def test_any_tcid_and_d1_but_only_extension_2():
    for flags in range(256):
        assert bool(Air().send(fibs(message(), flags=flags)).alerts) == (flags & 0x47 == 0x42)


def test_figs_share_a_fib_and_segments_have_any_length():
    data = message()
    first, second = fig(5, b"\x42\x01\x07" + data[:5]), fig(5, b"\x42\x11\x07" + data[5:])
    assert Air().send([fib(fig(5, b"\x02"), second, first)]).run(0.4).only.regions == (JEJU,)


def test_priorities_and_tests():
    urgencies = [Air().send(fibs(message(priority=n))).only.urgency for n in range(4)]
    assert urgencies == [UNKNOWN, ORDINARY, URGENT, URGENT]
    for event in "NPT", "RMT", "RWT", "STT", "DMO":
        assert Air().send(fibs(message(event, priority=3))).only.urgency == TEST


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "euc_kr"])
@pytest.mark.parametrize("text", ["", TEXT, "119에 신고", "2026071412 대피"])
def test_both_count_conventions_in_every_encoding(encoding, text):
    for number, less in itertools.product([1, 2, 15], [0, 1]):
        if encoding == "euc_kr" and text.startswith("2026") and not less:
            continue  # ten ASCII digits cannot be told from one more region
        regions = tuple(f"41{110 + 10 * index}00000" for index in range(number))
        data = message(regions=regions, text=text.encode(encoding), count=number - less)
        alert = Air().send(fibs(data)).only
        assert (alert.regions, alert.text) == (regions, text)


def test_odd_messages_still_alarm():
    for data in (
        message(regions=(), form=0),
        message(regions=["0000000000"]),
        message(regions=(), form=5, count=2, text=b"\x01\x02\x03\x04"),
    ):
        assert Air().send(fibs(data)).only.regions == ()
    alert = Air().send(fibs(message("XYZ", minute=63, text=b"\xff\xd8\x01"))).only
    assert (alert.event, alert.issued, alert.regions) == ("XYZ", None, (JEJU,))


@pytest.mark.parametrize(
    "sent",
    [
        fibs(message()[:7]),
        fibs(message("E\0W")),
        fibs(message(count=3)),
        fibs(message(regions=["50130X0000"])),
        [fib(fig(5, b"\x42\x21\x00abc"))],
        [fib(fig(5, b"\x42\x00"))],
    ],
)
def test_a_damaged_message_sent_once_is_counted(sent):
    air = Air().send(sent)
    assert not air.alerts and air.decoder.carousel.rejected == 1


def test_twelve_full_messages_in_any_order():
    chance = random.Random(3)
    texts = ["".join(chance.choices("가나다라마", k=199)) for _ in range(12)]
    # Agencies share serial numbers.
    sent = [fibs(message(text=utf16(text)), n % 3 << 5 | n // 3) for n, text in enumerate(texts)]
    assert {len(one) for one in sent} == {16}
    for _ in range(10):
        air = Air().send(chance.sample(list(itertools.chain(*sent)), 12 * 16)).run(0.4)
        assert sorted(air.texts) == sorted(texts)
        assert len(air.send(*sent).texts) == 12 and set(air.repeats) == set(air.alerts)


OLD = fibs(message("HRW", [SEOUL], utf16("호우" * 15)))
NEW = fibs(message("EQW", [BUSAN], utf16("지진" * 15)))
WHOLE = {("HRW", "호우" * 15), ("EQW", "지진" * 15)}


def contents(air):
    return {(alert.event, alert.text) for alert in air.alerts.values()}


@pytest.mark.parametrize("order", list(itertools.permutations(NEW)))
def test_a_reused_id_is_heard_in_one_transmission(order):
    assert contents(Air().send(OLD, order).run(0.4)) == WHOLE


def test_a_reused_id_with_a_part_in_common():
    same_end = fibs(message("EQW", [SEOUL], utf16("호우" * 15)))
    assert len(Air().send(OLD, same_end).alerts) == 2
    same_start = fibs(message("HRW", [SEOUL], utf16("호우" * 14 + "해제")))
    assert Air().send(OLD, same_start, same_start).texts[1:] == ["호우" * 14 + "해제"]


def test_a_reused_id_under_loss_is_never_mixed():
    chance = random.Random(4)
    for _ in range(200):
        lossy = [one for one in OLD * 2 + NEW * 25 if chance.random() >= 0.4]
        assert contents(Air().send(OLD, lossy)) == WHOLE


def test_an_id_reused_before_completion():
    for old in OLD[:1], OLD[:2], OLD[::2], OLD[1:]:
        assert contents(Air().send(old, NEW).run(1)) == {("EQW", "지진" * 15)}
    old, new = (fibs(message(event, text=utf16(event * 3))) for event in ("HRW", "EQW"))
    assert contents(Air().send(old[1:], new).run(1)) == {("EQW", "EQW" * 3)}
    assert contents(Air().send(OLD[1:], OLD[:1], NEW)) == WHOLE
    assert not Air().send(OLD[:1]).run(31).send(NEW[1:]).alerts
    assert not Air().send(OLD[:1]).run(6, [PADDING]).send(NEW[1:]).alerts


def test_a_flood_of_half_messages():
    halves = [fibs(message(text=bytes(300)), n)[1] for n in range(256) if n != 0x25]
    air = Air().send(halves, NEW[:1], halves[:11], NEW[1:2], halves[20:31], NEW[2:])
    assert air.only.event == "EQW"


@pytest.mark.parametrize("loss", [0, 0.1, 0.25, 0.4])
@pytest.mark.parametrize("before", [(), OLD], ids=["fresh id", "reused id"])
@pytest.mark.parametrize("syllables", [4, 10, 25, 199])
def test_under_loss_the_alert_is_nearly_as_early_as_it_can_be(syllables, before, loss):
    chance, ours, ideal = random.Random(5), 0, 0
    sent = fibs(message(text=utf16("가" * syllables)))
    for _ in range(8000 // syllables):
        air, missing = Air().send(before), set(sent)
        for one in itertools.cycle(sent):
            ours, ideal = ours + 1, ideal + bool(missing)
            if chance.random() >= loss:
                missing.discard(one)
                if len(air.send([one]).alerts) > bool(before):
                    break
    assert ours / ideal <= 1.1


def test_five_seconds_of_padding_end_everything():
    air = Air().run(10, [PADDING]).send(OLD).run(4.4, [PADDING]).send(OLD).run(4.4, [PADDING])
    assert air.in_force
    assert air.run(1.2, [PADDING]).ends == ["padding for 5 s"]


def test_five_seconds_of_padding_are_enough_even_if_nothing_follows():
    assert Air().send(OLD).run(5, [PADDING]).run(1).ends == ["padding for 5 s"]
    assert Air().send(OLD).run(4, [PADDING]).run(600).ends == []


def test_the_silence_before_a_message_does_not_count_against_it():
    air = Air().run(20).send(OLD).run(118, fibs(message(), 1))
    assert len(air.in_force) == 2


def test_a_lost_signal_ends_nothing():
    air = Air().send(OLD).run(600).run(4, [PADDING]).send(OLD).run(600, [fib()])
    assert air.run(60, fibs(message(), 1)).ends == []
    assert air.decoder.silent_ms == 0 and air.run(3).decoder.silent_ms == 3000


@pytest.mark.parametrize("padding", [[], [PADDING]])
def test_two_minutes_of_other_messages_end_one(padding):
    air = Air().send(OLD)
    for _ in range(59):
        air.send(fibs(message(), 1)).run(2, padding)
    assert len(air.in_force) == 2
    air.run(4, fibs(message(), 1))
    assert air.ends == ["only other messages for 120 s"]
    assert [key[:6] for key in air.in_force] == ["dmb:01"]


def test_an_alert_from_before_a_restart_ends():
    air = Air()
    air.heard(Air().send(OLD).only)
    air.decoder.carousel.resume(air.only)
    assert air.run(122, fibs(message(), 1)).ends == ["only other messages for 120 s"]


def test_an_alarm_announcement():
    alarm, idle = (fib(fig(0, bytes((19, 0xFF, 0, flag, 0x85)))) for flag in (1, 0))
    assert not Air().send([alarm, idle] * 3).alerts
    air = Air().send([alarm] * 3)
    assert (air.only.bearer, air.only.urgency, air.only.source) == ("dab", URGENT, "dab:#5")
    assert air.run(60).in_force and air.send([idle]).ends == ["announcement ended"]
    air.send([alarm] * 2, [fib()] * 626).run(0.2)
    assert air.ends[1:] == ["announcement no longer signalled"]


def test_transmitter_entries_are_passed_on_request():
    entry, seen, air = bytes.fromhex("00 35 41 5a 49 51"), [], Air()
    air.send([fib(fig(0, b"\x16" + entry))]).decoder.want_transmitters(seen.append)
    air.send([fib(fig(0, b"\x16" + entry))])
    assert seen == [entry]


def test_links():
    text = '대피 "http://a.kr/1" 또는 “dmb://e040.1”, "안전한 곳", "www.b.kr" "http://open'
    assert links(text) == ["http://a.kr/1", "dmb://e040.1", "www.b.kr"]


@pytest.mark.parametrize(
    ("name", "good", "bad", "ensemble", "label", "time"),
    [
        ("si-multiplex-r1-2017.eti", 174, 0, 0x9200, "MULTIPLEX R1", utc(2017, 3, 5, 9, 24)),
        ("de-swr-2017-05-04.fic", 492, 0, 0x10EA, "SWR BW N", utc(2017, 5, 4, 11, 6)),
        ("de-swr-2017-05-24.fic", 240, 0, 0x10EA, "SWR BW N", utc(2017, 5, 24, 8, 42)),
        ("nl-2016-inverted-fib-crc.eti", 0, 195, None, "", None),
    ],
)
def test_captures(name, good, bad, ensemble, label, time):
    air = Air().send(unit for _, unit in open_capture(capture("dab/" + name))).run(1)
    decoder = air.decoder
    assert not air.alerts and decoder.carousel.rejected == 0
    assert (decoder.good, decoder.bad, decoder.ensemble_id) == (good, bad, ensemble)
    assert (decoder.label, decoder.take_time()) == (label, time)
