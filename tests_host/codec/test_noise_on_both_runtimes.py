"""Seeded noise through every decoder: nothing raises or grows, and both interpreters agree."""

import json
import random
import re
import struct

import pytest

from bongsu.formats.captures import open_capture
from support import ROOT, capture, on_micropython
from support.air import BUSAN, PADDING, SEOUL, fib, fibs, fig, frame, groups, message

PLAYER = """
import gc, json, sys
from binascii import unhexlify
from struct import unpack
from alertcodec import FicDecoder, FrameStream, Listener, RdsDecoder
from alertcodec.text import from_unknown

class Printer(Listener):
    def heard(self, alert):
        show([alert.key, alert.event, alert.regions, alert.issued, alert.text, alert.urgency])
    def repeated(self, key):
        show(key)
    def ended(self, prefix, reason):
        show([prefix, reason])

def show(value):
    print(json.dumps(value))

def play(path, table, listener):
    rds, fic = RdsDecoder(listener, None, table), FicDecoder(listener, table)
    stream = FrameStream(listener, None, table)
    with open(path) as lines:
        for line in lines:
            kind, data = line[0], unhexlify(line[1:].strip())
            if kind == "r":
                rds.feed(*unpack(">4HB", data))
            elif kind == "f":
                fic.feed(data)
            elif kind == "a":
                fic.feed_alert_data(data)
            elif kind == "s":
                stream.feed(data)
            elif kind == "t":
                for decoder in rds, fic, stream:
                    decoder.tick(200)
            elif kind == "x":
                show(from_unknown(data, table))
            elif kind == "?":
                show([rds.name, rds.text, rds.take_time(), rds.reader.rejected, fic.label])
                show([fic.good, fic.bad, fic.take_time(), fic.carousel.rejected])
            else:
                gc.collect()
                show(gc.mem_alloc())
"""
TABLE = f"open({str(ROOT / 'lib/tables/ksx1001.bin')!r}, 'rb')"


def damaged(chance, data):
    data = bytearray(data)
    for _ in range(chance.choice([0, 0, 0, 1, 3])):
        data[chance.randrange(len(data))] = chance.choice(
            [2, 3, 13, 36, 64, chance.randrange(256)]
        )
    return bytes(data)


def noise(chance):
    """Lines for the player: sound and damaged alerts amid random units."""
    text = "".join(chance.choices("지진 대피$@a", k=chance.choice([0, 9, 60, 400])))
    time = (26, 7, 14, 12, chance.randrange(60))
    released = [BUSAN] * chance.randrange(2)
    data = frame(chance.randint(1, 40), [SEOUL], text, time, released=released)
    data = damaged(chance, data + b"@" * (chance.random() < 0.2))
    yield "s", data + chance.randbytes(9)
    for one in groups(data, flag=chance.randrange(2)):
        yield "r", struct.pack(">4HB", *one[:4], chance.choice([0] * 30 + [4, 3, 16, 255]))
    for _ in range(12):
        yield "r", b"\xe1\x23" + chance.randbytes(6) + b"\0"
    yield "r", chance.randbytes(9)
    encoded = text[:150].encode(chance.choice(["utf-16-le", "utf-16-be", "euc_kr"]))
    sent = fibs(damaged(chance, message(text=encoded, minute=time[4])), chance.randrange(256))
    yield "f", b"".join(one for one in sent if chance.random() > 0.1) + chance.randbytes(40)
    for kind, first in (0, 10), (0, 19), (1, 0), (5, 0x42):
        yield "f", fib(fig(kind, bytes([first]) + chance.randbytes(chance.randrange(29))))
    yield "f", fib(chance.randbytes(30))
    yield "a", chance.randbytes(chance.randrange(33))
    yield "x", chance.randbytes(chance.randrange(40))
    yield from [("t", b""), ("?", b"")]


def write(path, lines):
    path.write_text("".join(f"{kind}{data.hex()}\n" for kind, data in lines))
    return str(path)


def values(output):
    return [json.loads(line) for line in output.split("\n") if line]


def test_both_interpreters_hear_the_same(tmp_path, capsys):
    chance = random.Random(6)
    path = write(tmp_path / "noise", (line for _ in range(250) for line in noise(chance)))
    script = PLAYER + f"with {TABLE} as table: play({path!r}, table, Printer())"
    exec(script, {})
    expected = values(capsys.readouterr().out)
    assert values(on_micropython(script)) == expected
    for bearer in "fm:", "dmb:":
        assert sum(str(value).startswith("['" + bearer) for value in expected) > 100


def test_noise_does_not_grow_the_heap(tmp_path):
    chance = random.Random(7)
    lines = [line for _ in range(600) for line in noise(chance) if line[0] not in "x?"]
    for at in range(len(lines), 0, -len(lines) // 12):
        lines.insert(at, ("m", b""))
    script = PLAYER + f"play({write(tmp_path / 'noise', lines)!r}, {TABLE}, Listener())"
    used = values(on_micropython(script))
    # What is held varies with the last alerts' texts; a few dozen bytes kept per alert would show.
    assert len(used) >= 12 and min(used[-4:]) - min(used[1:5]) < 8000


IDLE = """
import micropython, sys
from struct import unpack
from alertcodec import FicDecoder, Listener, RdsDecoder

def play(decoder, units):
    for unit in units:
        if len(unit) == 5:
            decoder.feed(unit[0], unit[1], unit[2], unit[3], unit[4])
        else:
            decoder.feed(unit)
        decoder.tick(200)

def check(size, path):
    data = open(path, "rb").read()
    units = [data[at : at + size] for at in range(0, len(data), size)]
    decoder = FicDecoder(Listener())
    if size == 9:
        decoder, units = RdsDecoder(Listener()), [unpack(">4HB", unit) for unit in units]
        # A station, its assignments and its other networks are met first; its text is not.
        for _ in range(5):
            play(decoder, [unit for unit in units if unit[1] >> 12 != 2])
    micropython.heap_lock()
    try:
        play(decoder, units)
        for _ in range(700):
            decoder.tick(200)
    finally:
        micropython.heap_unlock()
    print(len(units))

check(int(sys.argv[-2]), sys.argv[-1])
"""


@pytest.mark.parametrize("folder", ["rds", "dab"])
def test_idle_reception_allocates_nothing(tmp_path, folder):
    paths = [path for path in sorted(capture(folder).iterdir()) if path.suffix != ".md"]
    assert paths
    for path in paths:
        units = [unit for _, unit in open_capture(path)]
        if folder == "dab":
            units = (units + [PADDING] * 30) * 4
        else:  # Some logs run across a retune.
            main = max({unit[:2] for unit in units}, key=[unit[:2] for unit in units].count)
            units = [unit for unit in units if unit[:2] == main or unit[8] >> 6 == 3]
        (tmp_path / path.name).write_bytes(b"".join(units))
        assert int(on_micropython(IDLE, len(units[0]), tmp_path / path.name)) == len(units)


def test_the_manual_example(capsys):
    manual = (ROOT / "docs" / "developer/codec.md").read_text(encoding="utf-8")
    example, output = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", manual, re.S).groups()
    exec(example, {})
    assert capsys.readouterr().out == on_micropython(example) == output
