"""The everyday radio: presets, and the DAB services of the ensemble in hand."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MAX_PRESETS = const(6)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say = status.say
    presets, playing = status.settings["presets"], status.settings["source"]
    changed = [each for each in presets if each != playing]
    action = say("- %s 삭제", "- Forget %s")
    if playing not in presets:
        action, changed = say("+ %s 저장", "+ Store %s"), changed[1 - _MAX_PRESETS :] + [playing]
    items = [("", action % _label(playing))] + [(source, _label(source)) for source in presets]
    items += await actions.service().dab_questions().services(dialog.pause)
    index = await dialog.choose(say("라디오", "Radio"), items, lambda item: item[1])
    if index == 0:
        await dialog.save({"presets": changed})
    elif index > 0:
        actions.listen("source", items[index][0])
        actions.listen("power", True)


def _label(source: str) -> str:
    return source.upper().replace(":", " ")
