"""The report on a capture, and its two printed forms. Neither lets broadcast text act on a
terminal."""

import json
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from rich.cells import cell_len

from bongsu.formats.captures import Capture
from bongsu.formats.captures.capture import Part
from bongsu.formats.inspection.cable import describe_sections
from bongsu.formats.inspection.common import Fields, Sightings
from bongsu.formats.inspection.inspector import Inspector

VERSION = 1
_WIDTH = 99
_KEY_WIDTH = 34


def describe(capture: Capture, pid: int | None = None, us_locations: bool = False) -> Fields:
    report: Fields = {"version": VERSION, "file": capture.path, "kind": capture.kind}
    report["format"] = capture.format
    with closing(capture):
        parts = [_contents(part, pid, us_locations) for part in capture.parts]
    if len(parts) > 1:
        report["captures"] = [
            {"file": part.name, "kind": part.kinds[0], "format": part.format, **contents}
            for part, contents in zip(capture.parts, parts, strict=True)
        ]
        return report
    return report | parts[0] | ({"skipped": capture.skipped} if "skipped" in parts[0] else {})


def as_json(report: Fields) -> str:
    return harmless(json.dumps(report, ensure_ascii=False))


def as_text(report: Fields) -> str:
    if "captures" in report:
        return "\n\n".join(map(as_text, report["captures"]))
    shown = {key: value for key, value in report.items() if key not in ("version", "kind")}
    return "\n".join(map(harmless, _lines(shown, "")))


def _contents(part: Part, pid: int | None, us_locations: bool) -> Fields:
    if "cable" in part.kinds:
        return {"sections": _distinct_sections(part, pid, us_locations)}
    inspector = Inspector(part.kinds)
    for unit in part.tagged():
        inspector.feed(*unit)
    signal = {"signal": part.signal()} if part.signal() else {}
    return {"skipped": part.skipped, **signal, **inspector.report()}


def _distinct_sections(part: Part, pid: int | None, us_locations: bool) -> list[Fields]:
    sections = Sightings()
    for section in describe_sections(part.chunks(), pid, us_locations):
        packet = section.pop("packet")
        sections.note(repr(section), packet, section)
    packets = {"first_ms": "first_packet", "last_ms": "last_packet"}
    return [
        {packets.get(key, key): value for key, value in section.items()}
        for section in sections.report()
    ]


def harmless(text: str) -> str:
    """Spells out control and formatting characters, in a way that JSON also reads."""
    return "".join(
        json.dumps(character)[1:-1].replace("\x7f", "\\u007f")
        if unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp")
        else character
        for character in text
    )


def _lines(fields: Fields, indent: str) -> Iterator[str]:
    for key, value in fields.items():
        start = f"{indent}{key.replace('_', ' ')} ".ljust(_KEY_WIDTH)
        if key == "pid":
            yield f"{start}0x{value:04X}"
        elif value and isinstance(value, dict):
            if all(type(count) is int for count in value.values()):
                yield from _wrapped(start, [f"{name}:{count}" for name, count in value.items()])
            else:
                yield start.rstrip()
                yield from _lines(value, indent + "  ")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield start.rstrip()
            for entry in value:
                yield from _entry(entry, indent + "  ")
        else:
            yield start + _word(value)


def _entry(entry: Fields, indent: str) -> Iterator[str]:
    """On one line if it fits."""
    line = ", ".join(f"{key.replace('_', ' ')} {_word(value)}" for key, value in entry.items())
    if cell_len(f"{indent}- {line}") <= _WIDTH:
        yield f"{indent}- {line}"
    else:
        first, *others = _lines(entry, indent + "  ")
        yield f"{indent}- {first.lstrip()}"
        yield from others


def _wrapped(start: str, words: list[str]) -> Iterator[str]:
    line = start
    for word in words:
        if len(line + word) > _WIDTH:
            yield line.rstrip()
            line = " " * len(start)
        line += word + "  "
    yield line.rstrip()


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " ".join(map(_word, value)) or "none"
    return "-" if value in (None, "", {}) else str(value)
