"""What the bridge sends first and what it drops, on a clock that the test moves."""

import threading

import pytest

from alertcodec.feedlink import CABLE_PACKET, FIBS, FM_BYTES, RDS_GROUP, TRANSMITTER
from bongsu.common.errors import UserError
from bongsu.formats.encoders import cable, dmb
from bongsu.formats.inspection.cable import describe_sections
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.service import parse_service
from bongsu.live.bridge.welle import transmitter

ALERT = dmb.message_fibs(dmb.message("EQW", text="지진이 발생했습니다. 대피하십시오."), tcid=7)


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def outbox(clock):
    return Outbox(clock)


def ordinary(number):
    return dmb.fib(dmb.fig(0, b"\x01" + number.to_bytes(2, "big")))


def put(outbox, kind, units):
    for unit in units:
        outbox.put(kind, unit)


def drain(outbox):
    return [unit.data for frame in iter(outbox.take, None) for unit in frame.units]


def test_fibs_go_three_to_a_frame_in_order_and_wait_under_24_ms(outbox, clock):
    put(outbox, FIBS, map(ordinary, range(4)))
    assert outbox.take().payload == ordinary(0) + ordinary(1) + ordinary(2)
    assert outbox.take() is None
    clock.now_s = 0.021
    assert outbox.take().payload == ordinary(3)


@pytest.mark.parametrize("fib", [ALERT[0], dmb.announcement_fib(True, 1)])
def test_alert_data_does_not_wait_for_a_full_frame(outbox, fib):
    put(outbox, FIBS, [ordinary(0), fib])
    assert outbox.take().payload == ordinary(0) + fib


def test_an_alert_anywhere_in_a_six_second_backlog_goes_first(outbox):
    put(outbox, FIBS, [ALERT[0], *map(ordinary, range(750)), *ALERT[1:]])
    assert drain(outbox)[: len(ALERT) + 1] == [*ALERT, ordinary(625)]
    assert (outbox.dropped, outbox.expired) == (625, 0)


def test_repeats_of_one_alert_do_not_hold_up_the_next(outbox):
    newer = dmb.message_fibs(dmb.message("TSW"), serial=1)
    put(outbox, FIBS, ALERT * 200 + newer)
    sent = drain(outbox)
    assert sent[-1:] == newer
    assert len(sent) < 30
    assert all(sent.count(fib) >= 2 for fib in ALERT)


def test_a_cable_flood_is_thinned_by_whole_sections_and_shares_the_line(outbox):
    sections = [cable.section(text="대피 " * 90)] * 99 + [cable.section(event="TSW", sequence=1)]
    put(outbox, CABLE_PACKET, cable.packets(sections))
    outbox.put(RDS_GROUP, bytes(9))
    sent = drain(outbox)
    assert sent.index(bytes(9)) <= 1
    sent.remove(bytes(9))
    events = [section.get("event_code") for section in describe_sections(sent)]
    assert [event for event in events if event] == ["EQW"] * 7 + ["TSW"]


def test_units_expire_by_how_soon_they_come_again(outbox, clock):
    (packet,) = cable.packets([cable.section()])
    put(outbox, FIBS, [ordinary(0), ALERT[0]])
    outbox.put(CABLE_PACKET, packet)
    states = []
    for clock.now_s in 0.9, 9.9, 59.9, 60.1:
        states.append((outbox.waiting, outbox.dropped, outbox.expired))
    assert states == [(3, 0, 0), (2, 1, 0), (1, 1, 1), (0, 1, 2)]


def test_a_full_lane_holds_its_source_back_and_loses_nothing(outbox):
    pieces = [number.to_bytes(32, "big") for number in range(3000)]
    source = threading.Thread(target=put, args=(outbox, FM_BYTES, pieces), daemon=True)
    source.start()
    sent = []
    while source.is_alive() or outbox.waiting:
        assert outbox.waiting <= 1024
        sent += drain(outbox)
    assert sent == pieces


def test_standing_frames_repeat_and_follow_a_failure_with_the_lost_frame(outbox, clock):
    outbox.set_standing(TRANSMITTER, b"\x01\x02")
    assert outbox.take()[:2] == (TRANSMITTER, b"\x01\x02")
    outbox.set_standing(TRANSMITTER, b"\x01\x02")
    assert outbox.take() is None
    clock.now_s = 3
    assert outbox.take().kind == TRANSMITTER
    put(outbox, FIBS, ALERT)
    outbox.put_back(outbox.take())
    assert outbox.take().kind == TRANSMITTER
    assert drain(outbox) == ALERT


def test_a_service_reads_alike_as_pairs_and_as_json():
    expected = bytes.fromhex("01 05 0007 0001 001F 00 0000")
    assert parse_service("Major=7, minor=01 source_id=0x1F,pay_per_view=yes") == expected
    assert parse_service('{"major":7,"minor":1,"source_id":31,"pay_per_view":true}') == expected


@pytest.mark.parametrize(
    "text", ["7", "{", "channel=7", "major=1024", '{"major":"7"}', "watching=2"]
)
def test_a_bad_service_is_refused(text):
    with pytest.raises(UserError):
        parse_service(text)


def test_the_nearest_transmitter_is_chosen():
    far, near = {"pattern": 3, "comb": 1, "delay": 90}, {"pattern": 12, "comb": 5, "delay": 2}
    assert transmitter({"tii": [far, {"pattern": 70, "comb": 0}, near]}) == bytes((12, 5))
    assert transmitter({"tii": []}) == transmitter({}) == b""
    for mux in [], {"tii": [{}]}, {"tii": 3}:
        with pytest.raises(ValueError, match="TII"):
            transmitter(mux)
