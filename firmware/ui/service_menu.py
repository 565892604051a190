"""Faults, the self-test and the factory reset."""

from firmware import overlay
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog


async def run(dialog: "Dialog") -> None:
    radio, say = dialog.radio, dialog.say
    items = (
        say("고장 목록", "Faults"),
        say("자체 시험", "Self-test"),
        say("초기화", "Factory reset"),
    )
    index = await dialog.choose(say("점검", "Service"), items)
    if index == 0:
        faults = overlay.load("firmware.ui.fault_view").names(radio)
        await dialog.tell(items[0], "\n".join(faults) or say("없음", "None"))
    elif index == 1:
        await radio.screen.show(
            [INVERTED + items[1], say("LED, 경보음, 릴레이", "LEDs, siren, relay")]
        )
        results = await overlay.load("firmware.self_test").run(radio, dialog.pause)
        words = {
            "ok": say("정상", "ok"),
            "failed": say("고장", "FAILED"),
            "absent": say("없음", "absent"),
        }
        rows = ["%s: %s" % (name, words[verdict]) for name, verdict, _ in results]
        await dialog.tell(items[1], "\n".join(rows))
    elif index == 2 and await dialog.confirm(say("모두 지울까요?", "Erase all?")):
        overlay.load("firmware.store.settings").factory_reset(radio)
