"""Which alerts are in force, and which of them still call for the owner. No I/O.

The outputs are a function of this state alone, and the owner's own settings are never touched.
So when the last alarm goes, there is nothing to undo.

1. A key that has been handled does not sound again, unless it has come nearer to the owner.
2. The same event and place on another bearer joins the running alert and shares its age.
3. An alert ends by its bearer's word, by its own timer, or when it has been unheard too long.
4. When the list is full, the least important alert makes room.
"""

from micropython import const

from alertcodec.alert import FORCED, INSIDE, MATCH_NAMES, TEST
from alertcodec.dates import iso_time
from alertcodec.events import ALL_CLEAR, NATIONAL_EMERGENCY, same_event
from firmware.handled import Handled
from firmware.rules import ACTION_NAMES, ALARM, ICON, IGNORED, NOTICE, decide, is_critical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.alert import Alert

_CAPACITY = const(8)
_TIMER_SLACK_MS = const(200)  # the first tick includes time from before the alert
_AGEING_MS = const(10_000)
_LONG_AGO_MS = const(86_400_000)
_SAME_EVENT_S = const(600)
_RESUMED_UNHEARD_MS = const(600_000)


class Entry:
    """An alert in force, and what was decided about it."""

    def __init__(self, alert: "Alert", match: int, mask: int, place: str) -> None:
        self.alert = alert
        self.match = match
        self.mask = mask  # which of the own regions it covers
        self.place = place  # the region of the alert that is nearest to the owner
        self.text, self.regions = alert.text, alert.regions  # as last considered
        self.bearers = [alert.bearer]  # one list for all the entries that have joined
        self.action = IGNORED
        self.audible = self.acknowledged = False
        self.reason = ""
        self.age_ms = 0  # since it began to sound
        self.left_ms = alert.limit_s * 1000 + _TIMER_SLACK_MS
        self.unheard_ms = 0
        self.resumed = False  # from before a restart, and not heard since

    def rank(self) -> tuple:
        alert = self.alert
        return self.action, is_critical(alert), not alert.recurs, alert.urgency, -self.age_ms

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
            "test": alert.urgency == TEST,
        }
        if alert.note:
            record["note"] = alert.note
        return record


