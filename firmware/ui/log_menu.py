"""The alerts in the log, newest first. Opening it puts out the alert LED."""

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog

_BATCH = const(7)
_MARKS = {"alarm": "●", "notice": "○", "test": "◇"}


async def run(dialog: "Dialog") -> None:
    radio, say = dialog.radio, dialog.say
    radio.mark_log_read()
    skip = 0
    while True:
        labels = await _labels(dialog, skip)
        if not labels:
            await dialog.tell(
                say("경보 기록", "Alert log"), say("기록이 없습니다", "No more alerts")
            )
            return
        index = 0
        while 0 <= index < _BATCH:
            index = await dialog.choose(say("경보 기록", "Alert log"), labels, str, index)
            if 0 <= index < _BATCH:
                await _read(dialog, skip + index)
        if index < 0:
            return
        skip += _BATCH


async def _labels(dialog: "Dialog", skip: int) -> list[str]:
    found = await _alerts(dialog, skip, _BATCH + 1, ("action", "event"))
    await dialog.pause(0)
    event_name = overlay.load("alertcodec.event_names").event_name
    english = not dialog.say("ko", "")
    labels = [
        _MARKS.get(record["action"], "△") + event_name(record["event"], english)
        for record in found[:_BATCH]
    ]
    return labels + [dialog.say("이전 기록...", "Older...")] * (len(found) > _BATCH)


async def _read(dialog: "Dialog", number: int) -> None:
    for record in await _alerts(dialog, number, 1, ()):
        pages = await overlay.load("firmware.ui.alert_view").pages(dialog.radio, record)
        await dialog.read(pages)


async def _alerts(dialog: "Dialog", skip: int, count: int, fields: tuple) -> list[dict]:
    """Each alert once, as its latest record has it; only `fields` of it, if any are named."""
    found: list[dict] = []
    updated: list[str] = []
    for record in overlay.load("firmware.store.log").newest_first(dialog.radio.journal):
        await dialog.pause(0)
        if record["type"] not in ("alert", "update"):
            continue
        key = record["key"]
        if key not in updated:
            skip -= 1
            if skip < 0:
                found.append({name: record[name] for name in fields} or record)
            if len(found) == count:
                break
        updated = [other for other in updated[-8:] if other != key]
        if record["type"] == "update":
            updated.append(key)
    return found
