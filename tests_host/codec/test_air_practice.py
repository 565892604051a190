"""What the decoders make of today's air, with the right values on both interpreters."""

import json
import struct

import pytest

from alertcodec.dmb.message import Message
from bongsu.formats.encoders import cable, dmb, fm
from bongsu.simulation.interpreter import RUNTIMES
from support import on_micropython
from support.air import CHARSET_PATH, JEJU, SEOUL, fib, fibs, fig, frame, group, groups, message

PLAYER = """
import json
from alertcodec import Alert, CableDecoder, FicDecoder, FrameStream, Listener, RdsDecoder

class Printer(Listener):
    def heard(self, alert):
        print(json.dumps(["heard", alert.key, alert.issued, alert.regions, alert.text]))
    def ignored(self, alert, reason):
        print(json.dumps(["ignored", reason, alert.regions, alert.text]))
    def ended(self, prefix, reason):
        print(json.dumps(["ended", prefix, reason]))

def show(value):
    print(json.dumps(["value", value]))

with open(%r, "rb") as table:
    rds, stream = RdsDecoder(Printer(), None, table), FrameStream(Printer(), None, table)
    fic, cable = FicDecoder(Printer(), table), CableDecoder(Printer(), table)
    rds.retune(97300)
"""
ISSUED = 1_783_999_800  # 2026-07-14 03:30 UTC
TAKEN = "another station took the frequency"
CP949 = "산불 접근. 쀍골마을주민은 똠방 해변으로 대피"
OURS, OTHER, NETWORK = 0xE123, 0xE999, 0xE456


@pytest.fixture(params=RUNTIMES)
def play(request, capsys):
    """Runs statements, and gives the lines of one kind that they print."""

    def play(kind, *statements):
        script = PLAYER % str(CHARSET_PATH) + "".join(f"    {one}\n" for one in statements)
        if request.param == "cpython":
            exec(script, {})
        output = capsys.readouterr().out if request.param == "cpython" else on_micropython(script)
        return [line[1:] for line in map(json.loads, output.splitlines()) if line[0] == kind]

    return play


def rds(sent):
    return f"for group in {sent!r}: rds.feed(*group)"


def fic(sent):
    return f"fic.feed({b''.join(sent)!r})"


def station(pi, pty, count=8, errors=0):
    return rds([group(0, 0, 0, 0x2020, pty, errors, pi)] * count)


def taken(play, *statements):
    return [key for key, reason in play("ended", *statements) if reason == TAKEN]


@pytest.mark.parametrize("pty", [30, 31])
def test_a_programme_type_alarm_ends_when_another_station_takes_the_frequency(play, pty):
    alarm, key = station(OURS, pty), f"pty{pty}:E123"
    assert taken(play, alarm, station(OTHER, 1)) == [key]
    assert taken(play, alarm, station(OTHER, pty)) == [key]
    assert taken(play, alarm, "rds.retune(99100)", "rds.retune(97300)", station(OTHER, 1)) == [key]


def test_another_network_s_alarm_ends_with_the_station_that_told_of_it(play):
    alarm = rds([group(14, 13, 31 << 11, NETWORK)] * 6)
    assert taken(play, alarm, station(OTHER, 1)) == ["eon:E456"]
    assert taken(play, alarm, "rds.retune(101300)", station(OTHER, 1)) == []


def test_a_retune_or_a_stray_or_lost_pi_ends_nothing(play):
    alarm = station(OURS, 31)
    for between in (
        ["rds.retune(99100)", station(OTHER, 1), "rds.retune(97300)"],
        [station(OTHER, 31, count=3)],
        ["rds.retune(97300)", station(OTHER, 1, count=1)],
        ["rds.retune(97300)", station(0, 31, errors=0xC0)],
    ):
        assert "pty31:E123" not in dict(play("ended", alarm, *between, alarm))


