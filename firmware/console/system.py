"""The commands about the console and the board themselves."""

from firmware import board, overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.commands import Outcome
    from firmware.console.port import Console


async def json_command(console: "Console", words: list[str]) -> "Outcome":
    if words not in (["on"], ["off"]):
        return None
    console.json = words == ["on"]
    return "ok", {}


async def reboot_command(console: "Console", words: list[str]) -> "Outcome":
    await console.write("restarting", {"type": "reply", "command": "reboot", "ok": True})
    console.radio.journal.flush()
    board.restart()
    return None


async def reset_command(console: "Console", words: list[str]) -> "Outcome":
    if words == ["confirm"]:
        # The restart leaves no time to reply. If the flash refuses, an error follows.
        await console.write("erasing", {"type": "reply", "command": "reset", "ok": True})
        overlay.load("firmware.store.settings").factory_reset(console.radio)
    return None
