"""The commands about the console and the board themselves."""

from firmware import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


async def version_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    return "Bongsu " + VERSION, {"version": VERSION}


async def json_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if words not in (["on"], ["off"]):
        return None
    console.json = words == ["on"]
    return "ok", {}


async def reboot_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    await console.write("restarting", {"type": "reply", "command": "reboot", "ok": True})
    actions.service().restart()
    return None


async def reset_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if words == ["confirm"]:
        # The restart leaves no time to reply. If the flash refuses, an error follows.
        await console.write("erasing", {"type": "reply", "command": "reset", "ok": True})
        actions.service().factory_reset()
    return None
