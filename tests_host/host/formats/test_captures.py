"""Reading captures: every format, as it is written and as it arrives damaged."""

import os
import random
import tracemalloc
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bongsu.common.errors import UserError
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import cable, eti
from support import capture
from support.captures import FIBS, GROUPS, LOG, SAVED_AS, units

ETI_FORMS = [eti.raw, eti.streamed, eti.framed]


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_text_formats_read_alike_however_they_were_saved(opened, save):
    log = opened(save(LOG))
    assert (log.kind, log.format, list(log)) == ("rds", "RDS hexgroups log", GROUPS)
    dump = opened(save("".join(fib.hex(" ").upper() + "\n" for fib in FIBS)))
    assert (dump.kind, units(dump)) == ("fib", FIBS)


def test_a_bad_line_is_counted_and_other_rds2_streams_are_passed_over(opened):
    log = opened((LOG + "E203 05XX 0000 0000\n#S1 E203 0548 0000 5352\n").encode())
    assert (list(log), log.skipped, log.position) == (GROUPS, 1, log.size)


@pytest.mark.parametrize(
    ("width", "group"), [(32, 2), (32, 32), (96, 1), (30, 30), (16, 1), (9999, 9999)]
)
def test_hex_fibs_at_any_line_width(opened, width, group):
    data = b"".join(FIBS)
    lines = [data[at : at + width].hex(" ", -group) for at in range(0, len(data), width)]
    assert units(opened("\n".join(lines).encode())) == FIBS


@pytest.mark.parametrize("form", ETI_FORMS)
def test_eti_forms(opened, form):
    file = opened(b"".join(form(FIBS)))
    assert list(file) == [(8000 * index, fib) for index, fib in enumerate(FIBS)]
    assert (file.format, file.skipped) == (f"ETI, {form.__name__}", 0)


@pytest.mark.parametrize("form", [eti.raw, eti.streamed])
def test_eti_that_starts_late_loses_sync_and_ends_early(opened, form):
    frames = list(form(FIBS))
    frames[0] = frames[0][50:]
    frames[10] = random.Random(1).randbytes(777) + frames[10]
    frames[20] = frames[20][:112]  # its FIC is whole
    frames[-1] = frames[-1][:60]
    file = opened(b"".join(frames))
    assert (units(file), file.skipped) == (FIBS[3:-2], 4)


def test_a_damaged_eti_header_does_not_cost_its_fibs(opened):
    data = bytearray(b"".join(eti.raw(FIBS)))
    data[5 * 6144 + 4] ^= 1
    assert units(opened(data)) == FIBS


@pytest.mark.parametrize("place", [0, 1, 17, 31])
@pytest.mark.parametrize("count", [1, 2, len(FIBS)])
def test_a_fib_dump_plays_with_every_fib_damaged(opened, place, count):
    damaged = [fib[:place] + bytes([fib[place] ^ 0x10]) + fib[place + 1 :] for fib in FIBS[:count]]
    assert units(opened(b"".join(damaged))) == damaged
    assert units(opened(b"".join(damaged + FIBS))) == damaged + FIBS


def test_a_fib_dump_finds_its_place_after_lost_bytes(opened):
    data = b"".join(FIBS)
    file = opened(data[5:3200] + data[3211:-1])
    assert (units(file), file.skipped) == (FIBS[1:100] + FIBS[101:-1], 3)


def test_cable_packets_take_their_time_from_their_place(opened):
    (packet,) = cable.packets([cable.section()])
    null = b"\x47\x1f\xff\x10".ljust(188, b"\xff")
    file = opened(b"junk!" + null * 25_798 + packet)  # 38.8 Mbit is 25,797.9 packets
    assert (file.kind, list(file), file.skipped) == ("cable", [(1_000_004, packet)], 1)
    assert units(opened(cable.section())) == [packet]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        ("folder", "folder"),
        (b"", "empty"),
        (b"Dear diary,\nnothing happened.\n" * 50, "unknown format"),
        (bytes(6144), "unknown format"),
        (b"\xff" * 6144, "unknown format"),
        (random.Random(2).randbytes(300_000), "unknown format"),
        (random.Random(3).randbytes(3200).hex("\n", 32).encode(), "unknown format"),
    ],
    ids=["missing", "folder", "empty", "prose", "zeros", "ones", "noise", "hashes"],
)
def test_unusable_input_gets_one_line_with_file_and_cause(tmp_path, content, cause):
    path = tmp_path / "input"
    if content == "folder":
        path.mkdir()
    elif content is not None:
        path.write_bytes(content)
    with pytest.raises(UserError, match=f"^.*input: .*{cause}[^\n]*$"):
        open_capture(path)


@pytest.mark.parametrize(
    ("data", "first"),
    [
        (LOG.encode(), GROUPS[0][1]),
        (FIBS[0], FIBS[0]),
        (next(eti.streamed(FIBS)), FIBS[0]),
        (cable.section(), cable.packets([cable.section()])[0]),
    ],
    ids=["rds", "fib", "eti", "cable"],
)
def test_a_pipe_gives_its_first_unit_without_waiting_for_more(tmp_path, data, first):
    os.mkfifo(tmp_path / "pipe")
    writer = os.open(tmp_path / "pipe", os.O_RDWR)
    os.write(writer, data)
    pipe = open_capture(tmp_path / "pipe")
    assert (pipe.live, next(iter(pipe))) == (True, (0, first))
    os.close(writer)


def test_memory_does_not_grow_with_the_file(opened):
    file = opened(b"".join(eti.raw(FIBS)) * 60)
    tracemalloc.start()
    count = sum(1 for _ in file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 60 * len(FIBS)
    assert peak < 2_000_000 < file.size / 9


@settings(max_examples=150)
@given(st.data())
def test_no_damage_raises_anything_but_a_user_error(tmp_path_factory, data):
    samples = [LOG.encode() * 9, b"".join(FIBS[:20]), b"".join(islice(eti.streamed(FIBS), 6))]
    content = bytearray(data.draw(st.sampled_from(samples)))
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 200))] = data.draw(st.binary(max_size=9))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content)
    try:
        file = open_capture(path)
    except UserError:
        return
    assert {len(unit) for unit in units(file)} <= {{"rds": 9, "fib": 32, "cable": 188}[file.kind]}


def test_real_eti_with_a_missing_frame_keeps_every_fib_after_a_cut(opened):
    data = capture("dab/si-multiplex-r1-2017.eti").read_bytes()
    whole = units(opened(data))
    assert len(whole) == 174
    assert units(opened(data[1000:20_000] + data[23_000:])) == whole[3:]
