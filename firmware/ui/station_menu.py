"""Scans the FM band, and lets the owner tick the stations that carry alerts."""

from micropython import const

from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MAX_STATIONS = const(4)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say = status.say
    title = say("경보 방송국", "Alert stations")
    now = status.settings["alert_stations"]
    choices = dialog.words("방송국 검색|%s 유지", "Scan for stations|Keep %s")
    choices[1] %= ", ".join(now)
    if await dialog.choose(title, choices) != 0:
        return
    await dialog.show([INVERTED + title, say("검색 중...", "Scanning...")])
    found = await actions.service().scanner().scan(dialog.wait)
    names = {station["station"]: station["name"] for station in found if station["rds"]}
    if not names:
        advice = say(
            "RDS 방송이 없습니다. 안테나를 확인하세요", "No RDS station. Check the antenna"
        )
        await dialog.tell(title, advice)
        return
    # Nothing on the air says which station carries alerts; the strongest is only a guess.
    stations = [""] + [station["station"] for station in found if station["rds"]]
    del found
    ticked = [station for station in now if station in names] or stations[1:2]

    def label(station: str) -> str:
        if station:
            return dialog.box(station in ticked) + station + " " + names[station]
        return (
            say("이대로 저장", "Save these")
            if ticked
            else say("하나 이상 고르세요", "Tick one or more")
        )

    index = 0
    while (index := await dialog.choose(title, stations, label, index)) >= 0:
        station = stations[index]
        if station in ticked:
            ticked.remove(station)
        elif station and len(ticked) < _MAX_STATIONS:
            ticked.append(station)
        elif ticked and not station:
            await dialog.save({"alert_stations": ticked})
            return
