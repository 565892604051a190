"""An alert in force, and what was decided about it."""

from micropython import const

from alertcodec.alert import FORCED, INSIDE, MATCH_NAMES
from alertcodec.alert import TEST as TEST_URGENCY
from alertcodec.dates import iso_time
from alertcodec.events import Event, is_drill

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.alert import Alert

IGNORED = const(0)
ICON = const(1)
TEST = const(2)
NOTICE = const(3)
ALARM = const(4)
ACTION_NAMES = ("ignored", "icon", "test", "notice", "alarm")

_TIMER_SLACK_MS = const(200)  # the first tick includes time from before the alert


def without_id(key: str) -> str:
    """A T-DMB key is "dmb:", the id, and a check word of the message, which says all."""
    return "dmb:" + key[key.rfind(":") :] if key.startswith("dmb:") else key


class Entry:
    """Making one and `advise` read the event table, so that the policy never has to."""

    action = IGNORED
    reason = advice = ""
    audible = False
    acknowledged = False  # or held for long enough: it no longer calls for the owner
    off_air = False  # its transmission has stopped, which is no all-clear
    resumed = False  # from before a restart, and not heard since
    released: "tuple[str, ...]" = ()  # where releases have lifted it so far
    age_ms = 0  # since it began to sound
    unheard_ms = 0

    def __init__(self, alert: "Alert", match: int, mask: int, place: str) -> None:
        self.alert = alert
        self.event = Event(alert.event, alert.text)
        self.drill = alert.urgency != TEST_URGENCY and is_drill(alert.text)
        self.match = match
        self.mask = mask  # which of the own regions it covers
        self.place = place  # the region of the alert that is nearest to the owner
        self.text, self.regions = alert.text, alert.regions  # as last considered
        self.bearers = [alert.bearer]  # one list for all the entries that have joined
        self.left_ms = alert.limit_s * 1000 + _TIMER_SLACK_MS
        self.aired_as = alert.key  # the key that it was last heard under
        # Without an issue time, only the id tells a message from the next one like it.
        self.known_as = without_id(alert.key) if alert.issued else alert.key

    def advise(self, english: bool) -> None:
        if self.match == INSIDE and self.alert.urgency != TEST_URGENCY:
            self.advice = self.event.advice(english)[1]

    def is_spent(self) -> bool:
        """Still in force, but neither on the air nor calling for the owner."""
        return self.off_air and self.acknowledged

    def shares_place(self, other: "Entry") -> bool:
        if not (self.regions and other.regions):
            return True
        if self.mask:
            return bool(self.mask & other.mask)
        # With no own region to go by, the same place is the same district, or its province.
        return any(
            one[:5] == two[:5] or (one[:2] == two[:2] and "000" in (one[2:5], two[2:5]))
            for one in self.regions
            for two in other.regions
        )

    def is_critical(self) -> bool:
        return self.alert.urgency == FORCED or self.event.critical

    def rank(self) -> tuple:
        alert = self.alert
        grave = self.is_critical() and self.event.kind != "release"
        return self.action, grave, not alert.recurs, alert.urgency, -self.age_ms

    def describe(self, kind: str) -> dict:
        alert = self.alert
        record = {
            "type": kind,
            "bearer": alert.bearer,
            "event": alert.event,
            "regions": self.regions,
            "issued": iso_time(alert.issued),
            "text": self.text,
            "match": MATCH_NAMES[self.match],
            "action": ACTION_NAMES[self.action],
            "reason": self.reason,
            "key": alert.key,
            "priority": alert.priority,
            "duration_min": alert.duration_min,
            "test": alert.urgency == TEST_URGENCY,
        }
        for name in "drill", "advice", "off_air":
            if getattr(self, name):
                record[name] = getattr(self, name)
        if alert.note:
            record["note"] = alert.note
        return record

    def describe_end(self, reason: str) -> dict:
        alert = self.alert
        return {
            "type": "end",
            "bearer": alert.bearer,
            "event": alert.event,
            "reason": reason,
            "key": alert.key,
            "test": alert.urgency == TEST_URGENCY,
        }
