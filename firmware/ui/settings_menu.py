"""The settings that have a label in the schema."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.ui.dialog import Dialog

_WORDS = {
    "ko": ("한국어", "한국어"),
    "en": ("English", "English"),
    "True": ("켬", "On"),
    "False": ("끔", "Off"),
    "flood": ("호우·홍수", "Rain, flood"),
    "storm": ("태풍·강풍", "Storm"),
    "winter": ("대설·한파", "Snow, cold"),
    "fire": ("화재·산불", "Fire"),
    "land": ("산사태·화산", "Landslide"),
    "dust": ("황사", "Dust"),
    "civil": ("사고·치안", "Civil danger"),
    "information": ("안내", "Information"),
    "other": ("기타", "Other"),
}


async def run(dialog: "Dialog") -> None:
    say, settings = dialog.say, dialog.radio.settings
    rows = [row for row in overlay.load("firmware.schema").SETTINGS if len(row) > 3]

    def word(value: "Any") -> str:
        return say(*_WORDS[str(value)]) if str(value) in _WORDS else str(value)

    def label(row: tuple) -> str:
        value = settings[row[0]]
        return "%s\t%s" % (say(*row[3:]), len(value) if isinstance(value, tuple) else word(value))

    index = 0
    while True:
        index = await dialog.choose(say("설정", "Settings"), rows, label, index)
        if index < 0:
            return
        name, _, allowed, korean, english = rows[index]
        if isinstance(allowed, list):
            await _tick_some(dialog, say(korean, english), name, allowed[0], word)
            continue
        values = (False, True) if allowed is bool else tuple(allowed)
        title = say(korean, english)
        chosen = await dialog.choose(title, values, word, values.index(settings[name]))
        if chosen >= 0:
            await dialog.save({name: values[chosen]})


async def _tick_some(dialog: "Dialog", title: str, name: str, values: tuple, word: "Any") -> None:
    settings, index = dialog.radio.settings, 0

    def label(value: str) -> str:
        return ("■" if value in settings[name] else "□") + word(value)

    while True:
        index = await dialog.choose(title, values, label, index)
        if index < 0:
            return
        ticked = [each for each in values if (each in settings[name]) != (each == values[index])]
        await dialog.save({name: ticked})
