"""An alert's action, by the table in docs/resident/behaviour.md and the owner's wishes."""

from micropython import const

from alertcodec.alert import INSIDE, ORDINARY, OUTSIDE, UNKNOWN
from alertcodec.alert import TEST as TEST_URGENCY
from firmware.alerts.entry import ALARM, ICON, NOTICE, TEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.alerts.entry import Entry

MUTED = const("class muted")
QUIET = const("quiet hours")
STEP_DOWN = const("step down")
_FM_LEVEL_2 = ("03", "06", "08", "0B", "0E", "11")  # 경계경보 2


def decide(entry: "Entry", settings: dict, hour: int | None) -> tuple[int, bool, str]:
    """The action, whether it makes a sound, and the reason. `hour` is local, if it is sure."""
    urgency, kind, match = entry.alert.urgency, entry.event.kind, entry.match
    if urgency == TEST_URGENCY:
        if match == INSIDE:
            return TEST, settings["audible_tests"], "test"
        return ICON, False, "test for another region"
    if match == OUTSIDE or (match != INSIDE and kind == "release"):
        return ICON, False, "for another region"
    silenced = _silenced(entry, settings, hour)
    if match != INSIDE:
        reason = "for a neighbouring region"
    elif kind == "release":
        reason = "all-clear"
    elif urgency == ORDINARY:
        reason = "ordinary priority"
    elif urgency == UNKNOWN and kind != "warning":
        reason = "watch or statement of unknown priority"
    elif silenced:
        return NOTICE, False, silenced
    else:
        return ALARM, True, "unknown priority" if urgency == UNKNOWN else "urgent"
    return NOTICE, not silenced, reason + "; " + silenced if silenced else reason


def _silenced(entry: "Entry", settings: dict, hour: int | None) -> str:
    """The setting that takes its sound, if any does."""
    alert, hazard = entry.alert, entry.event.hazard
    if entry.is_critical():
        return ""
    highest = alert.bearer == "dmb" and alert.priority == 3
    if hazard in settings["muted_classes"] and not (highest and hazard == "other"):
        return MUTED
    if hour is None or highest or alert.event in _FM_LEVEL_2:
        return ""
    # The sender's clock has to agree that it is night.
    sent = alert.issued // 3600 + 9 if alert.issued else hour
    start, end = settings["quiet_from"], settings["quiet_until"]
    return QUIET if max((hour - start) % 24, (sent - start) % 24) < (end - start) % 24 else ""
