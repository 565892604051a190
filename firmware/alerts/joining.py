"""Keeps one event from making the same noise twice (docs/resident/behaviour.md).

Loaded when a new alert meets some that are in force, or is for a neighbouring region.
"""

from micropython import const

from alertcodec.alert import FORCED, NEIGHBOUR
from firmware.alerts.entry import ALARM, NOTICE, without_id

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.alerts.entry import Entry
    from firmware.alerts.handled import Handled

_SAME_EVENT_S = const(600)


def join(new: "Entry", others: "list[Entry]", handled: "Handled", ended: list) -> bool:
    """Let it share the age and the acknowledgement of an alert that has told of it already.

    `ended` is what it ends. To lift an alert is news, however like an earlier message it is,
    and so is a warning that takes the place of its all-clear.
    """
    renewed = any(new.event.code in other.event.ends.split() for other, _ in ended)
    apart = new.acknowledged or renewed or (ended and new.event.ends)
    stem = new.alert.key[: new.alert.key.rfind(":") + 1]  # "bearer:id:", where there are ids
    reused_id = stem.count(":") > 1 and any(other.alert.key.startswith(stem) for other in others)
    for other in () if apart else others:
        again = new.alert.bearer == other.alert.bearer and not new.alert.recurs
        if _is_covered(new, other) and (
            _is_sent_again(new, other) and not reused_id if again else _is_relayed(new, other)
        ):
            new.reason += "; joins the %s alert" % other.alert.bearer
            if again and other.acknowledged and new.text not in ("", other.text):
                new.action, new.audible = NOTICE, False  # the owner has yet to see these words
                return True
            new.age_ms, new.acknowledged = other.age_ms, other.acknowledged
            new.audible = new.audible and other.audible
            other.bearers += new.bearers * (not (again or new.alert.recurs))
            new.bearers = other.bearers
            return True
    _chime_once(new, others, handled)
    return False


def _chime_once(new: "Entry", others: "list[Entry]", handled: "Handled") -> None:
    """One storm crosses many neighbouring districts."""
    if new.match != NEIGHBOUR or not new.audible:
        return
    codes = [new.event.code] + new.event.twins.split()
    alarms = [other for other in others if other.action == ALARM and not other.is_spent()]
    if any(alarm.event.code in codes for alarm in alarms):
        new.audible, new.reason = False, new.reason + "; no chime during its alarm"
    elif any(handled.recall("chime:" + code)[0] >= 0 for code in codes):
        new.audible, new.reason = False, new.reason + "; has chimed already"
    else:
        handled.note("chime:" + codes[0], _SAME_EVENT_S)


def _is_sent_again(new: "Entry", running: "Entry") -> bool:
    """On one bearer, anything else is another event, an aftershock say."""
    first, second = new.alert, running.alert
    if first.issued != second.issued or (first.priority or 0) > (second.priority or 0):
        return False
    return bool(first.issued) or without_id(first.key) == without_id(second.key)


def _is_relayed(new: "Entry", running: "Entry") -> bool:
    first, second = new.alert, running.alert
    if first.bearer in running.bearers and not first.recurs:
        return False
    if running.acknowledged and first.urgency == FORCED > second.urgency:
        return False
    if first.issued and second.issued:
        later_s = first.issued - second.issued
        if running.released or running.is_spent():
            # The first has had its day: a later one is new, and so is one by a wrong clock.
            return -_SAME_EVENT_S <= later_s <= 0
        return later_s <= _SAME_EVENT_S
    return not (running.released or (running.off_air and running.age_ms > _SAME_EVENT_S * 1000))


def _is_covered(new: "Entry", running: "Entry") -> bool:
    """The same event and place, and nothing graver."""
    if running.action < new.action or new.mask & ~running.mask:
        return False
    # FM's text comes after its header, so until then only its time shows that it is that drill.
    unlike_a_drill = new.text or (new.alert.issued or 0) > (running.alert.issued or 0)
    if running.drill and not new.drill and unlike_a_drill:
        return False
    return new.event.same_as(running.event) and new.shares_place(running)
