"""The whole firmware on MicroPython under a flood that fills the feed link and the FM carrier."""

import random
from itertools import count, islice

import pytest

from alertcodec import feedlink
from bongsu.formats.encoders import cable, dmb, fm
from bongsu.formats.encoders.draft import cycle_fibs
from support.radios import FAR_AWAY, HOME, ISSUED, NEXT_DOOR, alert
from trials import sized
from trials.rig import LEAK, Rig

ROUNDS, ROUND_S = sized((4, 5), (10, 30))
LINK_BYTES_PER_S = 11_000
HEAP_SLACK_BYTES = 16_000
# docs/developer/reliability.md: a burst of 40 saves, then one in two minutes
BURST_SAVES, SAVE_EVERY_MS, OPERATIONS_A_SAVE = 40, 120_000, 4
TEXT = "침수 위험 " * 30


def dmb_frames(number, region, event="FLW"):
    data = dmb.message(event, 2, (region,), TEXT, ISSUED + 60 * number)
    blocks = dmb.message_fibs(data, number // 32 % 8, number % 32)
    return [feedlink.frame(feedlink.FIBS, block) for block in blocks]


def cable_frames(number, region):
    section = cable.section(
        event="FLW", regions=(region,), text=TEXT, event_id=number % 65_536, sequence=number % 32
    )
    packets = cable.packets([section], continuity=3 * number)
    return [feedlink.frame(feedlink.CABLE_PACKET, packet) for packet in packets]


def fm_frame(number, region):
    return fm.frame(1 + number % 6, (region,), TEXT[:60], ISSUED + 60 * number)


def distinct(region):
    def make(number, chance):
        frame = feedlink.frame(feedlink.FM_BYTES, fm_frame(number, region))
        return [*dmb_frames(number, region), *cable_frames(number, region), frame]

    return make


def halves(number, chance):
    frame = feedlink.frame(feedlink.FM_BYTES, fm_frame(number, HOME)[:11])
    return [*dmb_frames(number, HOME)[:7], cable_frames(number, HOME)[0], frame]


def over_long(number, chance):
    """An FM text that never ends, and between its pieces link frames that do not either."""
    piece = b"A" * 192 if number else fm.frame(1, (FAR_AWAY,), issued=ISSUED) + b"\x02"
    return [feedlink.frame(feedlink.FM_BYTES, piece), chance.randbytes(900).replace(b"~", b"")]


# What fills the link, and the region of the frames that the Si4703 hears meanwhile
FLOODS = {
    "elsewhere": (distinct(FAR_AWAY), FAR_AWAY),
    "neighbour": (distinct(NEXT_DOOR), NEXT_DOOR),
    "own_region": (distinct(HOME), HOME),
    "halves": (halves, None),
    "over_long": (over_long, None),
}


class Flood:
    def __init__(self, radio, kind):
        self._radio = radio
        self._make, self._region = FLOODS[kind]
        self._chance, self._numbers = random.Random(kind), count()
        self.link_bytes = 0

    def pour(self, seconds, among=()):
        """`among` are frames that go on the link once a second, between the flood's own."""
        for _ in range(seconds):
            data = b"".join(among)
            while len(data) < LINK_BYTES_PER_S:
                data += b"".join(self._make(next(self._numbers), self._chance))
            self.link_bytes += len(data)
            self._radio.rds(islice(self._groups(), 11))
            self._radio.run_until(self._radio.feed([data]))

    def _groups(self):
        for flag in count():
            number = self._chance.randrange(10_000)
            whole = fm.frame(1 + number % 6, (self._region or HOME,), issued=ISSUED + 60 * number)
            yield from fm.frame_groups(whole, flag=flag % 2)[: None if self._region else 2]


def flooded(kind, rounds=ROUNDS, bug=""):
    with Rig("micropython", bug=bug) as radio:
        flood, heap_bytes, alerts = Flood(radio, kind), [], 0
        for _ in range(rounds):
            flood.pour(ROUND_S)
            alerts += len(radio.records("alert"))
            assert radio.faults() <= {"fm_signal", "dmb_signal"}
            assert not radio.records("boot")
            radio.take_events()
            heap_bytes.append(radio.call("heap"))
        operations, flooded_ms = radio.look()["flash_writes"], radio.now_ms

        urgent = cycle_fibs(alert("dmb", "EQW", text="지진 발생. 대피하십시오."))
        flood.pour(1, [feedlink.frame(feedlink.FIBS, block) for block in urgent])
        flood.pour(1)
        assert radio.wait_for_alarm("EQW", 0) is not None, "the urgent alert did not sound"
        assert radio.look()["relay"] and radio.shows_large("Quake")
    half = rounds // 2
    return {
        "link_bytes": flood.link_bytes,
        "alerts": alerts,
        "heap_growth_bytes": max(heap_bytes[half:]) - max(heap_bytes[:half]),
        "file_operations": operations,
        "file_operations_allowed": (BURST_SAVES + flooded_ms // SAVE_EVERY_MS) * OPERATIONS_A_SAVE,
    }


@pytest.mark.parametrize("kind", FLOODS)
def test_a_flood_is_bounded_and_the_urgent_alert_sounds(kind, figures):
    found = flooded(kind)
    figures(**{f"{kind}_{name}": value for name, value in found.items()})
    assert found["heap_growth_bytes"] < HEAP_SLACK_BYTES
    assert found["file_operations"] <= found["file_operations_allowed"]
    assert found["alerts"] > 100 if FLOODS[kind][1] else found["alerts"] <= 1


def test_a_leak_and_a_write_for_each_record_are_caught():
    bug = """
    from firmware.store import files
    journal.observers.append(lambda record: files.append("each", [record["type"]]))
    """
    found = flooded("elsewhere", 2, LEAK + bug)
    assert found["heap_growth_bytes"] > HEAP_SLACK_BYTES
    assert found["file_operations"] > found["file_operations_allowed"]
