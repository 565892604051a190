"""The commands of daily use: log, acknowledgement, self-test, scan and seek."""

from firmware.console.port import summary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.scan import Scanner
    from firmware.owner.status import Status


async def log_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    faults = words[:1] == ["faults"]
    limit = "".join(words[faults:]) or "20"
    if not limit.isdigit():
        return None
    count = 0
    for record in status.log(faults):
        if count == int(limit):
            break
        count += 1
        await console.write(summary(record), {"type": "log", "record": record})
    if not faults:
        actions.mark_log_read()
    return "%d entries, the newest first" % count, {"count": count}


async def ack_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    done = actions.acknowledge()
    return "acknowledged" if done else "nothing to acknowledge", {"acknowledged": done}


async def selftest_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    rows = await actions.service().self_test(console.pause)
    parts = [
        {"part": part, "verdict": verdict, "detail": detail} for part, verdict, detail in rows
    ]
    return "\n".join("%-11s %-7s %s" % row for row in rows), {"parts": parts}


async def scan_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    stations = await _scanner(actions).scan(console.pause)
    rows = [
        "%6s MHz %3d dBuV  %s"
        % (each["station"], each["rssi"], "RDS " + each["name"] if each["rds"] else "no RDS")
        for each in stations
    ]
    best = sorted((each["suggestion"], each["station"]) for each in stations if each["rds"])
    if best:
        rows.append("a guess at alert stations: " + ", ".join(each[1] for each in best[:4]))
    if len(best) < len(stations):
        rows.append("the Si4703 gives no RDS without a stereo pilot")
    return "\n".join(rows) or "no station", {"stations": stations}


async def seek_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if words not in (["up"], ["down"]):
        return None
    if not status.settings["power"]:
        raise ValueError("the radio is off: set power on")
    _scanner(actions).start_seek(words == ["up"], actions.listen)
    return "seeking", {}


def _scanner(actions: "Actions") -> "Scanner":
    scanner = actions.service().scanner()
    if obstacle := scanner.obstacle():
        raise ValueError(obstacle)
    return scanner
