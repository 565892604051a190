"""The alerts in the log, one to a screen, newest first. Opening it puts out the alert LED."""

from micropython import const

from firmware import overlay
from firmware.alerts.entry import ACTION_NAMES
from firmware.ui.buttons import DOWN, OK, POWER, UP
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_RECENT = const(12)  # more than can be in force at once


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    actions.mark_log_read()
    # Only one alert's rows are held. The log reads one way, so a step back starts from the top.
    alerts, number, key = _alerts(status), 1, 0
    rows = await _skip(dialog, status, alerts, 1, _rows)
    if not rows:
        await dialog.tell(*dialog.words("경보 기록|기록이 없습니다", "Alert log|No alerts yet"))
    last = ""
    while rows and key != POWER:
        key = await dialog.ask(["%s%s\t%d%s" % (INVERTED, rows[0], number, last)] + rows[1:])
        if key == DOWN:
            older = await _skip(dialog, status, alerts, 1, _rows)
            rows, number = older or rows, number + bool(older)
            last = "" if older else status.say(" (끝)", " (last)")
        elif key != POWER:
            alerts, number, last = _alerts(status), max(1, number - (key == UP)), ""
            if key == OK:
                message = await _find_message(dialog, status, number)
                await dialog.tell(message[0], message.pop())
            rows = await _skip(dialog, status, alerts, number, _rows)


async def _skip(
    dialog: "Dialog", status: "Status", alerts: "Iterator", count: int, describe: "Callable"
) -> list[str]:
    """Describe the alert that is `count` further on, if there is one."""
    for record in alerts:
        count -= bool(record)
        if not count:
            words = describe(status, record)
            record.clear()  # the log's reader still holds it
            return words
        await dialog.pause(0)  # a long way takes seconds, and alerts may not wait
    return []


async def _find_message(dialog: "Dialog", status: "Status", number: int) -> list[str]:
    """Title and body. The log's reader is gone again before they are laid out."""

    def describe(status: "Status", record: dict) -> list[str]:
        view = overlay.load("firmware.ui.alert_view")
        return [view.title(status, record), view.body(status, record)]

    return await _skip(dialog, status, _alerts(status), number, describe) or ["", "?"]


def _rows(status: "Status", record: dict) -> list[str]:
    reason = record["ended"]
    for entry in status.in_force():
        if entry.alert.key == record["key"] and not entry.off_air:
            reason = ""  # perhaps back on the air
    state = overlay.load("firmware.ui.outcome").words(status, reason)
    marks = status.say("무시|△기록|◇시험|○알림|●경보", "skip|noted|test|notice|alarm")
    mark = marks.split("|")[ACTION_NAMES.index(record["action"])]
    view = overlay.load("firmware.ui.alert_view")
    return [
        state,
        view.title(status, record),
        view.local_time(record["issued"] or record["time"]) + "\t" + mark,
        view.where(status, record),
        record["text"][:20].split("\n")[0],
    ]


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
