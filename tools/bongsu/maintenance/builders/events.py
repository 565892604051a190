"""events.bin, from events.tsv and advice.tsv.

Eight bytes of mark, the 32-bit offsets of the buckets and of their end, the buckets, a CRC-32.
A row is a line of tab-separated UTF-8, filed by the CRC-32 of its first field. Each bucket ends
in a CRC-32 of its own, so that damage can neither change a row nor hide one unnoticed.
"""

import csv
import struct
import zlib
from itertools import accumulate
from pathlib import Path

from alertcodec.events import BUCKETS, TEST_EVENTS
from bongsu.common.tables import sealed

Row = dict[str, str]

_MARK = b"BEVT\x01\x00\x00\x00"
_KINDS = ("warning", "watch", "information", "release", "test")
_EVENT_FIELDS = "code hazard kind ends twins words advice name_ko name_en headline_ko headline_en"
_CODES_A_ROW = 32


def source(name: str) -> list[Row]:
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    rows = (line for line in lines if not line.startswith("#"))
    return list(csv.DictReader(rows, delimiter="\t", restval=""))


def build() -> bytes:
    events, advice = source("events.tsv"), source("advice.tsv")
    _check(events, {row["name"] for row in advice})
    rows = [[event[name] for name in _EVENT_FIELDS.split()] for event in _linked(events)]
    rows += [["advice " + row.pop("name"), *row.values()] for row in advice]
    codes = [event["code"] for event in events if "-" not in event["code"]]
    for number, start in enumerate(range(0, len(codes), _CODES_A_ROW)):
        rows.append([f"codes {number}", *codes[start : start + _CODES_A_ROW]])

    buckets = [b"\n"] * BUCKETS
    for row in rows:
        buckets[zlib.crc32(row[0].encode()) % BUCKETS] += "\t".join(row).encode() + b"\n"
    buckets = [sealed(bucket) for bucket in buckets]
    offsets = accumulate(map(len, buckets), initial=len(_MARK) + 4 * (BUCKETS + 1))
    return sealed(_MARK + struct.pack(f"<{BUCKETS + 1}I", *offsets) + b"".join(buckets))


def _check(events: list[Row], advice: set[str]) -> None:
    codes = [event["code"] for event in events]
    for event in events:
        code, kind = event["code"], event["kind"]
        faults = {
            "is listed twice": codes.count(code) > 1,
            "has an unknown kind": kind not in _KINDS,
            "disagrees with TEST_EVENTS": (kind == "test") != (code in TEST_EVENTS),
            "names an unknown code": {*event["ends"].split(), *event["twins"].split()} - {*codes},
            "has no second meaning": event["words"] and code[:3] + "-2" not in codes,
            "has the wrong advice": event["advice"]
            not in ({""} if kind in ("release", "test") else advice),
        }
        for fault, found in faults.items():
            if found:
                raise ValueError(f"events.tsv: {code} {fault}")


def _linked(events: list[Row]) -> list[Row]:
    """With twins named both ways, and ended together.

    FM's 해일 is the twin of a storm surge too, but a lifted surge must not end a tsunami alarm.
    """
    hazards = {event["code"]: event["hazard"] for event in events}
    pairs = {(event["code"], twin) for event in events for twin in event["twins"].split()}
    pairs |= {(second, first) for first, second in pairs}
    linked = []
    for event in events:
        named = event["ends"].split()
        ends = {twin for code, twin in pairs if code in named and hazards[twin] == hazards[code]}
        twins = {twin for code, twin in pairs if code == event["code"]}
        linked.append(
            event | {"ends": " ".join(sorted({*named, *ends})), "twins": " ".join(sorted(twins))}
        )
    return linked
