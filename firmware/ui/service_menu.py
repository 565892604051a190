"""Faults, the self-test and the factory reset."""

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
        await _self_test(dialog, actions, title)
    elif index == 2 and await dialog.confirm(say("모두 지울까요?", "Erase all?")):
        try:
            actions.service().factory_reset()
        except OSError:
            await dialog.tell(title, say("지우지 못했습니다", "Could not erase"))


async def _self_test(dialog: "Dialog", actions: "Actions", title: str) -> None:
    steps = dialog.words(
        "빨간 불, 노란 불,|경보음, 릴레이를|차례로 켭니다",
        "In turn: red LED,|yellow LED, siren|and relay",
    )
    await dialog.show([INVERTED + title] + steps)
    results = await actions.service().self_test(dialog.wait)
    # In the order of the results, which are in English.
    parts = dialog.words(
        "FM 튜너|FM 경보 수신|DMB 튜너|DMB 경보 수신|화면|자료 파일|저장 장치", ""
    )
    verdicts = dialog.words("정상|이상|없음", "ok|FAILED|absent")
    rows = [
        "%s\t%s"
        % (parts[index] if parts[0] else name, verdicts[("ok", "failed", "absent").index(verdict)])
        for index, (name, verdict, _) in enumerate(results)
    ]
    await dialog.tell(title, "\n".join(rows))
