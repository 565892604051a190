"""Finds the command for a line, and turns its outcome into a reply.

A command is `async def NAME_command(words, console, status, actions)` in the module that the
table names. It returns the reply's text and fields, or None for wrong usage, or raises ValueError
to refuse.
"""

from firmware import overlay
from firmware.console.port import MAX_LINE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status

# Name and arguments | module | help
COMMANDS = (
    "status|status|what is watched, playing, in force and wrong",
    "region [add|set|remove PLACE]|regions|show or change the own regions",
    "find PLACE|regions|look up a region by name or code",
    "get [NAME]|settings|show settings",
    "set NAME VALUE|settings|change and save a setting",
    "log [faults] [COUNT]|duty|the newest entries; puts out the alert LED",
    "ack|duty|acknowledge alerts and faults",
    "selftest|duty|work the outputs and check each part",
    "scan|duty|list the FM stations",
    "seek up|down|duty|go to the next FM station",
    "dab [services|scan]|dab|what the Si468x does; its services; its channels",
    "tii [begin|add ROW|save|clear]|transmitters|show or load the transmitter table",
    "version|system|the release of this firmware",
    "json on|off|system|JSON lines for programs",
    "reboot|system|restart",
    "reset confirm|system|erase settings and log",
)


async def run(line: bytes, console: "Console", status: "Status", actions: "Actions") -> None:
    name = ""
    try:
        if len(line) > MAX_LINE_BYTES:
            raise ValueError("the line is too long")
        words = _decode(line).split()
        if not words:
            return
        name = words[0].lower()
        text, reply = await _call(name, words[1:], console, status, actions)
        reply["ok"] = True
    except (OSError, ValueError) as error:
        problem = "not saved: %r" % error if isinstance(error, OSError) else str(error)
        text, reply = "error: " + problem, {"ok": False, "error": problem}
    reply.update({"type": "reply", "command": name})
    await console.write(text, reply)


def _decode(line: bytes) -> str:
    """Replies quote what was typed, so it must be safe on a terminal and in JSON."""
    # MicroPython's decoder lets through overlong forms and surrogates; C2 80 to 9F are controls.
    for first, second in zip(line, line[1:]):
        if first in (0xC0, 0xC1, 0xE0, 0xC2 if second < 0xA0 else 0xED) or first >= 0xF0:
            break
    else:
        try:
            return line.decode()
        except UnicodeError:
            pass
    raise ValueError("that is not text; set the terminal to UTF-8")


async def _call(name: str, words: list[str], *parts: object) -> tuple[str, dict]:
    rows = [row.rsplit("|", 2) for row in COMMANDS]
    if name in ("help", "?"):
        text = "\n".join("%-31s %s" % (usage, purpose) for usage, _, purpose in rows)
        return text, {"commands": [row[0] for row in rows]}
    for usage, module, _ in rows:
        if usage.split()[0] == name:
            del rows
            command = getattr(overlay.load("firmware.console." + module), name + "_command")
            # A command without arguments takes none: "reboot later" must not restart.
            outcome = await command(words, *parts) if usage != name or not words else None
            if not outcome:
                raise ValueError("usage: " + usage)
            return outcome
    raise ValueError("unknown command; try help")
