"""The alarm frame and its rules, over RDS and over a plain stream of bytes."""

import itertools
from datetime import datetime, timezone

import pytest

from alertcodec import FrameStream, Profile, RdsDecoder
from alertcodec.alert import TEST, URGENT
from support.air import BUSAN, JEJU, MIRROR, SEOUL, Log, charset, frame, groups

TEXT = "지진 발생, 넓은 곳으로 대피"
NATION = "0000000000"
LATER = (26, 7, 14, 15, 0)
# 2026-07-14 12:30 KST, one hour, one region, earthquake warning 1, "대피".
# Region 11 110 515: 0x0B; 110 = 0x6E; 515 = 4 * 128 + 3, so 0x03, and 4 << 3 | 0x40 = 0x60.
# Sum: 0x0B + 0x6E + 0x03 + 0x60 + 0x07 = 0xE3. XOR: 0x01. Complement: 0x1D.
WORKED = "24 {time} 06 01 0B6E0360 07 {checksum} 02 B4EBC7C7 03"
TIMES = {"binary": "1A070E0C1E", "bcd": "2607141230"}
CHECKSUMS = {"sum": "E3", "xor": "01", "complement": "1D"}
ISSUED = datetime(2026, 7, 14, 3, 30, tzinfo=timezone.utc).timestamp()


class Air(Log):
    def __init__(self, carrier, toggle=False, **profile):
        super().__init__()
        self.carrier, self.toggle, self.flag = carrier, toggle, 0
        decoder = FrameStream if carrier == "bytes" else RdsDecoder
        self.decoder = decoder(self, Profile(carrier, **profile), charset())

    def send(self, *transmissions):
        for data in transmissions:
            if self.carrier == "bytes":
                self.decoder.feed(data)
                continue
            sent = groups(data, kind=int(self.carrier[0]), flag=self.flag)
            for group in sent:
                self.decoder.feed(*group)
            self.flag = (sent[-1][1] >> 4 & 1) ^ self.toggle
        return self

    def wait(self, seconds):
        for _ in range(seconds * 5):
            self.decoder.tick(200)
        return self


@pytest.fixture(params=[("2A", False), ("2A", True), ("9A",), ("bytes",)], ids=str)
def air(request):
    return Air(*request.param)


@pytest.mark.parametrize("carrier", ["2A", "5A", "9A", "bytes"])
def test_a_worked_frame_is_valid_in_its_own_profile_alone(carrier):
    profiles = list(itertools.product(TIMES, CHECKSUMS, ["normal", "mirrored"]))
    for sent, (time, checksum, order) in itertools.product(profiles, profiles):
        data = bytes.fromhex(WORKED.format(time=TIMES[sent[0]], checksum=CHECKSUMS[sent[1]]))
        air = Air(carrier, time=time, checksum=checksum, bit_order=order)
        air.send(data.translate(MIRROR) if sent[2] == "mirrored" else data)
        if sent == (time, checksum, order):
            alert = air.only
            assert (alert.event, alert.regions, alert.text) == ("07", (SEOUL,), "대피")
            assert (alert.issued, alert.duration_min, alert.limit_s) == (ISSUED, 60, 3600)
            assert (alert.bearer, alert.urgency) == ("fm", URGENT)
        else:
            assert all(alert.issued != ISSUED for alert in air.alerts.values())


def test_the_builder_agrees_with_the_worked_frame():
    assert frame(text="대피") == bytes.fromhex(WORKED.format(time=TIMES["binary"], checksum="E3"))


def test_the_alarm_starts_with_the_header(air):
    air.send(frame(text=TEXT)[:16])
    assert air.only.text == ""
    assert air.send(frame(text=TEXT)).texts == [TEXT]


