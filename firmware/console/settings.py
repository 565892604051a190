"""The commands that show and change settings."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.port import Console, Outcome
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status


async def get_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    settings = status.settings
    names = words or [row[0] for row in overlay.load("firmware.store.schema").SETTINGS]
    for name in names:
        if name not in settings:
            raise ValueError("there is no setting called " + name)
    text = "\n".join("%-18s %s" % (name, _words(settings[name])) for name in names)
    return text, {"settings": {name: settings[name] for name in names}}


async def set_command(
    words: list[str], console: "Console", status: "Status", actions: "Actions"
) -> "Outcome":
    if len(words) < 2:
        return None
    name, value = words[0].lower(), " ".join(words[1:])
    if name == "regions" and value != "none":
        return await overlay.load("firmware.console.regions").region_command(
            ["set", value], console, status, actions
        )
    actions.change({name: value})
    stored = status.settings[name]
    text, settings = "saved: %s %s" % (name, _words(stored)), status.settings
    elsewhere = (
        settings["source"][:2] == "fm" and settings["source"][3:] not in settings["alert_stations"]
    )
    if (
        name in ("source", "power")
        and settings["power"]
        and settings["alert_stations"]
        and elsewhere
    ):
        text += "\nFM alerts are not heard on this station; return_min limits the time"
    return text, {"settings": {name: stored}}


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return ",".join(value) or "none" if isinstance(value, tuple) else str(value)
