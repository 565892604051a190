"""The settings that have a label in the schema."""

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

# Value, Korean, English. One long string leaves nothing on the heap, as short ones would.
_WORDS = (
    ";ko|한국어|한국어;en|English|English;True|켜짐|On;False|꺼짐|Off;"
    "flood|호우·홍수|Rain, flood;storm|태풍·강풍|Storm;winter|대설·한파|Snow, cold;"
    "fire|화재·산불|Fire;land|산사태·화산|Landslide;dust|황사|Dust;"
    "heat|폭염|Heat;fog|안개|Fog;drought|가뭄|Drought;space|우주물체|Space debris;"
    "terror|테러|Terror;chemical|화학 사고|Chemical leak;pollution|오염|Pollution;"
    "disease|감염병|Disease;accident|대형 사고|Accident;utility|전기·통신·수도|Utilities;"
    "civil|사고·치안|Civil danger;information|안내|Information;other|기타|Other;"
)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say, settings = status.say, status.settings
    rows = overlay.load("firmware.store.schema").menu_rows()

    def word(name: str, value: object) -> str:
        if isinstance(value, tuple):
            return str(len(value))
        found = _WORDS.partition(";%s|" % value)[2].partition(";")[0]
        if found:
            return say(*found.split("|"))
        return ("%02d:00" if name.startswith("quiet_") else "%s") % value

    def label(row: tuple) -> str:
        return say(*row[3:]) + "\t" + word(row[0], settings[row[0]])

    def choice(value: object) -> str:
        box = dialog.box(value in settings[name]) if several else ""
        return box + word(name, value)

    index = 0
    while True:
        index = await dialog.choose(say("설정", "Settings"), rows, label, index)
        if index < 0:
            return
        name, _, allowed, korean, english = rows[index]
        several = isinstance(allowed, list)
        values = allowed[0] if several else (False, True) if allowed is bool else tuple(allowed)
        chosen = values.index(settings[name]) if settings[name] in values else 0
        while (chosen := await dialog.choose(say(korean, english), values, choice, chosen)) >= 0:
            value = values[chosen]
            if not several:
                await dialog.save({name: value})
                break
            ticked = [each for each in values if (each in settings[name]) != (each == value)]
            await dialog.save({name: ticked})
