"""The event codes that are known, and their names."""

from alertcodec.events import Event, read_row


def event_codes() -> list[str]:
    codes: list[str] = []
    number = 0
    while row := read_row("codes %d" % number):
        codes += row[1:]
        number += 1
    return codes


def event_name(event: str, english: bool = False, text: str = "") -> str:
    """A code that tables disagree on has both its names, unless the alert's `text` tells."""
    return Event(event, text).name(english)
