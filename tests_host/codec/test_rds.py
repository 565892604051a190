"""RDS groups: the station, block errors, assignments, programme types and lost groups."""

import itertools
import random
import struct
from datetime import datetime, timezone

import pytest

from alertcodec import Profile, RdsDecoder
from bongsu.formats.captures import open_capture
from support import capture
from support.air import BUSAN, JEJU, PI, SEOUL, Log, charset, frame, group, groups

TEXT = "지진 발생, 넓은 곳으로 대피"
RADIOTEXT = b"KBS 1FM - Classical music all day, with news on the hour"


def play(sent, *profile):
    log = Log()
    decoder = RdsDecoder(log, Profile(*profile), charset())
    decoder.retune(97_300)
    for one in sent:
        decoder.feed(*one)
    return log, decoder


def with_errors(sent, errors):
    return [(*one[:4], errors) for one in sent]


def with_pty(pty, count):
    return [group(0, 0, 0, 0x2020, pty)] * count


def other_pty(pty, count, pi=0xE456):
    return [group(14, 13, pty << 11, pi)] * count


def test_name_text_and_time():
    name = [group(0, at, 0, word) for at, word in enumerate((0x4B42, 0x5320, 0x3146, 0x4D20))]
    # MJD 61235 = 0xEF33, 03:30 UTC, +18 half hours
    _, decoder = play([*name, *groups(RADIOTEXT), group(4, 1, 0xDE66, 0x3792)])
    assert (decoder.pi, decoder.name, decoder.text) == (PI, "KBS 1FM", RADIOTEXT.decode())
    assert decoder.take_time() == datetime(2026, 7, 14, 3, 30, tzinfo=timezone.utc).timestamp()
    assert decoder.take_time() is None
    decoder.feed(PI, 0x2800, PI, 0x4869)
    assert decoder.text == "Hi"


def test_a_new_pi_is_heard_twice():
    stray = group(0, 0, 0, 0, pi=0xE999)
    assert play([*with_pty(0, 1), stray, *with_pty(0, 1), stray])[1].pi == PI
    assert play([*with_pty(0, 1), stray, stray])[1].pi == 0xE999


@pytest.mark.parametrize(
    ("errors", "text"),
    [(0x10, TEXT), (0x15, TEXT), *itertools.product([0x04, 0x08, 0x01, 0x0A], [TEXT, TEXT * 3])],
)
def test_corrected_blocks_count_when_they_come_twice(errors, text):
    data = frame(text=text)
    assert not play(with_errors(groups(data), errors))[0].alerts
    assert play(with_errors(groups(data, data), errors))[0].texts == [text]


def test_one_miscorrected_flag_turns_no_page():
    sent = groups(frame(text=TEXT * 3))
    sent.insert(8, group(2, 0x17, 0x1234, 0x5678, errors=0x10))
    assert play(sent)[0].texts == [TEXT * 3]


def test_lost_blocks_add_up_and_block_a_is_not_needed():
    sent = groups(frame(text=TEXT))
    assert play(with_errors(sent, 0xCC) + with_errors(sent, 0xC3))[0].texts == [TEXT]
    log, decoder = play(with_errors(sent * 3, 0x20))
    assert not log.alerts and decoder.rejected == decoder.groups == 3 * len(sent)


def test_a_miscorrected_block_is_no_second_end_code():
    assert play([*groups(frame(), b"@"), group(2, 0, 0x1234, 0, errors=0x04)])[0].in_force


def test_a_wrong_time_is_not_confirmed_by_a_repeat_that_lacks_it():
    right, wrong = groups(frame()), groups(frame(time=(26, 7, 14, 12, 31)))
    assert len(play([*right, *wrong, wrong[-1], right[0], *right[2:]])[0].alerts) == 1


def test_halves_a_minute_or_a_station_apart_do_not_join():
    sent = groups(frame())
    for interrupt in (lambda rds: rds.tick(60_200)), (lambda rds: rds.retune(101_300)):
        log, decoder = play(sent[:2])
        interrupt(decoder)
        for one in sent[2:]:
            decoder.feed(*one)
        assert not log.alerts


def test_a_long_text_may_take_minutes():
    log, decoder = play([])
    for one in groups(frame(text=TEXT * 18)):
        decoder.feed(*one)
        decoder.tick(1000)
    assert log.texts == [TEXT * 18] and log.only.source == "fm:97.3"


def test_an_assignment_heard_twice_closes_the_carrier():
    alarm = groups(frame(), kind=9)
    rt_plus, tmc, none = group(3, 18, 0, 0x4BD7), group(3, 16, 0, 0xCD46), group(3, 18, 0, 0)
    assert play([rt_plus, *alarm], "9A")[0].alerts
    assert not play([rt_plus, tmc, rt_plus, tmc, *alarm], "9A")[0].alerts
    assert play([rt_plus, rt_plus, none, none, *alarm], "9A")[0].alerts
    assert play([group(3, 4, 0, 0x4BD7)] * 2 + groups(frame()))[0].alerts


@pytest.mark.parametrize("pty", [30, 31])
def test_a_programme_type_needs_five_groups_in_a_row(pty):
    assert not play((with_pty(1, 5) + with_pty(pty, 4)) * 3)[0].alerts
    sent = with_pty(1, 5) + with_pty(pty, 5) + with_pty(1, 4) + with_pty(pty, 1)
    log, _ = play(sent)
    assert (log.only.event, log.only.source) == (f"PTY{pty}", "fm:97.3") and log.in_force
    assert play(sent + with_pty(2, 5))[0].ends == ["programme type changed"]


