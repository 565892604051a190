"""Brings back the message of the alarm whose headline is on the standby screen."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    if entry := overlay.load("firmware.ui.standby").own_alarm(status):
        view, record = overlay.load("firmware.ui.alert_view"), entry.describe("alert")
        await dialog.tell(
            view.title(status, record), view.body(status, record, *status.company(entry))
        )
