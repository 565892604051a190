"""A change of settings: checked, then saved, and only then applied."""

import asyncio

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio


async def change(radio: "Radio", changes: "dict[str, Any]") -> None:
    """Raises ValueError or OSError, and then nothing has changed."""
    rows = [row for row in overlay.load("firmware.schema").SETTINGS if row[0] in changes]
    await asyncio.sleep_ms(0)
    check = overlay.load("firmware.setting_values").check
    changes = {name: check(rows, name, changes[name]) for name in changes}
    del check
    await asyncio.sleep_ms(0)
    changed = dict(radio.settings)
    changed.update(changes)
    try:
        overlay.load("firmware.store.settings").save(changed, "settings" in radio.health.faults)
    except OSError as error:
        radio.health.report("flash", repr(error))
        raise
    radio.settings.update(changes)
    radio.health.clear("settings")
    if "regions" in changes or "travel" in changes:
        radio.dispatcher.set_regions()
    kinds = [name.split("_")[0] for name in changes]
    if "fm" in kinds or "alert_stations" in changes:
        radio.fm.configure()
        radio.feed.rds = radio.feed.frames = None
    if "dab" in kinds and radio.dab:
        radio.dab.restart()
    if "tii" in kinds and radio.feed.locator:
        radio.feed.locator.locate()
    radio.outputs.refresh()
    radio.screen.wake()
