"""The command that shows what the Si468x does, so that its owner can report it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


async def dab_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if words not in ([], ["services"], ["scan"]):
        return None
    details = status.details()
    report = details["si468x"]
    if not report:
        return details["dab"], {"state": details["dab"]}
    if words == ["services"]:
        services = await actions.service().dab_questions().services(console.pause)
        return "\n".join("%s  %s" % row for row in services) or "none", {"services": services}
    if words:
        rows = await actions.service().dab_questions().channels(console.pause)
        return "\n".join("%3s %d dBuV" % row for row in rows) or "none", {"channels": rows}
    return "\n".join("%-15s %s" % (name, report[name]) for name in sorted(report)), report
