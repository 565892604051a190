"""The alert state on flash: what has been handled, and the alarms that are in force.

JSON lines: a heading, then one line for each alarm.
"""

import json

from micropython import const

from alertcodec.alert import Alert
from firmware.entry import Entry
from firmware.rules import ALARM
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.radio import Radio

VERSION = const(1)
_NAME = "state.jsonl"
_ALERT_FIELDS = (
    "priority duration_min limit_s remember_s recurs digits replaces source channel note"
)
_ENTRY_FIELDS = "acknowledged reason age_ms left_ms bearers"
_LATER_FIELDS = "audible off_air released known_as"  # which release 0.1 did not write


def save(radio: "Radio") -> None:
    files.replace(_NAME, _lines(radio))
    radio.policy.unsaved = False


def load(radio: "Radio", resume: bool) -> None:
    try:
        for number, line in enumerate(files.lines(_NAME)):
            if number and not resume:
                raise ValueError("alarms not resumed after two crashes")
            (_read_alarm if number else _read_heading)(radio, json.loads(line))
    except (OSError, ValueError, LookupError, TypeError) as error:
        # An alarm that is still on the air then sounds once more, rather than not at all.
        radio.policy.handled.forget_running(ALARM)
        radio.health.report("state", repr(error))
    radio.fm.resume_alerts(radio.fm.decoder.reader)


def _lines(radio: "Radio") -> "Iterator[str]":
    policy = radio.policy
    yield json.dumps(
        {
            "version": VERSION,
            "unread": policy.unread,
            "untested_min": radio.health.untested_min,
            "handled": policy.handled.rows,
        }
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


def _read_heading(radio: "Radio", heading: dict) -> None:
    if heading["version"] != VERSION:
        raise ValueError("version %s" % heading["version"])
    radio.policy.handled.rows = [
        [str(key), int(action), bool(over), bool(recurs), int(left_s), int(match)]
        for key, action, over, recurs, left_s, match in heading["handled"]
    ]
    radio.policy.unread = bool(heading["unread"])
    radio.health.untested_min = int(heading["untested_min"])


def _read_alarm(radio: "Radio", stored: dict) -> None:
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
    entry.advise(radio.settings["language"] == "en")
    record = entry.describe("resumed")
    radio.policy.entries.append(entry)
    if bearer == "dmb":
        radio.dmb.carousel.resume(alert)
    radio.journal.record(record)
