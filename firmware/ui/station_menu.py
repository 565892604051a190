"""Scans the FM band, and lets the owner tick the stations that carry alerts."""

from micropython import const

from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MAX_STATIONS = const(4)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    now = status.settings["alert_stations"]
    title, *choices = dialog.words(
        "경보 방송국|방송국 검색|%s 유지", "Alert stations|Scan for stations|Keep %s"
    )
    choices[1] %= ", ".join(now) or "-"
    if await dialog.choose(title, choices) == 0:
        ticked = await pick(dialog, actions, title, now)
        if ticked:
            await dialog.save({"alert_stations": ticked})


async def pick(
    dialog: "Dialog", actions: "Actions", title: str, now: "Sequence[str]"
) -> list[str]:
    """The ticked stations, or none. Those of `now` start ticked, or else the best guesses."""
    say = dialog.say
    await dialog.show([INVERTED + title, say("검색 중...", "Scanning...")])
    found = await actions.service().scanner().scan(dialog.wait)
    found = sorted((each for each in found if each["rds"]), key=lambda each: each["suggestion"])
    if not found:
        advice = say(
            "RDS 방송이 없습니다. 안테나를 확인하세요. 모노 방송의 RDS는 받지 못합니다",
            "No RDS station. Check the antenna. This tuner gets RDS only from stereo stations",
        )
        await dialog.tell(title, advice)
        return []
    ticked = [station for station in now if any(each["station"] == station for each in found)]
    likely = [each["station"] for each in found if each["evidence"] != "rds"]
    ticked = ticked or likely[:_MAX_STATIONS] or [found[0]["station"]]

    def label(each: dict) -> str:
        if each:
            heard = say("\t경보", "\talerts") * (each["evidence"] == "alert")
            return dialog.box(each["station"] in ticked) + "%(station)s %(name)s" % each + heard
        return (
            say("이대로 저장", "Save these")
            if ticked
            else say("하나 이상 고르세요", "Tick one or more")
        )

    items: list[dict] = [{}] + found
    index = 0
    title = say("추천순 (추정)", "Best guesses")
    while (index := await dialog.choose(title, items, label, index)) >= 0:
        station = items[index].get("station")
        if station in ticked:
            ticked.remove(station)
        elif station and len(ticked) < _MAX_STATIONS:
            ticked.append(station)
        elif ticked and not station:
            return ticked
    return []
