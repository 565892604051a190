"""The commands about place: own regions, the search, and the transmitter table."""

import asyncio

from firmware import overlay
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.commands import Outcome
    from firmware.console.port import Console

_TII = "tii.txt"
_TII_DRAFT = "tii.draft"
_MAX_TII_BYTES = 32_768  # every MainId with every SubId


async def region_command(console: "Console", words: list[str]) -> "Outcome":
    radio = console.radio
    notes = []
    if words:
        if len(words) < 2 or words[0] not in ("add", "set", "remove"):
            return None
        chosen = []
        for typed in " ".join(words[1:]).split(","):
            code, note = await _one(console, typed.strip())
            chosen.append(code)
            notes += [note] if note else []
        regions = [] if words[0] == "set" else list(radio.settings["regions"])
        if words[0] == "remove":
            if not all(code in regions for code in chosen):
                raise ValueError("that is not an own region")
            regions, chosen = [code for code in regions if code not in chosen], []
        await radio.change({"regions": regions + chosen})
        notes.append("saved")
    regions = radio.settings["regions"]
    text = _list(console, regions) or "no region: every alert counts as yours"
    return "\n".join(notes + [text]), {"settings": {"regions": regions}, "message": text}


async def find_command(console: "Console", words: list[str]) -> "Outcome":
    if not words:
        return None
    codes, note = await _search(console, " ".join(words))
    text = _list(console, codes) or "no such region"
    return (note + "\n" + text).strip(), {"codes": codes, "note": note}


async def tii_command(console: "Console", words: list[str]) -> "Outcome":
    """A table is loaded row by row into a draft, and takes effect whole with `save`."""
    locator, step = console.radio.feed.locator, words[0] if words else ""
    if step == "begin":
        files.replace(_TII_DRAFT, ("bongsu-tii 1",))
    elif step in ("add", "save") and not 0 < files.size(_TII_DRAFT) < _MAX_TII_BYTES:
        raise ValueError("start with: tii begin")
    elif step == "add" and len(words) > 1:
        files.append(_TII_DRAFT, [_tii_row(row) for row in words[1:]])
    elif step == "save":
        files.rename(_TII_DRAFT, _TII)
    elif step == "clear":
        files.remove(_TII)
    elif step:
        return None
    if step in ("begin", "add"):
        return "ok", {}
    if locator:
        locator.locate()
    rows = max(0, sum(1 for _ in files.lines(_TII)) - 1)
    heard = locator.transmitter if locator else ()
    text = "%d rows; transmitter %s" % (rows, "%d:%d" % heard if heard else "unknown")
    return text, {"rows": rows, "transmitter": heard}


def _tii_row(row: str) -> str:
    main, sub, code = (row.split(",", 2) + ["", ""])[:3]
    digits = main.isdigit() and len(code) == 10 and (sub + code).isdigit() and len(row) < 18
    if not digits or int(main) > 69 or int(sub or 0) > 23:
        raise ValueError("a row is MAIN,SUB,CODE with MAIN to 69, SUB to 23 or empty, ten digits")
    return row


async def _one(console: "Console", typed: str) -> tuple[str, str]:
    if typed in console.radio.settings["regions"]:
        return typed, ""  # even one that the table no longer lists
    codes, note = await _search(console, typed)
    if not codes:
        raise ValueError(note or "no region is called " + typed)
    if len(codes) > 1:
        raise ValueError("%s could be:\n%s" % (note or typed, _list(console, codes)))
    return codes[0], note


async def _search(console: "Console", typed: str) -> tuple[list[str], str]:
    table = console.radio.dispatcher.table
    if not table:
        if not typed.isdigit() or len(typed) not in (2, 5, 8, 10):
            raise ValueError("the region table is damaged; give the code")
        return [(typed + "00000000")[:10]], ""
    search = overlay.load("alertcodec.region_search").search(table, typed)
    try:
        while True:
            await asyncio.sleep_ms(0)
            next(search)
    except StopIteration as finished:
        return finished.value


def _list(console: "Console", codes: "list[str]") -> str:
    return "\n".join(
        "%s  %s" % (code, console.radio.dispatcher.name(code, True)) for code in codes
    )