@pytest.mark.parametrize("repeats", [1, 2, 5])
@pytest.mark.parametrize("count", [1, 5])
def test_every_length_of_text_is_heard_once_and_its_end_seen(air, repeats, count):
    regions = [f"{province}11000000" for province in (11, 26, 27, 28, 41)[:count]]
    for length in [*range(26, 52), *range(92, 116, 3), 112, 150, 176, 240, 300, 511, 512]:
        text = "".join(chr(0x41 + index * 7 % 26) for index in range(length))
        data, fresh = frame(regions=regions, text=text), Air(air.carrier, air.toggle)
        assert fresh.send(*[data] * repeats).texts == [text]
        assert fresh.only.regions == tuple(regions) and fresh.in_force
        assert fresh.send(data + b"@").ends == ["end code"]
        assert fresh.decoder.reader.rejected == 0


@pytest.mark.parametrize("extra", [*range(0, 400, 7), 304, 368])
def test_over_long_text_is_cut_between_syllables_and_its_end_seen(air, extra):
    text = "a" + "".join(chr(0xAC00) if index % 3 else "나" for index in range(256))
    data = frame(text=text + "".join(chr(0x41 + index % 23) for index in range(extra + 319)))
    assert air.send(data).texts == [text[:256]]
    assert air.send(data + b"@").ends == ["end code"]


@pytest.mark.parametrize("value", [0x02, 0x03, 0x0D, 0x24, 0x40])
def test_control_codes_are_field_values(air, value):
    time = (value, 3, value if value < 32 else 13, value if value < 24 else 13, value % 60)
    place = f"36{value:03}{value:03}00"
    air.send(*[frame(value, [place], TEXT, time, duration=value)] * 2)
    assert (air.only.event, air.only.regions, air.texts) == (f"{value:02X}", (place,), [TEXT])
    assert air.only.duration_min == value * 10 and air.in_force
    assert air.decoder.reader.rejected == 0


def test_every_checksum_value_is_a_field_value(air):
    for event in range(1, 256):
        air.send(frame(event))
    assert len(air.in_force) == 255


def test_test_frames_and_the_whole_country(air):
    test, real = air.send(frame(regions=()), frame(regions=[NATION], duration=0)).alerts.values()
    assert (test.urgency, test.regions) == (TEST, ())
    assert (real.urgency, real.regions, real.duration_min) == (URGENT, (), 2560)
    assert list(air.send(frame(regions=()) + b"@").in_force) == [real.key]


def test_an_impossible_date_does_not_stop_the_alert(air):
    assert air.send(frame(time=(26, 2, 30, 0, 0))).only.issued is None


@pytest.mark.parametrize("text", ["", TEXT, TEXT * 4, "x" * 48])
def test_the_end_code_alone_must_come_twice(air, text):
    air.send(frame(text=text) + b"\r", b"News\r", b"@\r", b"More news\r", b"@\r")
    assert air.in_force
    assert air.send(b"@\r", b"@\r", b"Music").ends == ["end code"]
    assert not air.in_force


def test_the_end_code_alone_straight_after_the_frames(air):
    assert air.send(frame(text=TEXT) + b"\r", b"@\r", b"@\r").ends == ["end code"]
    assert not air.in_force


def test_radiotext_that_starts_with_an_at_sign_is_no_end_code():
    assert Air("2A", True).send(frame(text="x" * 48), b"@kbs on air").in_force


def test_an_end_code_ends_its_own_alert_whatever_time_it_bears(air):
    air.send(frame(), frame(5), frame(regions=[SEOUL, JEJU], time=(26, 7, 14, 13, 0)))
    air.send(frame(time=LATER) + b"@")
    assert sorted(air.in_force.values()) == [(SEOUL,), (JEJU,)]  # the typhoon, and what is left
    assert len(air.alerts) == 3 and air.ends == ["end code"]


def test_an_end_code_also_ends_the_earlier_forms_of_its_alert(air):
    wider = frame(2, regions=[SEOUL, BUSAN], time=LATER)
    assert len(air.send(frame(1), wider).in_force) == 2
    assert not air.send(wider + b"@").in_force


