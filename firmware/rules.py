"""Which action an alert calls for: the table in docs/behaviour.md, and the owner's wishes."""

from micropython import const

from alertcodec.alert import FORCED, INSIDE, ORDINARY, OUTSIDE, UNKNOWN
from alertcodec.alert import TEST as TEST_URGENCY
from alertcodec.events import ALL_CLEAR, Event, event_class, is_watch_or_statement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.alert import Alert

IGNORED = const(0)
ICON = const(1)
TEST = const(2)
NOTICE = const(3)
ALARM = const(4)
ACTION_NAMES = ("ignored", "icon", "test", "notice", "alarm")


def is_critical(alert: "Alert") -> bool:
    return alert.urgency == FORCED or Event(alert.event).critical


def decide(alert: "Alert", match: int, settings: dict, hour: int | None) -> tuple[int, bool, str]:
    """The action, whether it makes a sound, and the reason. `hour` is local, if known."""
    if alert.urgency == TEST_URGENCY:
        if match == INSIDE:
            return TEST, settings["audible_tests"], "test"
        return ICON, False, "test for another region"
    if match == OUTSIDE:
        return ICON, False, "for another region"
    hushed = "" if is_critical(alert) else _hushed(alert, settings, hour)
    if match != INSIDE:
        return NOTICE, not hushed, "for a neighbouring region"
    if alert.event == ALL_CLEAR:
        return NOTICE, True, "all-clear"
    if alert.urgency == ORDINARY:
        return NOTICE, not hushed, "ordinary priority"
    if alert.urgency == UNKNOWN and is_watch_or_statement(alert.event):
        return NOTICE, not hushed, "watch or statement of unknown priority"
    if hushed:
        return NOTICE, False, hushed
    return ALARM, True, "unknown priority" if alert.urgency == UNKNOWN else "urgent"


def _hushed(alert: "Alert", settings: dict, hour: int | None) -> str:
    if event_class(alert.event) in settings["muted_classes"]:
        return "class muted"
    start, end = settings["quiet_from"], settings["quiet_until"]
    return "quiet hours" if hour is not None and (hour - start) % 24 < (end - start) % 24 else ""
