"""Scans the FM band, and lets the owner tick the stations that carry alerts."""

from micropython import const

from firmware import overlay
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog

_MAX_STATIONS = const(4)


async def run(dialog: "Dialog") -> None:
    radio, say = dialog.radio, dialog.say
    title = say("경보 방송국", "Alert stations")
    now = list(radio.settings["alert_stations"])
    if await dialog.choose(title, (say("검색", "Scan"), " ".join(now))) != 0:
        return
    await radio.screen.show([INVERTED + title, say("검색 중...", "Scanning...")])
    found = await overlay.load("firmware.scan").scan(radio, dialog.pause)
    names = {station["station"]: station["name"] for station in found if station["rds"]}
    if not names:
        await dialog.tell(title, say("RDS 방송이 없습니다", "No station with RDS"))
        return
    # Nothing on the air says which station carries alerts; the strongest is only a guess.
    stations = [station["station"] for station in found if station["rds"]]
    ticked = [station for station in now if station in names] or stations[:1]

    def label(station: str) -> str:
        if not station:
            return say("저장", "Save")
        return "%s%s %s" % ("■" if station in ticked else "□", station, names[station])

    index = 0
    while True:
        index = await dialog.choose(title, [""] + stations, label, index)
        if index <= 0:
            break
        station = stations[index - 1]
        if station in ticked:
            ticked.remove(station)
        elif len(ticked) < _MAX_STATIONS:
            ticked.append(station)
    if index == 0:
        await dialog.save({"alert_stations": ticked})
