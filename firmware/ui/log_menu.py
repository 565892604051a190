"""The alerts in the log, one to a screen, newest first. Opening it puts out the alert LED."""

from micropython import const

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

_RECENT = const(12)  # more than can be in force at once


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    actions.mark_log_read()
    say = status.say
    # Only one alert is held, in words. The log reads one way, so a step back starts from the top.
    alerts, number, wanted = _alerts(status), 0, 1
    rows: list[str] = []
    while True:
        for record in alerts if number < wanted else ():
            await dialog.pause(0)  # a long way takes seconds, and alerts may not wait
            number += bool(record)
            if record and number == wanted:
                rows, body = _describe(status, record)
                record.clear()
                break
        if not number:
            await dialog.tell(
                *dialog.words("경보 기록|기록이 없습니다", "Alert log|No alerts yet")
            )
            return
        last = say(" (끝)", " (last)") * (number < wanted)
        key = await dialog.ask(["%s%s\t%d%s" % (INVERTED, rows[0], number, last)] + rows[1:])
        wanted = number
        if key == POWER:
            return
        if key == OK:
            await dialog.tell(rows[1], body)
        elif key == UP:
            alerts, number, wanted = _alerts(status), 0, max(1, number - 1)
        else:
            wanted += 1


def _describe(status: "Status", record: dict) -> tuple[list[str], str]:
    """The rows of its screen, and the body of its pages."""
    reason = record["ended"]
    for entry in status.in_force():
        if entry.alert.key == record["key"] and not entry.off_air:
            reason = ""  # perhaps back on the air
    state = overlay.load("firmware.ui.outcome").words(status, reason)
    marks = status.say("무시|△기록|◇시험|○알림|●경보", "ignored|△noted|◇test|○notice|●alarm")
    mark = marks.split("|")[ACTION_NAMES.index(record["action"])]
    view = overlay.load("firmware.ui.alert_view")
    return [
        mark,
        view.title(status, record),
        view.local_time(record["issued"] or record["time"]) + "\t" + state,
        view.where(status, record),
        record["text"][:40].split("\n")[0],
    ], view.body(status, record)


def _alerts(status: "Status") -> "Iterator[dict | None]":
    """Each alert once, as its latest record has it and with how it `ended`; else None."""
    updated: list[str] = []
    ends: list[tuple[str, str]] = []
    for record in status.log():
        kind, key = record["type"], record.get("key", "")
        if kind in ("alert", "update") and key not in updated:
            record["ended"] = dict(ends).get(key, "unknown")
            yield record
        else:
            yield None
        if kind == "end":
            ends = [(key, record["reason"])] + ends[:_RECENT]  # so that the latest counts
        elif kind in ("alert", "update"):
            updated = [other for other in updated[-_RECENT:] if other != key]
            updated += [key] * (kind == "update")
            ends = [end for end in ends if end[0] != key]
