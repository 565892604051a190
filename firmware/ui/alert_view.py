"""An alert as pages: event, place, issue time, duration and text."""

from alertcodec.dates import KST_OFFSET_S, calendar, unix_time
from alertcodec.events import Event
from firmware import overlay
from firmware.alerts.rules import MUTED, QUIET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.owner.status import Status
    from firmware.ui.display import Display


def pages(
    display: "Display",
    status: "Status",
    record: dict,
    more_text: str = "",
    places: "Sequence[str]" = ("",),
) -> list[list[str]]:
    """`record` is as the journal has it. The rest is as `Policy.company` gives it."""
    say = status.say
    title, where = headline(status, record, places[0])
    lines = [where] + [status.name(place) for place in places[1:]]
    if MUTED in record["reason"]:
        lines.insert(0, say("무음: 소리 끈 재난", "Silent: class muted"))
    elif QUIET in record["reason"]:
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
    if record.get("off_air") and not record["reason"].startswith("all-clear"):
        lines.append(say("송출 중단 (해제 아님)", "No longer broadcast"))
    paginate = overlay.load("firmware.ui.layout").paginate
    return paginate(display, title, "\n".join(lines))


def headline(status: "Status", record: dict, place: str = "") -> tuple[str, str]:
    """What, and where."""
    say, regions = status.say, record["regions"]
    if record["test"]:
        # An FM test frame carries a real event's code, which must not frighten anyone.
        title = say("시험 방송", "TEST")
    else:
        english = not say("ko", "")
        title = Event(record["event"], record["text"]).name(english)
        if record.get("drill"):
            title = say("[훈련] ", "[DRILL] ") + title
    where = status.name(place or regions[0]) if regions else say("전국", "Nationwide")
    if len(regions) > 1:
        where += say(" 외 %d곳", " +%d more") % (len(regions) - 1)
    return title, where


def local_time(iso: str | None) -> str:
    """Month, day and time in KST, from a record's UTC."""
    if not iso:
        return ""
    fields = [int(iso[:4])] + [int(iso[at : at + 2]) for at in (5, 8, 11, 14)]
    return "%d/%d %02d:%02d" % calendar(unix_time(*fields) + KST_OFFSET_S)[1:5]
