"""The feed link's framing, held to docs/maker/feed-link.md."""

import random
import re
from binascii import crc_hqx

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec import feedlink
from alertcodec.feedlink import Deframer, frame
from bongsu.formats.encoders.cable import service_payload
from bongsu.formats.encoders.dmb import padding_fib
from support import ROOT, on_micropython

EXAMPLES = {
    "MainId 12, SubId 5": (feedlink.TRANSMITTER, bytes((12, 5))),
    "No transmitter known": (feedlink.TRANSMITTER, b""),
    "Group `E001 2000 ---- 7E7D`": (feedlink.RDS_GROUP, bytes.fromhex("E001200000007E7D0C")),
    "Watching channel 7.1": (feedlink.CABLE_SERVICE, service_payload(major=7, minor=1)),
    "Restore": (feedlink.RESTORE, b"{}"),
}
FRAMES = st.lists(st.tuples(st.integers(0, 255), st.binary(max_size=192)), max_size=6)


def by_the_manual(body):
    """A sender written from the manual alone, with the standard library's CRC."""
    body += (crc_hqx(body, 0xFFFF) ^ 0xFFFF).to_bytes(2, "big")
    return b"~" + re.sub(b"[}~]", lambda match: b"}" + bytes([match[0][0] ^ 0x20]), body) + b"~"


@pytest.mark.parametrize("title", EXAMPLES)
def test_the_manuals_examples(title):
    manual = (ROOT / "docs" / "maker/feed-link.md").read_text(encoding="utf-8")
    printed = bytes.fromhex(re.search(rf"\| {re.escape(title)} \| `(.*)` \|", manual)[1])
    kind, payload = EXAMPLES[title]
    assert printed == frame(kind, payload) == by_the_manual(bytes((1, kind)) + payload)
    assert Deframer().feed(printed) == [(kind, payload)]


@given(FRAMES, st.integers(1, 300))
def test_frames_survive_any_chunking(frames, size):
    line, deframer = b"".join(frame(*each) for each in frames), Deframer()
    chunks = [line[at : at + size] for at in range(0, len(line), size)]
    assert [each for chunk in chunks for each in deframer.feed(chunk)] == frames
    assert deframer.rejected == 0


def noisy_line(count):
    noise = random.Random(4)
    sent, line = [], b""
    for _ in range(count):
        sent.append((feedlink.FIBS, noise.randbytes(96)))
        cut_short = frame(feedlink.FIBS, noise.randbytes(96))[: noise.randrange(90)]
        line += cut_short + noise.randbytes(noise.randrange(400)) + noise.choice([b"", b"}"])
        line += frame(*sent[-1])
    return sent, line


def test_the_first_whole_frame_after_noise_is_read():
    sent, line = noisy_line(300)
    deframer = Deframer()
    assert deframer.feed(line) == sent
    assert deframer.rejected >= 300


def test_micropython_reads_the_noisy_line_alike(tmp_path):
    sent, line = noisy_line(50)
    (tmp_path / "line").write_bytes(line)
    script = (
        "from alertcodec.feedlink import Deframer\n"
        f"for _, data in Deframer().feed(open('{tmp_path}/line', 'rb').read()): print(data.hex())"
    )
    assert on_micropython(script).split() == [payload.hex() for _, payload in sent]


def test_one_wrong_bit_costs_its_own_frame_only():
    good = frame(feedlink.FIBS, padding_fib())
    for bit in range(8 * len(good)):
        bad = (int.from_bytes(good, "big") ^ 1 << bit).to_bytes(len(good), "big")
        assert Deframer().feed(bad + good) == [(feedlink.FIBS, padding_fib())]


@pytest.mark.parametrize("body", [b"\x02\x01", b"\x01", b"\x01\x01" + bytes(193)])
def test_other_versions_and_lengths_are_rejected(body):
    deframer = Deframer()
    assert (deframer.feed(by_the_manual(body)), deframer.rejected) == ([], 1)


def test_an_overlong_payload_is_refused():
    with pytest.raises(ValueError, match="192"):
        frame(feedlink.FIBS, bytes(193))


def test_the_worst_case_fits_the_line():
    def longest(size):
        payloads = (b"~" * (size - 2) + bytes((a, b)) for a in b"}~" for b in b"}~")
        assert max(len(frame(feedlink.FIBS, payload)) for payload in payloads) <= 2 * size + 8
        return 2 * size + 8  # with the CRC escaped too

    one_fib_a_frame, groups = 125 * longest(32), 11.42 * longest(9)
    standing = (longest(2) + longest(11)) / 3
    assert one_fib_a_frame + groups + standing < 0.81 * feedlink.BAUD_RATE / 10
