"""The logs on flash: JSON lines under a heading with the version, each in two files that take
turns. Faults have a log of their own, so that a fading signal cannot push out an alert."""

import json

from micropython import const

from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    class Journal(Protocol):
        pending: list[dict]
        lost: int
        log_limit_bytes: int


VERSION = const(1)
FILES = ("log.old.jsonl", "log.jsonl", "faults.old.jsonl", "faults.jsonl")
_FAULT_TYPES = ("boot", "fault", "recovered")
_MOST_BYTES = const(256 * 1024)  # docs/maker/storage.md says how many alerts that is
_LEAST_BYTES = const(40 * 1024)
_FAULTS_BYTES = const(8 * 1024)
_SPARE_BYTES = const(40 * 1024)  # for the other files


def append(journal: "Journal") -> None:
    """Write the journal's pending records, and take from it those that were written."""
    if journal.lost:
        journal.pending.append({"type": "lost", "count": journal.lost, "time": None})
        journal.lost = 0
    for faults in False, True:
        records = [record for record in journal.pending if _is_fault(record) == faults]
        if records:
            old, name = FILES[2 * faults : 2 * faults + 2]
            size = files.size(name)
            if size >= (_FAULTS_BYTES if faults else _full_bytes(journal, size)):
                files.rename(name, old)
                size = 0
            files.append(name, _lines(records, size <= 0))
            journal.pending = [other for other in journal.pending if _is_fault(other) != faults]


def newest_first(journal: "Journal", faults: bool = False) -> "Iterator[dict]":
    """Every record, those not yet on flash included. A damaged line comes as type "damaged"."""
    sizes = [(name, files.size(name)) for name in FILES[2 * faults : 2 * faults + 2]]
    for record in reversed(tuple(journal.pending)):
        if _is_fault(record) == faults:
            yield record
    for name, size in reversed(sizes):
        yield from _records_backwards(name, size)


def _full_bytes(journal: "Journal", size: int) -> int:
    """On a crowded flash, the log's two files share what room there is."""
    if size >= _LEAST_BYTES and not journal.log_limit_bytes:
        room = files.free_bytes() + max(0, files.size(FILES[0])) + size - _SPARE_BYTES
        journal.log_limit_bytes = max(_LEAST_BYTES, min(_MOST_BYTES, room // 2))
    return journal.log_limit_bytes or _LEAST_BYTES


def _is_fault(record: dict) -> bool:
    return record["type"] in _FAULT_TYPES


def _lines(records: list[dict], with_heading: bool) -> "Iterator[str]":
    if with_heading:
        yield json.dumps({"version": VERSION})
    for record in records:
        yield json.dumps(record)


def _records_backwards(name: str, position: int) -> "Iterator[dict]":
    # The file is opened for each piece, since a reader may pause while records are added.
    lines = [b""]
    while position > 0:
        count = min(position, 256)
        position -= count
        lines = _read_before(lines[0], name, position, count)
        while len(lines) > bool(position):  # the first may go on in the piece before
            if record := _take_record(lines):
                yield record


def _read_before(rest: bytes, name: str, position: int, count: int) -> list[bytes]:
    with open(files.path(name), "rb") as file:
        file.seek(position)
        return (file.read(count) + rest[:4096]).split(b"\n")


def _take_record(lines: list[bytes]) -> dict | None:
    """That of the last line; None for an empty one, or the heading."""
    line = lines.pop()
    try:
        record = json.loads(line) if line else {"version": VERSION}
        if "version" in record:
            return None
        record["type"] = str(record["type"])
        return record
    except (ValueError, TypeError, KeyError):
        return {"type": "damaged", "time": None}
