"""The everyday screen: clock, region, what is watched and playing, and an alarm's headline."""

from alertcodec.alert import INSIDE
from alertcodec.events import Event
from firmware import overlay
from firmware.alerts.entry import ALARM, Entry
from firmware.alerts.rules import MUTED, QUIET
from firmware.ui.buttons import DOWN, OK, UP
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.status import Status


def rows(status: "Status", shortcuts: dict[int, str], warning: bool) -> list[str]:
    """`shortcuts` is filled with the menu that each key is to open, as the rows offer it."""
    say, settings = status.say, status.settings
    if warning:
        shortcuts[OK] = "return_menu"
        title, *words, offer = say(
            "다른 방송국|FM 경보를|받지 못합니다|OK: 자동 복귀 설정",
            "Another station|FM alerts|are not heard|OK: return later",
        ).split("|")
        return [offer if settings["large_type"] else INVERTED + title] + words + ["", offer]
    minute = status.minutes()[0]
    time = "%02d:%02d" % ((minute // 60 + 9) % 24, minute % 60) if minute else "--:--"
    state = say("음량 %d", "Volume %d") % settings["volume"] if settings["power"] else ""
    top = time + "\t" + (state or say("대기", "Standby"))
    watching, marks = _watching(status), _marks(status)
    if status.is_new():
        shortcuts[OK], marks = "first_boot", say("OK: 설정 시작", "OK: set up")
    if alarm := headline(status, shortcuts):
        return [watching if settings["large_type"] else top] + alarm + [watching, marks]
    if settings["large_type"]:  # only the first three rows show
        return [marks or _place(status), top if state else time, watching]
    return [top, _place(status), watching, _source(*status.tuned()), marks]


def own_alarms(status: "Status") -> list[Entry]:
    """Those in force that have sounded, would have but for a setting, or follow one that has.

    The gravest is first, and those that have joined it are left out.
    """
    alarms = [
        entry
        for entry in status.in_force()
        if entry.action == ALARM
        or (
            entry.match == INSIDE
            and entry.event.kind != "release"
            and any(word in entry.reason for word in (MUTED, QUIET, "step down"))
        )
    ]
    found: list[Entry] = []
    for entry in sorted(alarms, key=Entry.rank, reverse=True):
        if not any(entry.bearers is other.bearers or entry.alert.recurs for other in found):
            found.append(entry)
    return found


def headline(status: "Status", shortcuts: dict[int, str]) -> list[str]:
    """Two rows on the alarm that is in force or unread, if there is one."""
    alarms, missed = own_alarms(status), status.missed()
    entry = alarms[0] if alarms else None
    if not (entry or missed):
        return []
    outcome = overlay.load("firmware.ui.outcome")
    if entry:
        event, drill, menu = entry.event, entry.drill, "recall"
        state = outcome.words(status, "padding" * entry.off_air)
    else:
        event, drill, menu = Event(missed[1]), missed[3], "log_menu"
        state = outcome.words(status, missed[4] or "unknown")
    shortcuts[UP] = shortcuts[DOWN] = menu
    english = status.english()
    name = event.headline(english) if status.settings["large_type"] else event.name(english)
    name = status.say("[훈련] ", "[DRILL] ") * drill + name
    more = "\t+%d" % (len(alarms) - 1) if len(alarms) > 1 else ""
    return [INVERTED + name + more, state + status.say("\t▼ 보기", "\t▼ Read")]


def _watching(status: "Status") -> str:
    say, bearers = status.say, " ".join(status.watching()).upper()
    if not bearers:
        return INVERTED + say("경보 수신 불가", "NOT WATCHING")
    lost = status.settings["alert_stations"] and "FM" not in bearers
    return say("감시 ", "Watch ") + bearers + (say("\tFM 불가", "\tno FM") if lost else "")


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
