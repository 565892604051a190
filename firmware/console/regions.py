"""The commands about place: own regions, and the search."""

import asyncio

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


_MAX_REGIONS = const(8)


async def region_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    note = ""
    if words:
        if len(words) < 2 or words[0] not in ("add", "set", "remove"):
            return None
        own = status.settings["regions"]
        kept = list(own) if words[0] == "add" else []
        chosen, candidates, note = await _read(status, " ".join(words[1:]), len(kept))
        if not chosen:
            raise ValueError((note + "\n" + _list(status, candidates)).strip())
        if words[0] == "remove":
            kept, chosen = [code for code in own if code not in chosen], []
            if len(kept) == len(own):
                raise ValueError("that is not an own region")
        actions.change({"regions": kept + chosen})
    regions = status.settings["regions"]
    text = _list(status, regions) or "no region: every alert counts as yours"
    reply = {"settings": {"regions": regions}, "message": text, "note": note}
    return "\n".join(line for line in (note, "saved" * bool(words), text) if line), reply


async def find_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if not words:
        return None
    chosen, candidates, note = await _read(status, " ".join(words), 0)
    codes = chosen or candidates
    text = _list(status, codes) or "no such region"
    return (note + "\n" + text).strip(), {"codes": codes, "note": note, "exact": bool(chosen)}


async def _read(status: "Status", line: str, taken: int) -> tuple[list[str], list[str], str]:
    """The regions that a line names, or else candidates; and what the owner should know."""
    table = status.region_table()
    parts = [part.strip() for part in line.split(",")]
    if all(part in status.settings["regions"] for part in parts):
        return parts, [], ""  # even those that the table no longer lists
    if not table:
        if not all(part.isdigit() and len(part) in (2, 5, 8, 10) for part in parts):
            raise ValueError("the region table is damaged; give the code")
        return [(part + "00000000")[:10] for part in parts], [], ""
    steps = overlay.load("alertcodec.region_reader").read(table, line, _MAX_REGIONS - taken)
    for name in "choice", "line", "words":  # which the reader has imported: they need not stay
        overlay.load("alertcodec.region_" + name)
    try:
        while True:
            await asyncio.sleep_ms(0)  # a search can take seconds, and alerts may not wait
            next(steps)
    except StopIteration as finished:
        reading = finished.value
        return list(reading.codes), list(reading.candidates), reading.note()


def _list(status: "Status", codes: "list[str]") -> str:
    return "\n".join("%s  %s" % (code, status.name(code, True)) for code in codes)
