"""What one alert ends of the others. Loaded when a new alert meets some that are in force.

1. A release, or a watch that steps down, lifts the alerts that it names and is not older than.
2. Issue times are whole minutes, or missing. So a message that another has overtaken is noted for
   a while, and a late copy of it, from another bearer or sender, lifts only what is surely older.
3. One that comes too late must not tell the owner that the danger has passed: it is only logged.
4. So is a late copy of an alert that has been lifted.
"""

from micropython import const

from alertcodec.alert import INSIDE
from alertcodec.alert import TEST as TEST_URGENCY
from firmware.alerts.entry import ALARM, NOTICE, without_id
from firmware.alerts.rules import STEP_DOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.alerts.entry import Entry
    from firmware.alerts.handled import Handled

_MOST_RELEASED = const(48)
_LATE_COPY_S = const(600)


def end(
    new: "Entry", others: "list[Entry]", handled: "Handled", is_released: "Callable[[Entry], bool]"
) -> "list[tuple[Entry, str]]":
    """The alerts that are over now, each with the reason. `new` may be made less of."""
    copy = _was_overtaken(new, handled)
    lifting: list[Entry] = []
    standing: list[Entry] = []
    for other in others:
        if copy and _is_older(new, other) and _names(other, new):
            if reason := _lift(other, new, is_released):
                _set_aside(new, "released already")
                return [(new, reason)]
        elif _names(new, other):
            late = not _is_older(other, new) if copy else _is_older(new, other)
            (standing if late else lifting).append(other)
        elif other.reason.startswith(STEP_DOWN) and new.event.same_as(other.event):
            lifting.append(other)  # it lifts nothing more, but is that step down again

    ended = []
    for other in lifting:
        if _names(new, other) and (reason := _lift(new, other, is_released)):
            ended.append((other, reason))
            if _is_older(other, new):
                _note_overtaken(other, handled)
            else:
                other.known_as = other.aired_as  # the same words again may be a new alert

    if not ended and _adds_nothing(new, standing):
        _set_aside(new, "older than the alert in force")
    elif new.match == INSIDE and new.alert.urgency != TEST_URGENCY:
        if new.action == ALARM and _adds_nothing(new, lifting):
            new.action, new.reason = NOTICE, STEP_DOWN
        for other in others:
            if _replaces(new, other, handled) and not any(other is each for each, _ in ended):
                ended.append((other, "replaced by a newer message"))
    return ended


def _names(release: "Entry", other: "Entry") -> bool:
    if TEST_URGENCY in (release.alert.urgency, other.alert.urgency):
        return False
    # A drill's raid may not say that it is one, so only one that claims to be real is spared.
    if release.drill and not other.drill and "실제" in other.text:
        return False
    near_enough = release.match == INSIDE or other.match != INSIDE
    return near_enough and other.event.code in release.event.ends.split()


def _is_older(entry: "Entry", other: "Entry") -> bool:
    first, second = entry.alert.issued, other.alert.issued
    return bool(first and second and first < second)


def _lift(release: "Entry", other: "Entry", is_released: "Callable[[Entry], bool]") -> str:
    """Note where it is lifted. Returns the reason for its end, once that is everywhere."""
    codes = tuple(code[: release.alert.digits] for code in release.regions or ("0" * 8,))
    other.released = (other.released + codes)[-_MOST_RELEASED:]
    if not is_released(other):
        return ""
    return "all-clear" if release.event.kind == "release" else STEP_DOWN


def _adds_nothing(new: "Entry", graver: "list[Entry]") -> bool:
    """Whether these have warned the owner wherever a watch would, or anywhere for a release."""
    warned, mask = False, 0
    for other in graver:
        if other.match == new.match == INSIDE and new.shares_place(other):
            warned, mask = True, mask | other.mask
    return warned and (new.event.kind == "release" or not new.mask & ~mask)


def _set_aside(new: "Entry", reason: str) -> None:
    new.action, new.reason = min(new.action, NOTICE), reason
    new.audible, new.acknowledged = False, True


def _replaces(new: "Entry", other: "Entry", handled: "Handled") -> bool:
    """An alert takes the place of the notice that had lifted it, and cable's that of the last."""
    if _names(other, new):
        if not _is_older(other, new):
            _note_overtaken(other, handled)
        if other.action == NOTICE and not _is_older(new, other):
            return True
    if new.event.kind == "release" and other.action == ALARM:
        return False
    return bool(new.alert.replaces) and other.alert.key.startswith(new.alert.replaces)


def _note_overtaken(entry: "Entry", handled: "Handled") -> None:
    # Without an issue time, the same words after a pause may well be a new message.
    known = entry.alert.issued or not entry.off_air
    if known and not _was_overtaken(entry, handled):
        handled.note(_note(entry, entry.event.code), _LATE_COPY_S)


def _was_overtaken(entry: "Entry", handled: "Handled") -> bool:
    codes = [entry.event.code] + entry.event.twins.split()
    return any(handled.recall(_note(entry, code))[0] >= 0 for code in codes)


def _note(entry: "Entry", code: str) -> str:
    return "overtaken:%s:%s" % (code, entry.alert.issued or without_id(entry.alert.key))
