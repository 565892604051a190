"""The everyday screen: clock, region, what is being watched, what is playing."""

from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.status import Status


def rows(status: "Status") -> list[str]:
    say, settings, minute = status.say, status.settings, status.minutes()[0]
    time = "%02d:%02d" % ((minute // 60 + 9) % 24, minute % 60) if minute else "--:--"
    state = say("음량 %d", "Volume %d") % settings["volume"] if settings["power"] else ""
    watching = " ".join(status.watching()).upper()
    return [
        time + "\t" + (state or say("대기", "Standby")),
        _place(status),
        say("감시 ", "Watch ") + watching
        if watching
        else INVERTED + say("경보 수신 불가", "NOT WATCHING"),
        _source(*status.tuned()),
        _marks(status),
    ]


def _place(status: "Status") -> str:
    regions, location = status.settings["regions"], status.location()
    if regions:
        more = "\t+%d" % (len(regions) - 1) if len(regions) > 1 else ""
        return status.name(regions[0]) + more
    if location:
        return "~" + status.name(location)
    return status.say("지역을 설정하세요", "Set your region")


def _source(source: str, rssi: int) -> str:
    if source == "fm:0.0":
        return "FM ..."
    return source.upper().replace(":", " ") + ("\t%d dB" % rssi if source[:2] == "fm" else "")


def _marks(status: "Status") -> str:
    say, fault = status.say, "\t※" if status.faults else ""
    if status.unread():
        return say("● 경보 기록 확인", "● Read the log") + fault
    if status.in_force():
        return say("△ 발령 중 %d건", "△ %d in force") % len(status.in_force()) + fault
    return say("※ 고장 있음", "※ Fault") if fault else ""
