"""The command that shows and loads the transmitter table."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


async def tii_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    table, step = overlay.load("firmware.store.transmitters"), words[0] if words else ""
    if step == "add" and len(words) > 1:
        table.add(words[1:])
    elif step in ("begin", "save", "clear"):
        getattr(table, step)()
    elif step:
        return None
    if step in ("begin", "add"):
        return "ok", {}
    actions.apply(("tii_table",))
    rows, heard = table.count_rows(), status.details()["transmitter"]
    text = "%d rows; transmitter %s" % (rows, "%d:%d" % heard if heard else "unknown")
    return text, {"rows": rows, "transmitter": heard}
