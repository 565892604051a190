"""Offers to go back to the alert station by itself, after a while on another."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MINUTES = (30, 60, 120, 0)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    title, after, never = dialog.words(
        "경보 방송국 복귀|%d분 뒤|돌아가지 않음", "Back to alerts|After %d min|Never"
    )
    now = status.settings["return_min"]
    index = await dialog.choose(
        title,
        _MINUTES,
        lambda minutes: dialog.box(minutes == now) + (after % minutes if minutes else never),
    )
    if index >= 0:
        await dialog.save({"return_min": _MINUTES[index]})
