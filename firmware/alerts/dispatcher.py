"""Takes what the decoders find through the region match to the policy."""

from micropython import const

from alertcodec.alert import FOREIGN, INSIDE, OUTSIDE, Listener
from firmware.alerts.entry import Entry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.alert import Alert
    from firmware.alerts.places import Places
    from firmware.alerts.policy import Policy
    from firmware.clock import Clock
    from firmware.faults import Faults

_MOST_FAILED = const(4)


class Dispatcher(Listener):
    """`before` is called with each alert ahead of its decision, and `after` on any change."""

    def __init__(
        self,
        places: "Places",
        policy: "Policy",
        clock: "Clock",
        settings: dict,
        faults: "Faults",
        before: "Callable[[Alert], None]",
        after: "Callable[[], None]",
    ) -> None:
        self._places, self._policy, self._clock, self._settings = places, policy, clock, settings
        self._faults, self._before, self._after = faults, before, after
        self._failed: list[Alert] = []  # to be decided at the next tick
        self.repeated = policy.repeated  # type: ignore[method-assign]

    def heard(self, alert: "Alert") -> None:
        self._consider(alert, True)

    def ignored(self, alert: "Alert", reason: str) -> None:
        self._policy.ignore(self._matched(alert, True), reason)

    def ended(self, prefix: str, reason: str) -> None:
        for _ in range(len(self._failed)):  # or one could begin after its end
            self.retry()
        self._policy.ended(prefix, reason)
        self._after()

    def in_force(self, prefix: str = "") -> "list[Alert]":
        """A new decoder must know these, or it could not see their end."""
        return [each.alert for each in self._policy.entries if each.alert.key.startswith(prefix)]

    def reconsider(self) -> None:
        """Match the alerts in force again, because the owner's place has changed."""
        for alert in self.in_force():
            self._consider(alert)

    def retry(self) -> None:
        if self._failed:
            self._consider(self._failed.pop(0), True)

    def _consider(self, alert: "Alert", new: bool = False) -> None:
        try:
            if new:
                self._before(alert)
            entry = self._matched(alert, False)
            entry.advise(self._settings["language"] == "en")
            self._policy.consider(entry, self._clock.local_hour if self._clock.sure else None)
            self._after()
        except Exception as error:  # its decoder will not report it again
            self._failed = self._failed[1 - _MOST_FAILED :] + [alert]
            self._faults.report("task", "dispatcher: %r" % error)

    def _matched(self, alert: "Alert", ignored: bool) -> Entry:
        entry = Entry(alert, OUTSIDE, 0, "")
        if not alert.regions:
            own = (1 << len(self._settings["regions"])) - 1
            entry.match, entry.mask = INSIDE, own if own and not self._settings["travel"] else -1
        for code in alert.regions:
            if not (ignored and code.startswith(FOREIGN)):
                match, mask = self._places.match(code, alert.digits)
                entry.mask |= mask
                if match > entry.match or not entry.place:
                    entry.match, entry.place = match, code
        return entry
