"""The everyday radio: presets, and the DAB services of the ensemble in hand."""

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog

_MAX_PRESETS = const(6)


async def run(dialog: "Dialog") -> None:
    radio, say = dialog.radio, dialog.say
    presets, playing = radio.settings["presets"], radio.settings["source"]
    changed = [each for each in presets if each != playing]
    action = say("- %s 삭제", "- Forget %s")
    if playing not in presets:
        action, changed = say("+ %s 저장", "+ Store %s"), changed[1 - _MAX_PRESETS :] + [playing]
    items = [("", action % _label(playing))] + [(source, _label(source)) for source in presets]
    if radio.dab:
        items += await overlay.load("firmware.sources.dab_jobs").services(radio.dab, dialog.pause)
    index = await dialog.choose(say("라디오", "Radio"), items, lambda item: item[1])
    if index == 0:
        await dialog.save({"presets": changed})
    elif index > 0:
        radio.listen("source", items[index][0])
        radio.listen("power", True)


def _label(source: str) -> str:
    return source.upper().replace(":", " ")