def test_the_frequency_may_be_taken_during_a_restart(play):
    before = "alert = Alert('fm', 'pty31:E123', 'PTY31', 3); alert.source = 'fm:97.3'"
    assert taken(play, before, "rds.resume(alert)", station(OTHER, 1)) == ["pty31:E123"]
    assert taken(play, before, "rds.resume(alert)", station(OURS, 31)) == []


@pytest.mark.parametrize(("offset", "korean"), [(18, ISSUED), (0, None), (50, None), (2, None)])
def test_a_korean_clock_has_the_offset_of_nine_hours(play, offset, korean):
    clock = rds([group(4, 1, 0xDE66, 0x3780 | offset)])
    asked = clock, "show(rds.take_time())", clock, *["show(rds.take_time(korean_only=True))"] * 2
    assert play("value", *asked) == [[ISSUED], [korean], [None]]


def test_the_encoder_sends_a_korean_clock():
    sent = struct.unpack(">4HB", fm.station_groups(OURS, time=ISSUED)[-1])
    assert sent == group(4, 1, 0xDE66, 0x3792)


def test_a_time_heard_once_is_corrected_and_a_steady_one_reissued(play):
    right, wrong = frame(), frame(time=(26, 7, 14, 12, 31))
    first, second = play("heard", rds(groups(wrong, *[right] * 4)))
    assert first[0] == second[0] and (first[1], second[1]) == (ISSUED + 60, ISSUED)
    first, second = play("heard", rds(groups(wrong, wrong, *[right] * 4)))
    assert first[0] != second[0] and second[1] == ISSUED


@pytest.mark.parametrize(
    ("count", "numbers"), [(1, [SEOUL]), (2, ["0000000000", "9900000017"]), (0, [JEJU] * 16)]
)
def test_a_message_to_special_receivers_is_ignored(play, count, numbers):
    data = message(regions=numbers, text="대피하세요".encode("utf-16-le"), count=count, form=7)
    assert data == dmb.message("EQW", 2, numbers, "대피하세요", ISSUED, region_format=7)
    assert Message(data).receivers == numbers
    sent = fic(fibs(data) * 3)
    assert play("ignored", sent) == [["for special receivers (region format 7)", [], "대피하세요"]]
    assert play("heard", sent) == []


def cable_text(mode, data):
    strings = b"\x01kor\x01" + bytes((0, mode, len(data))) + data
    return f"for packet in {cable.packets([cable.section(text=strings)])!r}: cable.feed(packet)"


def test_cp949_is_read_on_every_bearer(play):
    data = CP949.encode("cp949")
    framed = frame() + b"\x02" + data + b"\x03"
    sent = rds(groups(framed)), f"stream.feed({framed!r})", fic(fibs(message(text=data)))
    heard = play("heard", *sent, cable_text(0x48, data))
    assert [text for *_, text in heard if text] == [CP949] * 4


def test_invisible_characters_leave_no_bearer(play):
    data = "대\u202e피\u2028하\u200b세\U000e0041요\u2066\xad".encode("utf-16-be")
    framed = frame() + b"\x02" + "대피\xad하세\u3164요".encode("cp949") + b"\x03"
    sent = rds(groups(framed)), fic(fibs(message(text=b"\xfe\xff" + data))), cable_text(0x3F, data)
    assert [text for *_, text in play("heard", *sent) if text] == ["대피하세요"] * 3


@pytest.mark.parametrize(
    ("character_set", "data", "label"),
    [
        (15, "강릉 DMB".encode().ljust(16), "강릉 DMB"),
        (15, "강릉\u202e DMB\x1b".encode().ljust(16), "강릉 DMB"),
        (15, "강원문화방송".encode()[:16], "강원문화방\ufffd"),
        (6, "강릉\u200f DMB ".encode("utf-16-be"), "강릉 DMB"),
        (0, "똠방 DMB".encode("cp949").ljust(16), "똠방 DMB"),
    ],
)
def test_a_label_is_read_by_its_character_set(play, character_set, data, label):
    body = bytes((character_set << 4, 0xE0, 0xB1)) + data + b"\xff\x00"
    assert play("value", fic([fib(fig(1, body))]), "show(fic.label)") == [[label]]