def test_a_new_duration_counts_once_it_has_come_twice(air):
    longer = frame(text=TEXT)[:6] + b"\x0c" + frame(text=TEXT)[7:]
    assert air.send(frame(text=TEXT), longer).only.duration_min == 60
    assert (air.send(longer).only.limit_s, air.only.text) == (7200, TEXT)


def test_releasing_a_province_releases_its_towns(air):
    air.send(frame(regions=[SEOUL, JEJU]), frame(regions=(), released=["1100000000"]))
    assert list(air.in_force.values()) == [(JEJU,)]


def test_partial_release(air):
    air.send(frame(regions=[SEOUL, BUSAN, JEJU], text=TEXT))
    air.send(frame(regions=[SEOUL, JEJU], released=[BUSAN], text=TEXT))
    assert air.in_force == {air.only.key: (SEOUL, JEJU)}
    air.send(frame(regions=[JEJU], released=[SEOUL], time=LATER))
    assert air.in_force == {air.only.key: (JEJU,)}
    assert air.send(frame(regions=(), released=[JEJU])).ends == ["region released"]


def test_a_release_alone_starts_nothing_and_spares_other_and_later_alerts(air):
    release = frame(regions=(), released=[SEOUL])
    assert not air.send(release).alerts
    assert len(air.send(frame(5), frame(time=LATER), release).in_force) == 2


def test_releasing_the_country_but_for_one_region(air):
    air.send(frame(regions=[NATION]), *[frame(released=[NATION])] * 3)
    assert list(air.in_force.values()) == [(SEOUL,)] and air.ends == ["region released"]


def test_an_alert_from_before_a_restart_can_be_released(air):
    air.heard(Air("2A").send(frame()).only)
    air.decoder.reader.resume(air.only)
    assert air.send(frame(regions=(), released=[SEOUL])).ends == ["region released"]


def test_frames_alternate(air):
    frames = [frame(text=TEXT * 3), frame(5, [JEJU], "태풍"), frame(2, time=LATER, text=TEXT * 6)]
    assert air.send(*frames * 4).texts == [TEXT * 3, "태풍", TEXT * 6]
    assert len(air.in_force) == 3 and len(air.repeats) >= 9


@pytest.mark.parametrize("text", [TEXT, TEXT * 3, TEXT * 5])
def test_radiotext_between_repeats(air, text):
    for filler in b"Win $100 @kbs", b"$5", b"KBS " * 16:
        air.send(filler, frame(text=text))
    assert air.send(b"Bye").texts == [text]
    assert list(air.in_force) == [air.only.key] and air.decoder.reader.rejected == 0


def test_changed_text_is_an_update(air):
    first, second = TEXT * 5, TEXT * 3 + " 여진 주의" * 6
    assert air.send(frame(text=first), frame(text=second)).texts == [first, second]
    assert air.only.text == second


def test_a_new_time_alone_is_heard_twice_while_the_old_frame_is_on_air(air):
    assert len(air.send(frame(), frame(time=LATER), frame(), frame(time=LATER)).alerts) == 1
    assert len(air.send(frame(time=LATER)).alerts) == 2
    assert not air.send(frame(time=LATER) + b"@").in_force


def test_two_alerts_are_issued_again_in_turns(air):
    air.send(*[frame(), frame(5)] * 2, *[frame(time=LATER), frame(5, time=LATER)] * 2)
    assert len(air.alerts) == 4


def test_a_new_time_counts_at_once_after_a_pause_or_with_new_text(air):
    air.send(frame(text=TEXT), frame(5)).wait(61)
    assert len(air.send(frame(5, time=LATER), frame(time=LATER, text=TEXT)).alerts) == 4
    assert len(air.send(frame(time=(26, 7, 14, 15, 5), text="여진")).alerts) == 5


