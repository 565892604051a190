"""The search for alarm frames in DARC's data blocks, and the evidence that it asks for."""

import random
from itertools import chain

import pytest

from alertcodec.fm.frame import Profile
from bongsu.formats.encoders import fm
from bongsu.formats.multiplex.alarms import AlarmFinder
from bongsu.formats.multiplex.packets import LAYOUTS, data_blocks

ISSUED = 1_784_000_000
TEXT = "지진해일 경보. 해안에서 벗어나 높은 곳으로 대피하십시오."
REGIONS = ("5115000000", "2600000000", "5013000000")
OTHER = [random.Random(number).randbytes(22) for number in range(4)]


def frame(text=TEXT, regions=REGIONS[:1], issued=ISSUED, **options):
    return fm.frame(0x11, regions, text, issued, **options)


def search(blocks, profile=None, step_s=0.018):
    finder = AlarmFinder(profile)
    found = [finder.feed(block, number * step_s) for number, block in enumerate(blocks)]
    return [*chain(*found), *finder.flush()]


def found(blocks, **options):
    return [each.data for each in search(blocks, Profile(), **options)]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("end", [False, True])
def test_a_frame_with_text_is_believed_at_once_wherever_it_starts(layout, end):
    for offset in range(23):
        [only] = search(OTHER + data_blocks(b"\x55" * offset + frame(end=end), layout))
        assert (only.data, only.layout) == (frame(end=end), layout)


@pytest.mark.parametrize("layout", LAYOUTS[:2])
def test_other_services_may_come_between_the_packets(layout):
    blocks = [each for block in data_blocks(frame(), layout) for each in (block, bytes(22))]
    assert found(blocks) == [frame()]


@pytest.mark.parametrize(
    ("header", "layout"),
    [(lambda number: bytes((0x0D, number << 4 | 3)), "japanese"), (lambda _: b"\x4b", "european")],
)
def test_the_short_japanese_header_and_the_european_block_channel(header, layout):
    size, data = 22 - len(header(0)), b"\x01\x00\x50" + frame()
    pieces = [data[at : at + size].ljust(size, b"\0") for at in range(0, len(data), size)]
    [only] = search([header(number) + piece for number, piece in enumerate(pieces)])
    assert (only.data, only.layout) == (frame(), layout)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_lost_block_costs_the_text_but_two_headers_raise_the_alarm(layout):
    blocks = data_blocks(frame(), layout)
    blocks[2] = None
    assert found(blocks) == []
    assert found(blocks * 2) == [frame(text="")]


def test_a_packet_that_is_missing_unnoticed_splices_no_text():
    blocks = data_blocks(frame())
    del blocks[2]
    assert frame()[:36] + frame()[54:] not in found(blocks * 2)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_frame_without_text_must_come_twice(layout):
    blocks = data_blocks(b"\x55" * 4 + frame(text=""), layout)  # several layouts can read it
    assert found(blocks + OTHER) == []
    assert found(blocks + OTHER + blocks) == [frame(text="")]
    assert found(blocks + OTHER + blocks, step_s=15) == []


def test_small_numbers_that_recur_are_no_frame_but_a_wrong_clock_stops_none():
    record = bytes.fromhex("24000101000000000000")  # a valid test frame of 1 January 2000
    assert found((data_blocks(b"\x07" + record + b"\x09", "bare") + OTHER) * 5) == []
    stale = frame(text="", issued=950_000_000)
    assert found(data_blocks(stale * 2)) == [stale]


@pytest.mark.parametrize(
    "text", [b"\x02ab\x03", b"\x02\xb0\xa1\xff\xff\xb0\x03", b"\x02abcd\x01\x03"]
)
def test_what_is_hardly_a_text_is_no_evidence(text):
    assert found(data_blocks(frame(text="") + text)) == []


def test_a_wrong_checksum_is_never_believed():
    data = bytearray(frame())
    data[13] ^= 1
    assert found(data_blocks(bytes(data)) * 3) == []


def test_the_next_blocks_header_is_not_taken_for_the_end_code():
    full = frame(text="", regions=REGIONS[:2])  # it fills a packet
    assert found([*data_blocks(full), b"\x40" + bytes(21)] * 2) == [full]


def test_a_frame_that_fills_its_last_packet_waits_only_a_second_for_an_end_code():
    finder, data = AlarmFinder(), frame(text="a" * 20)
    assert not any(finder.feed(block, at / 50) for at, block in enumerate(data_blocks(data)))
    assert finder.flush(0.9) == []
    assert [each.data for each in finder.flush(1.1)] == [data]


def test_an_overlong_text_is_cut_and_its_end_code_kept():
    header = frame(text="")
    [data] = found(data_blocks(header + b"\x02" + b"a" * 900 + b"\x03\x40"))
    assert data == header + b"\x02" + b"a" * 514 + b"\x03\x40"


def test_without_a_profile_it_tells_which_would_read_the_frame():
    profile = Profile(time="bcd", checksum="xor", bit_order="mirrored")
    data = frame(profile=profile, issued=1_795_000_000, regions=REGIONS)
    assert found(data_blocks(data) * 2) == []
    assert [each.data for each in search(data_blocks(data), profile)] == [data]
    [only] = search(data_blocks(data))
    assert [vars(each) for each in only.profiles] == [vars(profile)]
