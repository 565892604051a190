"""Faults, the self-test and the factory reset."""

from alertcodec.dates import KST_OFFSET_S, calendar
from firmware import overlay
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say = status.say
    title, *items = dialog.words(
        "점검|고장 목록|자체 점검|공장 초기화", "Service|Faults|Self-test|Factory reset"
    )
    index = await dialog.choose(title, items)
    title = items[index]
    if index == 0:
        faults = overlay.load("firmware.ui.fault_view").names(status)
        await dialog.tell(title, "\n".join(faults) or say("고장이 없습니다", "All is well"))
    elif index == 1:
        await _self_test(dialog, status, actions, title)
    elif index == 2 and await dialog.confirm(say("모두 지울까요?", "Erase all?")):
        try:
            actions.service().factory_reset()
        except OSError:
            await dialog.tell(title, say("지우지 못했습니다", "Could not erase"))


async def _self_test(dialog: "Dialog", status: "Status", actions: "Actions", title: str) -> None:
    steps = dialog.words(
        "빨간 불, 노란 불,|경보음, 릴레이,|스피커를|차례로 켭니다",
        "In turn: red LED,|yellow LED, siren,|relay and speaker",
    )
    await dialog.show([INVERTED + title] + steps)
    details = status.details()
    station, sent = details["station"], details["senders"].get(details["station"])
    results = await actions.service().self_test(dialog.wait)
    # In the order of the results, whose last is put into more words below.
    parts = dialog.words(
        "FM 튜너|RDS 신호|DMB 튜너|DMB 경보 신호|화면|자료 파일|저장 장치",
        "FM tuner|RDS signal|DMB tuner|DMB signal|Screen|Tables|Flash",
    )
    verdicts = dialog.words("정상|이상|없음", "ok|FAILED|absent")
    rows = [
        part + "\t" + verdicts[("ok", "failed", "absent").index(result[1])]
        for part, result in zip(parts, results)
    ]
    never, alert, test = dialog.words(
        "%s에서 경보나 시험을 받은 적이 없습니다|%s의 마지막 경보:|%s의 마지막 시험:",
        "No alert or test has ever come from %s|Last alert from %s:|Last test from %s:",
    )
    last = (never if not sent else test if sent[1] else alert) % station
    if sent:
        time = calendar(sent[0] * 60 + KST_OFFSET_S)[:5]
        last += "\n%d/%d/%d %02d:%02d" % time if sent[0] else " ?"
    if await dialog.tell(title, "\n".join(rows)):
        await dialog.tell(title, last)
