"""The commands of daily use: log, acknowledgement, self-test, scan and seek."""

from firmware import overlay
from firmware.console.port import summary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.commands import Outcome
    from firmware.console.port import Console


async def log_command(console: "Console", words: list[str]) -> "Outcome":
    faults = words[:1] == ["faults"]
    limit = "".join(words[faults:]) or "20"
    if not limit.isdigit():
        return None
    count = 0
    for record in overlay.load("firmware.store.log").newest_first(console.radio.journal, faults):
        if count == int(limit):
            break
        count += 1
        await console.write(summary(record), {"type": "log", "record": record})
    if not faults:
        console.radio.mark_log_read()
    return "%d entries, the newest first" % count, {"count": count}


async def ack_command(console: "Console", words: list[str]) -> "Outcome":
    done = console.radio.acknowledge()
    return "acknowledged" if done else "nothing to acknowledge", {"acknowledged": done}


async def selftest_command(console: "Console", words: list[str]) -> "Outcome":
    rows = await overlay.load("firmware.self_test").run(console.radio, console.pause)
    parts = [
        {"part": part, "verdict": verdict, "detail": detail} for part, verdict, detail in rows
    ]
    return "\n".join("%-11s %-7s %s" % row for row in rows), {"parts": parts}


async def scan_command(console: "Console", words: list[str]) -> "Outcome":
    _need_tuner(console)
    stations = await overlay.load("firmware.scan").scan(console.radio, console.pause)
    rows = [
        "%6s MHz %3d dBuV  %s"
        % (each["station"], each["rssi"], "RDS " + each["name"] if each["rds"] else "no RDS")
        for each in stations
    ]
    return "\n".join(rows) or "no station", {"stations": stations}


async def seek_command(console: "Console", words: list[str]) -> "Outcome":
    if words not in (["up"], ["down"]):
        return None
    if not console.radio.settings["power"]:
        raise ValueError("the radio is off: set power on")
    _need_tuner(console)
    overlay.load("firmware.scan").start_seek(console.radio, words == ["up"])
    return "seeking", {}


def _need_tuner(console: "Console") -> None:
    if console.radio.outputs.alarm:
        raise ValueError("an alarm has the tuner: ack it first")
    if "fm_tuner" in console.radio.health.faults:
        raise ValueError("the FM tuner has failed")
