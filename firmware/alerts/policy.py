"""Which alerts are in force, and which of them still call for the owner. No I/O.

The outputs are a function of this state alone, and the owner's own settings are never touched.
So when the last alarm goes, there is nothing to undo.

1. A key that has been handled does not sound again, unless it has come nearer to the owner.
2. An event that is running already makes no second noise: see `joining`.
3. An alert ends by its bearer's word, by another alert (see `endings`), by its own timer, or
   when it has been unheard too long.
4. One whose transmission merely stops is held: it calls for the owner until `hold_s` after it
   began, and then stays in force in silence.
5. When the list is full, the least important alert makes room.
"""

from micropython import const

from alertcodec.alert import INSIDE, NEIGHBOUR
from firmware import overlay
from firmware.alerts.entry import ALARM, ICON, IGNORED, NOTICE, TEST, Entry, without_id
from firmware.alerts.handled import Handled
from firmware.alerts.rules import MUTED, QUIET, STEP_DOWN, decide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.faults import Faults

_CAPACITY = const(8)
_AGEING_MS = const(10_000)
_LONG_AGO_MS = const(86_400_000)
_RESUMED_UNHEARD_MS = const(600_000)
_CHIME_MS = const(1000)
_AUDIBLE_TEST_MS = const(10_000)