def test_a_programme_type_alarm_ends_after_a_retune():
    log, decoder = play(with_pty(31, 5))
    decoder.retune(97_300)
    assert log.in_force
    for one in with_pty(1, 5):
        decoder.feed(*one)
    assert not log.in_force


def test_an_alarm_on_another_network():
    assert not play((other_pty(31, 2) + other_pty(1, 1)) * 3 + other_pty(30, 5))[0].alerts
    # Variant 5 maps 97.3 MHz (code 98) to 101.3 MHz (code 138); the second pair is not ours.
    sent = [group(14, 5, 98 << 8 | 138, 0xE456), group(14, 6, 1 << 8 | 2, 0xE456)]
    log, _ = play(sent + other_pty(31, 3) + other_pty(1, 2))
    assert (log.only.event, log.only.source) == ("PTY31", "fm:101.3") and log.in_force
    assert play(other_pty(31, 3) + other_pty(1, 3))[0].ends == ["programme type changed"]


def test_many_other_networks_do_not_hide_an_alarm():
    crowd = [one for pi in range(40) for one in other_pty(1, 3, pi)]
    assert play(crowd + other_pty(31, 3))[0].only.key == "eon:E456"


def time_ratio(data, toggle, before, loss, kind=2, trials=150):
    """Groups until the alert, over groups until each segment of the header has come once."""
    chance, ours, ideal = random.Random(1), 0, 0
    lead = groups(before, before, kind=kind, flag=1 if toggle == "once" or toggle else 0)
    sent = groups(*[data] * 60, toggle=toggle is True, kind=kind)
    for _ in range(trials):
        log, decoder = play([one for one in lead if chance.random() >= loss], f"{kind}A")
        missing = set(range(data[7] + 3))
        for one in sent:
            ours, ideal = ours + 1, ideal + bool(missing)
            if chance.random() >= loss:
                decoder.feed(*one)
                missing.discard(one[1] & 0x0F)
            if log.alerts:
                break
        assert log.only.regions[0] == SEOUL and not missing and not decoder.reader.rejected
    return ours / ideal


@pytest.mark.parametrize("loss", [0, 0.1, 0.25, 0.4])
@pytest.mark.parametrize("before", [b"", RADIOTEXT], ids=["first", "after text"])
@pytest.mark.parametrize(("toggle", "kind"), [(False, 2), ("once", 2), (True, 2), (False, 9)])
def test_under_loss_the_alert_is_nearly_as_early_as_it_can_be(toggle, kind, before, loss):
    for data in frame(), frame(text=TEXT), frame(regions=[SEOUL, BUSAN, JEJU], text=TEXT):
        assert time_ratio(data, toggle, before, loss, kind) <= 1.1


@pytest.mark.parametrize("kind", [2, 9])
@pytest.mark.parametrize("toggle", [False, True])
@pytest.mark.parametrize("pages", [2, 3, 4])
def test_under_loss_long_text_adds_up(pages, toggle, kind):
    chance = random.Random(pages)
    text = "".join(
        chance.choices("가나다라마바사아자차", k=(16 * pages - 10) * (2 if kind == 2 else 4))
    )
    sent = groups(*[frame(text=text)] * 25, toggle=toggle, kind=kind)
    for _ in range(10):
        log, _ = play([one for one in sent if chance.random() >= 0.25], f"{kind}A")
        assert log.only.text == text and log.in_force


def test_dollars_and_at_signs_in_radiotext_neither_start_nor_end_an_alarm():
    chance = random.Random(2)
    texts = [bytes(chance.choices(b"$$$@@ 0159Kaz", k=chance.randint(2, 64))) for _ in range(1500)]
    for toggle in False, True:
        sent = groups(frame(text=TEXT), *texts, toggle=toggle)
        log, decoder = play(sent[:11] + [one for one in sent[11:] if chance.random() > 0.2])
        assert list(log.in_force) == [log.only.key] and log.texts == [TEXT]
        assert decoder.reader.rejected == 0


def test_no_capture_alarms_under_any_profile():
    paths = sorted(path for path in capture("rds").iterdir() if path.suffix != ".md")
    assert len(paths) == 12
    for path in paths:
        sent = [struct.unpack(">4HB", unit) for _, unit in open_capture(path)]
        for profile in itertools.product(
            ["2A", "5A", "9A"],
            ["binary", "bcd"],
            ["sum", "xor", "complement"],
            ["normal", "mirrored"],
        ):
            log, decoder = play(sent, *profile)
            assert not log.alerts, (path.name, profile)
            if profile[0] == "2A":
                assert decoder.reader.rejected == 0, (path.name, profile)


def test_a_capture_reads_as_libv4l2rds_reads_it():
    units = open_capture(capture("rds/sweden_E203_2020-08-21.spy"))
    _, decoder = play(struct.unpack(">4HB", unit) for _, unit in units)
    assert (decoder.pi, decoder.pty, decoder.name) == (0xE203, 9, "SR P3")
    assert decoder.text == "P3 med Hanna Hellquist och Marcus Berggren"


@pytest.mark.parametrize("toggle", [False, True])
@pytest.mark.parametrize("loss", [0.1, 0.3])
def test_under_loss_frames_in_turns_alarm_once_each(toggle, loss):
    chance = random.Random(8)
    turn = [frame(text=TEXT), frame(5, [JEJU], "태풍 북상", time=(26, 7, 14, 11, 5))]
    sent = groups(*turn * 30, toggle=toggle)
    expected = {(alert.event, alert.issued) for alert in play(sent)[0].alerts.values()}
    for _ in range(40):
        log, _ = play([one for one in sent if chance.random() >= loss])
        assert sorted(log.in_force.values()) == [(SEOUL,), (JEJU,)]
        assert {(alert.event, alert.issued) for alert in log.alerts.values()} == expected
