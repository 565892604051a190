"""An alert in words: event, place, issue time, duration, text, and the radio's own advice."""

from alertcodec.dates import KST_OFFSET_S, calendar, unix_time
from alertcodec.events import Event
from firmware.alerts.rules import MUTED, QUIET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.owner.status import Status


def title(status: "Status", record: dict) -> str:
    """`record` is as the journal has it."""
    if record["test"]:
        # An FM test frame carries a real event's code, which must not frighten anyone.
        return status.say("시험 방송", "TEST")
    name = Event(record["event"], record["text"]).name(status.english())
    return status.say("[훈련] ", "[DRILL] ") + name if record.get("drill") else name


def where(status: "Status", record: dict, place: str = "") -> str:
    say, regions = status.say, record["regions"]
    name = status.name(place or regions[0]) if regions else say("전국", "Nationwide")
    return name + say(" 외 %d곳", " +%d more") % (len(regions) - 1) if len(regions) > 1 else name


def body(
    status: "Status", record: dict, more_text: str = "", places: "Sequence[str]" = ("",)
) -> str:
    """The last two arguments are as `Policy.company` gives them."""
    say, reason = status.say, record["reason"]
    lines = [where(status, record, places[0])] + [status.name(place) for place in places[1:]]
    if MUTED in reason:
        lines.insert(0, say("무음: 소리 끈 재난", "Silent: class muted"))
    elif QUIET in reason:
        lines.insert(0, say("무음: 방해 금지 시간", "Silent: quiet hours"))
    if record["test"]:
        lines.insert(0, say("실제 상황이 아닙니다", "Not an emergency"))
    elif record["match"] == "neighbour":
        lines.insert(0, say("[인근 지역]", "[Nearby area]"))
    elif record["match"] == "outside":
        lines.insert(0, say("[다른 지역]", "[Elsewhere]"))
    minutes = record["duration_min"]
    duration = say("(%d분)", "for %d min") % minutes if minutes else ""
    if minutes and minutes % 60 == 0:
        duration = say("(%d시간)", "for %d h") % (minutes // 60)
    lines += [local_time(record["issued"]) + " " + duration, record["text"], more_text]
    if record.get("off_air") and not reason.startswith("all-clear"):
        lines.append(say("송출 중단 (해제 아님)", "No longer broadcast"))
    if record.get("advice"):
        if not (record["text"] or more_text):
            lines.append(say("방송을 들으세요", "Listen to the station"))
        # After the broadcast's own words, and never in their place
        lines += [say("[일반 행동 요령]", "[General advice]"), record["advice"]]
    return "\n".join(lines)


def local_time(iso: str | None) -> str:
    """Month, day and time in KST, from a record's UTC."""
    if not iso:
        return ""
    fields = [int(iso[:4])] + [int(iso[at : at + 2]) for at in (5, 8, 11, 14)]
    return "%d/%d %02d:%02d" % calendar(unix_time(*fields) + KST_OFFSET_S)[1:5]
