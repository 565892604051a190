"""The alert state on flash: what has been handled, and the alarms that are in force.

JSON lines: a heading, then one line for each alarm.
"""

import json

from micropython import const

from alertcodec.alert import Alert
from firmware.alerts.entry import ALARM, Entry
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.alerts.policy import Policy

VERSION = const(1)
_NAME = "state.jsonl"
_ALERT_FIELDS = (
    "priority duration_min limit_s remember_s recurs digits replaces source channel note"
)
_ENTRY_FIELDS = "acknowledged reason age_ms left_ms bearers"
_LATER_FIELDS = "audible off_air released known_as"  # which release 0.1 did not write


def save(policy: "Policy", history: dict) -> None:
    """`history` is the `Watch`'s, and goes into the heading."""
    files.replace(_NAME, _lines(policy, history))
    policy.unsaved = False


def load(policy: "Policy", history: dict, english: bool, with_alarms: bool) -> str:
    """Returns what was wrong with the file, if anything."""
    try:
        for number, line in enumerate(files.lines(_NAME)):
            if not number:
                _read_heading(policy, history, json.loads(line))
            elif with_alarms:
                _resume(policy.entries, _read_alarm(json.loads(line), english))
            else:
                raise ValueError("alarms not resumed after two crashes")
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        # An alarm that is still on the air then sounds once more, rather than not at all.
        policy.handled.forget_running(ALARM)
        return repr(error)
    return ""


def _lines(policy: "Policy", history: dict) -> "Iterator[str]":
    yield json.dumps(
        dict(
            history,
            version=VERSION,
            unread=policy.unread,
            missed=policy.missed,
            handled=policy.handled.rows,
        )
    )
    for entry in policy.entries:
        if entry.action == ALARM:
            alert = entry.alert
            stored = {name: getattr(alert, name) for name in _ALERT_FIELDS.split()}
            for name in _ENTRY_FIELDS.split() + _LATER_FIELDS.split():
                stored[name] = getattr(entry, name)
            stored["alert"] = (alert.bearer, alert.key, alert.event, alert.urgency)
            stored["content"] = (entry.regions, alert.issued, entry.text)
            stored["match"] = (entry.match, entry.mask, entry.place)
            yield json.dumps(stored)


def _read_heading(policy: "Policy", history: dict, heading: dict) -> None:
    if heading["version"] != VERSION:
        raise ValueError("version %s" % heading["version"])
    policy.handled.rows = [
        [str(key), int(action), bool(over), bool(recurs), int(left_s), int(match)]
        for key, action, over, recurs, left_s, match in heading["handled"]
    ]
    policy.unread = bool(heading["unread"])
    history["untested_min"] = int(heading["untested_min"])
    # Release 0.1 wrote neither of these.
    for station, (minute, test) in heading.get("senders", {}).items():
        history["senders"][station] = int(minute), bool(test)
    if heading.get("missed"):
        key, event, issued, drill, reason = heading["missed"]
        policy.missed = [str(key), str(event), issued, bool(drill), str(reason)]


def _resume(entries: list[Entry], entry: Entry) -> None:
    for other in entries:  # those that have joined share one list
        alike = (other.age_ms, other.bearers) == (entry.age_ms, entry.bearers)
        if alike and other.event.same_as(entry.event):
            entry.bearers = other.bearers
    entries.append(entry)


def _read_alarm(stored: dict, english: bool) -> Entry:
    bearer, key, event, urgency = stored["alert"]
    regions, issued, text = stored["content"]
    alert = Alert(bearer, key, event, urgency, tuple(regions), issued, text)
    for name in _ALERT_FIELDS.split():
        setattr(alert, name, stored[name])
    entry = Entry(alert, *stored["match"])
    for name in _ENTRY_FIELDS.split():
        setattr(entry, name, stored[name])
    entry.action, entry.audible, entry.resumed = ALARM, True, True
    for name in _LATER_FIELDS.split():
        setattr(entry, name, stored.get(name, getattr(entry, name)))
    entry.released = tuple(entry.released)
    entry.advise(english)
    entry.describe("resumed")  # damage shows here, rather than at every start
    return entry
