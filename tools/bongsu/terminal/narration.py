"""A radio's records in words, for people to read."""

import json
import re
import time
from datetime import datetime

from rich.console import Console
from rich.table import Table
from rich.text import Text

from alertcodec.event_names import event_name
from bongsu.common.tables import open_regions
from bongsu.formats.encoders.fields import KST

_STYLES = {
    "alarm": "bold white on red",
    "notice": "bold yellow",
    "test": "bold cyan",
    "end": "green",
    "fault": "bold magenta",
    "recovered": "green",
}
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def print_record(console: Console, stamp: str, record: dict) -> None:
    label, words = narrate(record)
    row = Table.grid(padding=(0, 1))
    row.add_column(justify="right", style="dim", min_width=10, no_wrap=True)
    row.add_column(width=12, no_wrap=True)
    row.add_column(overflow="fold")
    shown = Text(label.upper() if label == "alarm" else label)
    shown.stylize(_STYLES.get(label, "dim"))
    row.add_row(stamp, shown, Text(_CONTROL.sub("", words)))
    console.print(row)


def report(console: Console | None, stamp: str, record: dict) -> None:
    """In words, or without a console as a line of JSON."""
    if console:
        print_record(console, stamp, record)
    else:
        print(json.dumps(record, ensure_ascii=False), flush=True)


def time_of_day() -> str:
    return time.strftime("%m-%d %H:%M:%S")


def elapsed(time_ms: int) -> str:
    return f"{time_ms // 60_000}:{time_ms % 60_000 / 1000:06.3f}"


def narrate(record: dict) -> tuple[str, str]:
    """A one-word label, and the rest."""
    kind = record["type"]
    if kind in ("alert", "update", "resumed"):
        return record["action"] if kind == "alert" else kind, _alert(record)
    if kind == "end":
        held = "; no longer broadcast, but not lifted" * ("hold_ms" in record)
        return kind, f"{_event(record)}: {record['reason']}{held}"
    if kind == "outputs":
        return "radio", _outputs(record)
    if kind == "summary":
        return kind, _summary(record)
    if kind == "location":
        return kind, _places([record["region"]]) if record["region"] else "unknown"
    if kind == "buzzer":
        return kind, "sounds"
    details = [str(record[name]) for name in ("fault", "detail", "cause") if record.get(name)]
    return kind, ": ".join(details)


def _event(record: dict) -> str:
    event, text = record["event"], record.get("text", "")
    names = f"{event_name(event, False, text)} / {event_name(event, True, text)}"
    names = "시험 / Test" if record.get("test") else names
    return f"{record['bearer'].upper()} {event} {names}" + " [훈련 / drill]" * ("drill" in record)


def _places(codes: list[str]) -> str:
    names = [open_regions().name(code) for code in codes]
    return ", ".join(names) or "전국 / nationwide"


def _alert(record: dict) -> str:
    lines = [_event(record)]
    if record["type"] == "alert":
        where = _places(record["regions"])
        if record["issued"]:
            issued = datetime.fromisoformat(record["issued"].replace("Z", "+00:00"))
            where += f", issued {issued.astimezone(KST):%Y-%m-%d %H:%M} KST"
        lines += [where, f"{record['match']}: {record['reason']}"]
    else:
        lines[0] += f" ({record['match']}, {record['action']})"
    lines += [f"“{record['text']}”"] if record["text"] else []
    if record["type"] == "alert" and record.get("advice"):
        lines.append(f"advice: {record['advice']}")
    lines += [record["note"]] if record.get("note") else []
    return "\n".join(lines)


def _summary(record: dict) -> str:
    words = "{read:,} units read, {rejected:,} rejected; alerts: {alerts}".format(**record)
    mostly_rejected = 2 * record["rejected"] > record["read"]
    return words + "\n`bongsu inspect` may show why so much was rejected" * mostly_rejected


def _outputs(record: dict) -> str:
    words = [
        "on" if record["power"] else "standby",
        record["source"],
        f"volume {record['volume']}",
    ]
    words += ["relay closed"] * record["relay"] + ["test LED lit"] * record["test_led"]
    return ", ".join(words)
