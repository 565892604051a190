"""The command that shows what the Si468x does, so that its owner can report it."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.commands import Outcome
    from firmware.console.port import Console


async def dab_command(console: "Console", words: list[str]) -> "Outcome":
    radio = console.radio
    dab = radio.dab
    if words not in ([], ["services"], ["scan"]):
        return None
    if not dab:
        return radio.dab_state, {"state": radio.dab_state}
    if words == ["services"]:
        rows = await overlay.load("firmware.sources.dab_jobs").services(dab, console.pause)
        return "\n".join("%s  %s" % row for row in rows) or "none", {"services": rows}
    if words:
        rows = await overlay.load("firmware.sources.dab_jobs").channels(dab, console.pause)
        return "\n".join("%3s %d dBuV" % row for row in rows) or "none", {"channels": rows}
    report = dict(dab.report)
    report.update(report.pop("replies", {}))
    report.update(
        {
            "state": radio.dab_state,
            "channel": dab.channel,
            "fibs_delivered": dab.delivers_fibs,
            "fig_5_2_heard": radio.dmb.silent_ms >= 0,
            "replies_lost": dab.chip.lost,
            "last_reply": dab.chip.raw.hex(),
        }
    )
    return "\n".join("%-15s %s" % (name, report[name]) for name in sorted(report)), report
