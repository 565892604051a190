"""What one alert ends of the others: by a release, by a step down, or by taking their place."""

from micropython import const

from alertcodec.alert import INSIDE
from alertcodec.alert import TEST as TEST_URGENCY
from firmware.alerts.entry import ALARM, NOTICE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from firmware.alerts.entry import Entry

_MOST_RELEASED = const(48)
_STEP_DOWN = const("step down")


def end(
    new: "Entry", others: "list[Entry]", is_released: "Callable[[Entry], bool]"
) -> "list[tuple[Entry, str]]":
    """Each with the reason."""
    _step_down(new, others)
    return list(_ended_by(new, others, is_released))


def _step_down(new: "Entry", others: "list[Entry]") -> None:
    """A watch is only a notice where it lowers a warning, or relays a step down."""
    if new.action != ALARM or not new.event.ends:
        return
    lowered, mask = False, 0
    for other in others:
        relayed = other.reason.startswith(_STEP_DOWN) and new.event.same_as(other.event)
        lowers = _names(new, other) and _is_as_new(new, other)
        if (relayed or lowers) and other.match == INSIDE and new.shares_place(other):
            lowered, mask = True, mask | other.mask
    if lowered and not new.mask & ~mask:
        new.action, new.reason = NOTICE, _STEP_DOWN


def _ended_by(
    new: "Entry", others: "list[Entry]", is_released: "Callable[[Entry], bool]"
) -> "Iterator[tuple[Entry, str]]":
    """One that is released only in part keeps a note of where."""
    alert, release = new.alert, new.event.kind == "release"
    for other in others if alert.urgency != TEST_URGENCY else ():
        # An old all-clear that is still being repeated does not end a newer emergency.
        named = _names(new, other) and _is_as_new(new, other)
        if named and (new.match == INSIDE or other.match != INSIDE):
            codes = tuple(code[: alert.digits] for code in new.regions or ("0" * 8,))
            other.released = (other.released + codes)[-_MOST_RELEASED:]
            if is_released(other):
                if not (alert.issued and alert.issued > (other.alert.issued or 0)):
                    other.known_as = other.alert.key  # the same words again may be a new alert
                yield other, "all-clear" if release else _STEP_DOWN
                continue
        if new.match != INSIDE or (release and other.action == ALARM):
            continue
        outdated = other.action == NOTICE and _names(other, new) and _is_as_new(new, other)
        if outdated or (alert.replaces and other.alert.key.startswith(alert.replaces)):
            yield other, "replaced by a newer message"


def _names(release: "Entry", other: "Entry") -> bool:
    return other.event.code in release.event.ends.split() and other.alert.urgency != TEST_URGENCY


def _is_as_new(entry: "Entry", other: "Entry") -> bool:
    issued = entry.alert.issued
    return not issued or issued >= (other.alert.issued or 0)
