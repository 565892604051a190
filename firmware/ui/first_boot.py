"""The questions of a new radio: language, region, alert stations. Back skips a question."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    if "settings" in status.faults:
        # This radio is not new, and its first save ends the fault.
        await dialog.tell(
            "설정 파일 손상", "다시 설정해 주세요\nSettings damaged:\nplease set up again"
        )
    language = await dialog.choose("언어 Language", ("한국어", "English"))
    if language >= 0:
        await dialog.save({"language": ("ko", "en")[language]})
    await overlay.load("firmware.ui.region_menu").add(dialog, status)
    await dialog.open("station_menu")
    await dialog.save({"set_up": True})
