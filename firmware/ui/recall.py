"""Brings back the messages of the alarms behind the headline on the standby screen."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    for entry in overlay.load("firmware.ui.standby").own_alarms(status):
        view, record = overlay.load("firmware.ui.alert_view"), entry.describe("alert")
        body = view.body(status, record, *status.company(entry))
        if not await dialog.tell(view.title(status, record), body):
            return