class Policy:
    def __init__(self, settings: dict, report: "Callable[[dict], None]") -> None:
        self._settings = settings
        self._report = report
        self.entries: list[Entry] = []
        self.handled = Handled()
        self.unread = False  # the alert LED
        self.unsaved = False  # something that should outlive a restart has changed
        self._ageing_ms = 0

    def consider(self, heard: Entry, hour: int | None) -> None:
        """Take an alert with its region match."""
        alert = heard.alert
        heard.action, heard.audible, heard.reason = decide(
            alert, heard.match, self._settings, hour
        )
        for entry in self.entries:
            if entry.alert.key == alert.key:
                self._update(entry, heard)
                return
        taken, match, over = self.handled.recall(alert.key)
        repeat = taken > IGNORED and (over or heard.match <= match or heard.action <= taken)
        if repeat:
            heard.action, heard.acknowledged, heard.age_ms = taken, True, _LONG_AGO_MS
            self.handled.remember(heard, over)
            if over:
                return
        self.entries.append(heard)
        if not repeat:
            self._begin(heard, "alert" if taken < 0 else "update")
        if len(self.entries) > _CAPACITY:
            # A new alarm is always heard, however grave the ones before it are.
            others = self.entries[:-1] if heard.action == ALARM else self.entries
            least = min(others, key=_worth_keeping)
            self._remove(least, "too many alerts at once" if least.action > ICON else "", False)

    def ignore(self, heard: Entry, reason: str) -> None:
        if self.handled.recall(heard.alert.key)[0] < 0:
            heard.reason = reason
            self.handled.remember(heard, False)
            self._report(heard.describe("alert"))

    def repeated(self, key: str) -> None:
        self.handled.repeated(key)
        for entry in self.entries:
            if entry.alert.key == key:
                entry.unheard_ms, entry.resumed = 0, False

    def ended(self, prefix: str, reason: str) -> None:
        for entry in [entry for entry in self.entries if entry.alert.key.startswith(prefix)]:
            self._remove(entry, reason)
        self.unsaved |= self.handled.forget_recurring(prefix)

    def acknowledge(self) -> bool:
        """Returns whether anything was calling for the owner."""
        if not self.showing():
            return False
        keys = [entry.alert.key for entry in self.calling()]
        for entry in self.calling():
            entry.acknowledged = True
        self.unsaved = True
        self._report({"type": "acknowledged", "keys": keys})
        return True

    def calling(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.action > ICON and not entry.acknowledged]

    def showing(self) -> Entry | None:
        """The alert that has the screen."""
        calling = self.calling()
        return max(calling, key=Entry.rank) if calling else None

    def tick(self, elapsed_ms: int) -> bool:
        """Returns whether any alert was in force, in which case the outputs may have changed."""
        self._ageing_ms += elapsed_ms
        if self._ageing_ms >= _AGEING_MS:
            self._ageing_ms -= _AGEING_MS
            self.handled.age(_AGEING_MS // 1000)
        if not self.entries:
            return False
        for entry in tuple(self.entries):
            self._age(entry, elapsed_ms)
        return True

    def _age(self, entry: Entry, elapsed_ms: int) -> None:
        before, entry.age_ms = entry.age_ms, min(entry.age_ms + elapsed_ms, _LONG_AGO_MS)
        if entry.action == ALARM and not entry.acknowledged:
            # Once siren or relay has had its time, a restart must not give it another.
            for name in "siren_s", "relay_s":
                self.unsaved |= before < self._settings[name] * 1000 <= entry.age_ms
        entry.unheard_ms += elapsed_ms
        if entry.alert.limit_s:
            entry.left_ms -= elapsed_ms
        if entry.left_ms <= 0:
            self._remove(entry, "duration over")
        elif entry.resumed and entry.unheard_ms > _RESUMED_UNHEARD_MS:
            self._remove(entry, "not heard since the restart", False)
        elif not entry.alert.limit_s and (
            entry.unheard_ms > self._settings["alarm_limit_min"] * 60_000
        ):
            self._remove(entry, "time limit")
            self.handled.forget_recurring(entry.alert.key)  # the next one would look the same

    def _update(self, entry: Entry, heard: Entry) -> None:
        if heard.alert.limit_s != entry.alert.limit_s:  # cut short or extended (cable 7.8)
            entry.left_ms = heard.left_ms
        news = heard.alert.duration_min != entry.alert.duration_min
        heard.alert.source = entry.alert.source  # or a station that has failed would be retried
        entry.alert, entry.unheard_ms, entry.resumed = heard.alert, 0, False
        if heard.regions != entry.regions and heard.match < entry.match and entry.action > ICON:
            self._remove(entry, "region released")
            return
        news |= heard.text not in ("", entry.text)
        entry.text = heard.alert.text = heard.text or entry.text
        entry.regions = heard.regions
        # A decision only ever rises: changing a setting is no way to stop an alarm.
        nearer = heard.match > entry.match
        if heard.match >= entry.match:
            entry.match, entry.mask, entry.place = heard.match, heard.mask, heard.place
        if nearer and heard.action > entry.action:
            entry.action, entry.audible, entry.reason = heard.action, heard.audible, heard.reason
            entry.acknowledged, entry.age_ms = False, 0
            self._begin(entry, "update")
        elif nearer or news:
            self.unsaved |= entry.action == ALARM
            self._report(entry.describe("update"))

    def _begin(self, entry: Entry, kind: str) -> None:
        alert = entry.alert
        others = [other for other in self.entries if other is not entry]
        for other in others:
            if entry.action >= NOTICE and _joins(entry, other):
                entry.age_ms, entry.acknowledged = other.age_ms, other.acknowledged
                other.bearers += entry.bearers * (not alert.recurs)
                entry.bearers = other.bearers
                entry.reason += "; joins the %s alert" % other.alert.bearer
                break
        else:
            # What a setting has silenced is still worth the LED.
            self.unread |= entry.action == ALARM or (entry.action == NOTICE and not entry.audible)
        self.handled.remember(entry, False)
        self.unsaved = True
        self._report(entry.describe(kind))
        if entry.match != INSIDE or alert.urgency == TEST:
            return
        for other in others:
            if alert.event == ALL_CLEAR and other.alert.event == NATIONAL_EMERGENCY:
                # An old all-clear that is still being repeated does not end a newer emergency.
                if (other.alert.issued or 0) <= (alert.issued or other.alert.issued or 0):
                    self._remove(other, "all-clear")
            elif alert.replaces and other.alert.key.startswith(alert.replaces):
                self._remove(other, "replaced by a newer message")

    def _remove(self, entry: Entry, reason: str, over: bool = True) -> None:
        """With `over`, the key counts as finished; without, a repeat brings it quietly back."""
        alert = entry.alert
        self.entries.remove(entry)
        self.handled.remember(entry, over)
        if reason:
            self.unsaved = True
            self._report(
                {
                    "type": "end",
                    "bearer": alert.bearer,
                    "event": alert.event,
                    "reason": reason,
                    "key": alert.key,
                    "test": alert.urgency == TEST,
                }
            )


def _worth_keeping(entry: Entry) -> tuple:
    return entry.action > ICON, not entry.acknowledged, entry.rank()


def _joins(new: Entry, running: Entry) -> bool:
    first, second = new.alert, running.alert
    # A bearer that has told of this event already is now telling of another, an aftershock say.
    if running.action < new.action or (first.bearer in running.bearers and not first.recurs):
        return False
    later = first.issued and second.issued and first.issued - second.issued > _SAME_EVENT_S
    if running.acknowledged and (later or first.urgency == FORCED > second.urgency):
        return False
    if not same_event(first.event, second.event) or new.mask & ~running.mask:
        return False
    if new.mask or not (new.regions and running.regions):
        return True
    # With no own region to go by, the same place is the same district, or its province.
    return any(
        one[:5] == other[:5] or (one[:2] == other[:2] and "000" in (one[2:5], other[2:5]))
        for one in new.regions
        for other in running.regions
    )