class Policy:
    """`is_released` says whether an entry's `released` covers all that it means to the owner."""

    def __init__(
        self,
        settings: dict,
        report: "Callable[[dict], None]",
        is_released: "Callable[[Entry], bool]",
        faults: "Faults | None" = None,
    ) -> None:
        self._settings = settings
        self._report = report
        self._is_released = is_released
        self._faults = faults
        self.entries: list[Entry] = []
        self.handled = Handled()
        self.unread = False  # the alert LED
        self.missed: list = []  # what lit it last: known_as, event, issued, drill, how it ended
        self.unsaved = False  # something that should outlive a restart has changed
        self._ageing_ms = 0

    def consider(self, heard: Entry, hour: int | None) -> None:
        """Take an alert with its region match. `hour` is local, if the clock is sure."""
        alert = heard.alert
        heard.action, heard.audible, heard.reason = decide(heard, self._settings, hour)
        for entry in self.entries:
            if entry.known_as == heard.known_as:
                self._update(entry, heard)
                return
        taken, match, over = self.handled.recall(alert.key)
        repeat = taken > IGNORED and (heard.match <= match or heard.action <= taken)
        if repeat:
            if heard.event.ends and heard.action > taken:  # from before a restart
                heard.reason = STEP_DOWN
            heard.action, heard.acknowledged, heard.age_ms = taken, True, _LONG_AGO_MS
            self.handled.remember(heard, over)
            if over:
                return
        self.entries.append(heard)
        if repeat:
            self._follow_missed(heard, "")
        else:
            self._begin(heard, "alert" if taken < 0 else "update")
        if len(self.entries) > _CAPACITY:
            # A new alarm is always heard, however grave the ones before it are.
            others = self.entries[:-1] if heard.action == ALARM else self.entries
            least = min(others, key=_worth_keeping)
            missed = least.action > ICON and not least.is_spent()
            self._remove(least, "too many alerts at once" if missed else "", False)

    def ignore(self, heard: Entry, reason: str) -> None:
        if self.handled.recall(heard.alert.key)[0] < 0:
            heard.reason = reason
            self.handled.remember(heard, False)
            self._report(heard.describe("alert"))

    def repeated(self, key: str) -> None:
        message = without_id(key)
        self.handled.repeated(key, message)
        for entry in self.entries:
            if entry.known_as in (key, message):
                entry.aired_as, entry.unheard_ms = key, 0
                returned, entry.resumed, entry.off_air = entry.off_air, False, False
                if returned:
                    self._follow_missed(entry, "")

    def ended(self, prefix: str, reason: str) -> None:
        for entry in tuple(self.entries):
            if not entry.aired_as.startswith(prefix):
                continue
            # T-DMB has no word for the end, and a head-end may send for only three seconds.
            if entry.alert.bearer != "dmb" or entry.action < NOTICE:
                self._remove(entry, reason)
            elif not entry.off_air:
                entry.off_air = self.unsaved = True
                record = entry.describe_end(reason)
                record["in_force"] = True
                if entry.action == ALARM and not entry.acknowledged:
                    record["hold_ms"] = max(0, self._hold_ms(entry) - entry.age_ms)
                self._report(record)
                self._follow_missed(entry, reason)
        self.unsaved |= self.handled.forget_recurring(prefix)

    def hush(self) -> bool:
        """Stop what is sounding, and nothing else. Returns whether anything was."""
        sounding = self.sounding()
        for entry in sounding:
            entry.audible = False
        return self._answered("hushed", sounding)

    def acknowledge(self) -> bool:
        """Returns whether anything was calling for the owner."""
        calling = self.calling()
        for entry in calling:
            entry.acknowledged = True
        return self._answered("acknowledged", calling)

    def _answered(self, kind: str, entries: list[Entry]) -> bool:
        if entries:
            self.unsaved = True
            self._report({"type": kind, "keys": [entry.alert.key for entry in entries]})
        return bool(entries)

    def calling(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.action > ICON and not entry.acknowledged]

    def sounding(self) -> list[Entry]:
        lasts_ms = {
            ALARM: self._settings["siren_s"] * 1000,
            NOTICE: _CHIME_MS,
            TEST: _AUDIBLE_TEST_MS,
        }
        calling = self.calling()
        return [each for each in calling if each.audible and each.age_ms < lasts_ms[each.action]]

    def playing(self) -> list[Entry]:
        """The alarms that keep the radio on."""
        hold_ms = self._settings["hold_s"] * 1000
        return [
            entry
            for entry in self.calling()
            if entry.action == ALARM and (not entry.off_air or entry.age_ms < hold_ms)
        ]

    def showing(self) -> Entry | None:
        """The alert that has the screen."""
        return max(self.calling(), key=Entry.rank, default=None)

    def company(self, entry: Entry) -> tuple[str, list[str]]:
        """What its screen adds: the latest other text that joined it, and neighbouring places."""
        text, places = "", [entry.place]
        for other in self.entries:
            if other.bearers is entry.bearers and other.text not in entry.text:
                text = other.text
            nearby = other.match == entry.match == NEIGHBOUR and other.action == NOTICE
            if nearby and other.event.same_as(entry.event) and other.place not in places:
                places.append(other.place)
        return text, places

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
        entry.unheard_ms += elapsed_ms
        stale = entry.unheard_ms > self._settings["alarm_limit_min"] * 60_000
        held_out = entry.off_air and entry.age_ms >= self._hold_ms(entry)
        if entry.action == ALARM and not entry.acknowledged:
            # Once siren, relay or hold has had its time, a restart must not give it another.
            for name in "siren_s", "relay_s":
                self.unsaved |= held_out or before < self._settings[name] * 1000 <= entry.age_ms
        if entry.off_air:
            entry.acknowledged |= held_out
            if held_out and (stale or entry.event.kind == "release"):
                self._remove(entry, "")
            return
        if entry.alert.limit_s:
            entry.left_ms -= elapsed_ms
        if entry.left_ms <= 0:
            self._remove(entry, "duration over")
        elif entry.resumed and entry.unheard_ms > _RESUMED_UNHEARD_MS:
            self._remove(entry, "not heard since the restart", False)
        elif stale and not entry.alert.limit_s:
            self._remove(entry, "time limit")
            self.handled.forget_recurring(entry.alert.key)  # the next one would look the same

    def _hold_ms(self, entry: Entry) -> int:
        settings = self._settings
        outputs_s = max(settings["siren_s"], settings["relay_s"]) if entry.action == ALARM else 0
        return max(settings["hold_s"], outputs_s) * 1000

    def _update(self, entry: Entry, heard: Entry) -> None:
        if heard.alert.limit_s != entry.alert.limit_s:  # cut short or extended (cable 7.8)
            entry.left_ms = heard.left_ms
        news = heard.alert.duration_min != entry.alert.duration_min
        news |= heard.alert.issued != entry.alert.issued
        heard.alert.source = entry.alert.source  # or a station that has failed would be retried
        entry.aired_as, heard.alert.key = heard.alert.key, entry.alert.key
        entry.alert, entry.unheard_ms, entry.resumed = heard.alert, 0, False
        if heard.regions != entry.regions and heard.match < entry.match and entry.action > ICON:
            self._remove(entry, "region released")
            return
        news |= heard.text not in ("", entry.text)
        if heard.text:
            entry.event, entry.drill = heard.event, heard.drill
        entry.text = heard.alert.text = heard.text or entry.text
        entry.regions = heard.regions
        # A decision only ever rises: changing a setting is no way to stop an alarm.
        nearer = heard.match > entry.match
        if heard.match >= entry.match:
            entry.match, entry.mask, entry.place = heard.match, heard.mask, heard.place
            entry.advice = heard.advice
        if nearer and heard.action > entry.action:
            entry.action, entry.audible, entry.reason = heard.action, heard.audible, heard.reason
            entry.acknowledged, entry.age_ms = False, 0
            self._begin(entry, "update")
        elif nearer or news:
            self.unsaved |= entry.action == ALARM
            self._report(entry.describe("update"))

    def _begin(self, entry: Entry, kind: str) -> None:
        others = self.entries[:]
        others.remove(entry)
        handled, joined = self.handled, False
        ended: list[tuple[Entry, str]] = []
        try:
            if others and (entry.match == INSIDE or entry.event.ends):
                ended = overlay.load("firmware.alerts.endings").end(
                    entry, others, handled, self._is_released
                )
            if entry.action >= NOTICE and (others or entry.match == NEIGHBOUR):
                joined = overlay.load("firmware.alerts.joining").join(
                    entry, others, handled, ended
                )
        except Exception as error:  # of the flash or the heap: it sounds as if it were alone
            entry.reason += "; not compared with other alerts"
            if self._faults:
                self._faults.report("task", "policy: %r" % error)
        # What a setting has silenced is still worth the LED.
        silenced = MUTED in entry.reason or QUIET in entry.reason
        if joined:
            self._follow_missed(entry, "")
        elif entry.action == ALARM or (silenced and entry.event.kind != "release"):
            alert = entry.alert
            # A neighbour's alert, or a bare signal, does not hide what the owner has yet to read.
            if not self.unread or (entry.match == INSIDE and not alert.recurs):
                self.missed = [entry.known_as, entry.event.code, alert.issued, entry.drill, ""]
            self.unread = True
        handled.remember(entry, False)
        self.unsaved = True
        self._report(entry.describe(kind))
        for other, reason in ended:
            self._remove(other, reason)

    def _remove(self, entry: Entry, reason: str, over: bool = True) -> None:
        """With `over`, the key counts as finished; without, a repeat brings it quietly back."""
        self.entries.remove(entry)
        self.handled.remember(entry, over)
        self.unsaved |= bool(reason) or entry.action == ALARM
        if reason:
            self._report(entry.describe_end(reason))
            self._follow_missed(entry, reason)

    def _follow_missed(self, entry: Entry, reason: str) -> None:
        """`missed` names one of its alerts that is in force, and ends with the last on the air."""
        missed, heir = self.missed, entry
        names = entry.known_as, without_id(entry.alert.key)
        concerned = missed and missed[0] in names
        for other in self.entries:
            if missed and other.bearers is entry.bearers:
                concerned, heir = concerned or other.known_as == missed[0], other
                reason = reason if other.off_air else ""
        if concerned:
            missed[0], missed[4], self.unsaved = heir.known_as, reason, True


def _worth_keeping(entry: Entry) -> tuple:
    spent = entry.is_spent() and entry.action < ALARM
    return not spent, entry.action > ICON, not entry.acknowledged, entry.rank()
