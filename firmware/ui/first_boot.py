"""The questions of a new radio: language, region, alert stations. Back skips a question."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog") -> None:
    language = await dialog.choose("언어 Language", ("한국어", "English"))
    if language >= 0:
        await dialog.save({"language": ("ko", "en")[language]})
    await overlay.load("firmware.ui.region_menu").add(dialog)
    await dialog.open("station_menu")
    await dialog.save({"set_up": True})