def flipped(data, bit):
    return data[: bit // 8] + bytes((data[bit // 8] ^ 1 << bit % 8,)) + data[bit // 8 + 1 :]


@pytest.mark.parametrize("checksum", CHECKSUMS)
def test_one_wrong_bit_in_a_checked_field_never_alarms(air, checksum):
    data = bytes.fromhex(WORKED.format(time=TIMES["binary"], checksum=CHECKSUMS[checksum]))
    for bit in [*range(8), *range(7 * 8, 14 * 8)]:
        fresh = Air(air.carrier, air.toggle, checksum=checksum)
        assert not fresh.send(*[flipped(data, bit)] * 3).alerts
        if bit >= 8 * 8:
            assert fresh.decoder.reader.rejected == 3


def test_what_one_wrong_bit_in_time_or_duration_does(air):
    """docs/engineer/fm.md gives these counts."""
    data, outcomes = frame(text=TEXT), []
    for bit in range(8, 7 * 8):
        wrong = flipped(data, bit)
        in_a_repeat = Air(air.carrier, air.toggle).send(data, wrong, data, data)
        assert (in_a_repeat.only.issued, in_a_repeat.only.duration_min) == (ISSUED, 60)
        at_first = Air(air.carrier, air.toggle).send(wrong, data, data)
        alert = at_first.only
        assert (alert.event, alert.regions, alert.text) == ("07", (SEOUL,), TEXT)
        assert (alert.issued, alert.duration_min) == (ISSUED, 60)
        outcomes.append(len(Air(air.carrier, air.toggle).send(wrong).alerts))
        assert not at_first.send(data + b"@").in_force
    assert [outcomes.count(alerts) for alerts in (0, 1)] == [15, 25 + 8]


def test_a_corrected_time_is_steady_and_a_reissue_after_it_is_new(air):
    wrong = air.send(frame(time=(26, 7, 14, 12, 31)), frame()).only
    assert (air.send(frame()).only.issued, wrong.issued) == (ISSUED, ISSUED + 60)
    assert len(air.send(*[frame(time=(26, 7, 14, 12, 31))] * 2).alerts) == 2


def test_a_reissue_that_has_come_twice_is_steady(air):
    times = [(26, 7, 14, 12, minute) for minute in (30, 30, 31, 31, 32, 32)]
    assert len(air.send(*[frame(time=time) for time in times]).alerts) == 3


def test_the_frame_that_corrects_a_time_may_end_the_alert(air):
    air.send(frame(time=LATER), frame(), frame() + b"@")
    assert len(air.alerts) == 1 and air.ends == ["end code"]


def test_a_time_heard_once_long_ago_is_not_corrected(air):
    air.send(frame(), *[frame(5)] * 30, *[frame(time=LATER)] * 2)
    assert len(air.alerts) == 3


def test_over_long_cp949_text_is_cut_between_syllables(air):
    for text, kept in ("똠" * 300, 256), ("a" + "똠" * 300, 256), ("ab똠" + "가" * 300, 257):
        data = frame() + b"\x02" + text.encode("cp949") + b"\x03"
        assert Air(air.carrier, air.toggle).send(data).texts == [text[:kept]]


@pytest.mark.parametrize(
    "data",
    [
        frame(time=(26, 13, 1, 0, 0)),
        frame(time=(26, 0, 1, 0, 0)),
        frame(time=(26, 1, 0, 0, 0)),
        frame(time=(26, 1, 32, 0, 0)),
        frame(time=(26, 1, 1, 24, 0)),
        frame(time=(26, 1, 1, 0, 60)),
        frame(event=0),
        frame(regions=[SEOUL] * 6),
        frame(regions=["0500000000"]),
        frame(regions=["1100051500"]),
        frame()[:-1] + b"\0",
    ],
    ids=bytes.hex,
)
def test_a_damaged_frame_sent_once_is_counted(air, data):
    assert not air.send(data).alerts
    assert air.decoder.reader.rejected == 1


def test_a_stream_finds_a_frame_behind_one_cut_short():
    for cut in range(1, 30):
        air = Air("bytes").send(frame(5, text=TEXT)[:cut], frame(text=TEXT))
        assert [alert.event for alert in air.alerts.values() if alert.text == TEXT] == ["07"]
