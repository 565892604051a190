"""Finding alert packets in files, pipes and datagrams."""

import random
import tracemalloc
from itertools import repeat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bongsu.formats.captures.transport import PacketFilter, alert_packets, looks_like_cable
from bongsu.formats.encoders import cable
from bongsu.formats.inspection.cable import describe_sections

SECTIONS = [cable.section(event_id=n, sequence=n, text="가" * 60 * n) for n in range(3)]
ALERTS = cable.packets(SECTIONS)
ONE = ALERTS[0]


def video(count, pid=0x1FB, fill=None):
    """Its PID shares its low byte with the in-band one."""
    generator = random.Random(count)
    header = bytes([0x47, pid >> 8, pid & 0xFF])
    return [
        header + bytes([0x10 | n % 16]) + (fill * 184 if fill else generator.randbytes(184))
        for n in range(count)
    ]


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def wanted(chunks):
    return [packet for _, packet in alert_packets(chunks)]


def event_ids(chunks):
    return [fields.get("event_id") for fields in describe_sections(chunks)]


@pytest.mark.parametrize("stamp", [b"", b"\x12\x34\x56\x78"])
@pytest.mark.parametrize("fill", [None, b"\x47"])
@pytest.mark.parametrize("size", [1, 187, 1316, 65_536])
def test_a_stream_may_start_anywhere_and_come_in_any_pieces(stamp, fill, size):
    others = video(10, fill=fill)
    data = b"".join(stamp + packet for packet in others + ALERTS + others + [ONE])
    for cut in (5, 100, 187):
        assert looks_like_cable(data[cut:])
        found = list(alert_packets(pieces(data[cut:], size)))
        assert found == [*enumerate(ALERTS, 10), (20 + len(ALERTS), ONE)]


@pytest.mark.parametrize("stamp", [b"", bytes(4)])
@pytest.mark.parametrize("size", [1, 188, 192, 4096])
@pytest.mark.parametrize("packets", [[ONE], [*video(1), ONE], ALERTS])
def test_a_wanted_packet_comes_out_without_waiting_for_more(stamp, size, packets):
    data = b"".join(stamp + packet for packet in packets)
    packet_filter = PacketFilter()
    found = [packet for chunk in pieces(data, size) for packet in packet_filter.feed(chunk)]
    assert looks_like_cable(data)
    assert found == [packet for packet in packets if packet in ALERTS]
    assert (packet_filter.read, packet_filter.skipped_bytes) == (len(packets), 0)


@pytest.mark.parametrize("damage", [bytes(1000), b"\x47" * 77, video(1)[0][:50], video(1)[0][1:]])
@pytest.mark.parametrize("size", [1, 100, 65_536])
def test_the_packet_straight_after_damage_is_found(damage, size):
    packet_filter = PacketFilter()
    chunks = pieces(b"".join([*video(5), damage, *ALERTS]), size)
    assert [packet for chunk in chunks for packet in packet_filter.feed(chunk)] == ALERTS
    assert packet_filter.skipped_bytes == len(damage)


@pytest.mark.parametrize(
    ("header", "padding"),
    [
        (b"", b""),
        (b"\x80\x21" + bytes(10), b""),
        (b"\xb1\x21" + bytes(14) + b"\0\0\0\1" + bytes(4), b"\0\0\3"),
    ],
)
def test_datagrams_with_and_without_rtp(header, padding):
    packet_filter = PacketFilter()
    for packets in (video(7), [ONE], video(3) + ALERTS):
        found = packet_filter.feed(header + b"".join(packets) + padding)
        assert found == [packet for packet in packets if packet in ALERTS]
    assert (packet_filter.read, packet_filter.skipped_bytes) == (11 + len(ALERTS), 0)


def test_the_end_of_a_packet_is_not_taken_for_an_rtp_header():
    packet = ONE[:176] + b"\x80" + bytes(11)
    assert wanted([packet[:176], packet[176:] + ONE]) == [packet, ONE]


def test_another_pid_can_be_chosen():
    data = b"".join(ALERTS + cable.packets(SECTIONS[1:2], 0x5D))
    assert [(each["pid"], each["event_id"]) for each in describe_sections([data], 0x5D)] == [
        (0x5D, 1)
    ]


@pytest.mark.parametrize("size", [1, 50, 4096])
def test_bare_sections_become_packets(size):
    data = b"".join(SECTIONS)
    assert looks_like_cable(data)
    assert list(alert_packets(pieces(data, size))) == list(enumerate(ALERTS, 1))


@pytest.mark.parametrize("size", [1, 4096])
def test_a_damaged_bare_section_is_reported_and_costs_no_other(size):
    first, second, third = SECTIONS
    overlong = first[:1] + b"\xbf" + first[2:]
    assert event_ids(pieces(first + second[:60] + third, size)) == [0, None, 2]
    assert event_ids(pieces(overlong + second, size)) == [None, 1]
    assert event_ids(pieces(first + b"\xff" * 999 + second + third[:20], size)) == [0, 1, None]


def test_a_stream_cut_at_the_start_of_a_section_is_still_a_stream():
    assert event_ids([b"".join(ALERTS)[5:]]) == [0, 1, 2]


def test_a_stream_without_alerts_is_cable_and_other_files_are_not():
    assert looks_like_cable(b"".join(video(20)))
    fibs = (bytes(9) + b"\x47\x01\x02\x13").ljust(96, b"\0") * 100
    for other in (
        b"",
        b"G",
        b"G" * 9999,
        b"Good " * 999,
        fibs,
        random.Random(1).randbytes(65_536),
    ):
        assert not looks_like_cable(other)


@given(st.lists(st.binary(max_size=300) | st.sampled_from([ONE, ONE[:9], SECTIONS[1][:30]])))
def test_an_alert_is_found_after_any_bytes(chunks):
    found = wanted([*chunks, *video(30), ALERTS[-1]])
    assert found[-1] == ALERTS[-1]
    assert {len(packet) for packet in found} == {188}


@pytest.mark.parametrize("chunk", [b"".join(video(300)), bytes(56_400)], ids=["stream", "junk"])
@pytest.mark.parametrize("first", [b"", SECTIONS[0]], ids=["packets", "sections"])
def test_memory_does_not_grow_with_the_stream(first, chunk):
    tracemalloc.start()
    try:
        assert wanted([first, *repeat(chunk, 60), ALERTS[-1]])[-1] == ALERTS[-1]
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()
