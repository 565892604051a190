"""The settings on flash: one JSON object, and a second copy to fall back on."""

import json

from micropython import const

from alertcodec.text import from_utf16
from firmware import overlay
from firmware.store import files

VERSION = const(1)
_MAX_BYTES = const(8192)
_MAIN = "settings.json"
_COPY = "settings.copy.json"
_DAMAGED = "settings.damaged.json"


def load() -> tuple[dict, str]:
    """The settings, and what was wrong with the files. Unknown keys are kept."""
    rows = overlay.load("firmware.store.schema").SETTINGS
    settings = {row[0]: row[1] for row in rows}
    problem, stored = _read(_MAIN, rows)
    if problem or not stored:
        copy_problem, copy = _read(_COPY, rows)
        settings.update(copy)
        problem = problem or copy_problem or (_MAIN + " is missing" if copy else "")
    settings.update(stored)
    return settings, problem


def save(settings: dict, damaged: bool = False) -> None:
    """A `damaged` file is set aside, not overwritten: someone may want it back."""
    if damaged and files.size(_MAIN) >= 0:
        files.rename(_MAIN, _DAMAGED)
    stored = dict(settings)
    stored.setdefault("version", VERSION)
    rows = [" %s: %s" % (json.dumps(name), json.dumps(stored[name])) for name in sorted(stored)]
    text = "{\n%s\n}" % ",\n".join(rows)
    for name in _MAIN, _COPY:
        files.replace(name, (text,))


def erase_all() -> None:
    """The settings, and every other file that the radio has written."""
    files.remove(_COPY)  # first, or a power cut could leave it looking like a fallback
    for name in files.names():
        files.remove(name)


def _read(name: str, rows: tuple) -> tuple[str, dict]:
    """What is wrong with a file, if anything, and the values in it that can be used."""
    size = files.size(name)
    if size < 0:
        return "", {}
    try:
        data = b"".join(files.lines(name)) if size <= _MAX_BYTES else b""
        if data[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in data[:2]:  # Windows editors
            text = from_utf16(data, data[0] in (0xFE, 0))
        else:
            text = (data[3:] if data[:3] == b"\xef\xbb\xbf" else data).decode()
        stored = json.loads(text)
        # MicroPython's parser forgives a missing end.
        if not isinstance(stored, dict) or not stored or text.rstrip()[-1] != "}":
            raise ValueError
    except (OSError, ValueError):
        return "%s is damaged" % name, {}
    problem, check = "", overlay.load("firmware.store.values").check
    for row in rows:
        if row[0] in stored:
            try:
                stored[row[0]] = check(rows, row[0], stored[row[0]])
            except ValueError as error:
                del stored[row[0]]
                problem = "%s: %s" % (name, error)
    return problem, stored
