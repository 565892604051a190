"""The alerts in the log, one to a screen, newest first. Opening it puts out the alert LED."""

from firmware import overlay
from firmware.alerts.entry import ACTION_NAMES
from firmware.ui.buttons import OK, POWER, UP
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say = status.say
    actions.mark_log_read()
    title = say("경보 기록", "Alert log")
    marks = dialog.words("무시|△기록|◇시험|○알림|●경보", "ignored|△noted|◇test|○notice|●alarm")
    view = overlay.load("firmware.ui.alert_view")
    # Only one record is held. The log reads one way, so a step back starts from the top.
    record: dict = {}
    alerts, number, wanted = _alerts(status), 0, 1
    while True:
        for older in alerts if number < wanted else ():
            await dialog.pause(0)
            if older:
                record, number = older, number + 1
                if number == wanted:
                    break
        if not number:
            await dialog.tell(title, say("기록이 없습니다", "No alerts yet"))
            return
        action = marks[ACTION_NAMES.index(record["action"])]
        rows = [
            "%s%s\t%d%s" % (INVERTED, title, number, say(" (끝)", " (last)") * (number < wanted)),
            view.local_time(record["issued"] or record["time"]) + "\t" + action,
        ]
        rows += view.headline(status, record)
        key = await dialog.ask(rows + record["text"].split("\n")[:1])
        wanted = number
        if key == POWER:
            return
        if key == OK:
            await dialog.read(view.pages(dialog.display, status, record))
        elif key == UP:
            alerts, number, wanted = _alerts(status), 0, max(1, number - 1)
        else:
            wanted += 1


def _alerts(status: "Status") -> "Iterator[dict | None]":
    """Each alert once, as its latest record has it, and None for every other record."""
    updated: list[str] = []
    for record in status.log():
        if record["type"] in ("alert", "update"):
            key = record["key"]
            yield None if key in updated else record
            updated = [other for other in updated[-8:] if other != key]
            if record["type"] == "update":
                updated.append(key)
        else:
            yield None
