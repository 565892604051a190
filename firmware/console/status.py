"""The command that says how the radio is."""

from alertcodec.dates import iso_time
from alertcodec.events import Event
from firmware.console.port import summary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


async def status_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    report = status.details()
    for name in (
        "si468x",
        "screen",
        "transmitter",
        "senders",
        "station",
        "hears_rds",
    ):  # other commands show these
        del report[name]
    report["counts"]["console_dropped"] = console.dropped
    report["mains"], report["battery_mv"] = report.pop("supply")
    report["source"], report["rssi"] = status.tuned()
    alerts = [
        dict(entry.describe("alert"), acknowledged=entry.acknowledged)
        for entry in status.in_force()
    ]
    report.update(
        watching=status.watching(),
        faults=status.faults,
        regions=status.settings["regions"],
        region_names=[status.name(code, True) for code in status.settings["regions"]],
        location=status.location(),
        alerts=alerts,
        unread=status.unread(),
        time=iso_time(report["time"]),
        uptime_min=status.minutes()[1],
    )
    if console.json:
        return "", report
    report["regions"] = [
        " ".join(pair) for pair in zip(report["regions"], report.pop("region_names"))
    ]
    if report["location"]:
        report["location"] += " " + status.name(report["location"], True)
    report["alerts"] = [summary(_with_names(status, alert)) for alert in alerts]
    return "\n".join("%-13s %s" % (name, _words(report[name])) for name in sorted(report)), report


def _with_names(status: "Status", alert: dict) -> dict:
    name = Event(alert["event"], alert["text"]).name(status.english())
    regions = [code + " " + status.name(code) for code in alert["regions"]]
    return dict(alert, event=alert["event"] + " " + name, regions=regions)


def _words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join("%s %s" % (name, value[name]) for name in sorted(value)) or "none"
    if isinstance(value, (list, tuple)):
        return "; ".join(_words(item) for item in value) or "none"
    return "unknown" if value is None else str(value)
