"""What an owner does every day. `Service` has what is done seldom."""

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from firmware.alerts.policy import Policy
    from firmware.faults import Faults
    from firmware.outputs.switching import Outputs
    from firmware.owner.service import Service

_SAVE_DELAY_MS = const(10_000)
_RETRY_MS = const(120_000)


class Actions:
    """`apply` is called with the names of the settings that have changed, which may be none."""

    def __init__(
        self,
        settings: dict,
        faults: "Faults",
        policy: "Policy",
        outputs: "Outputs",
        apply: "Callable[[Iterable[str]], None]",
        service: "Callable[[], Service]",
    ) -> None:
        self._settings, self._faults, self._policy, self._outputs = (
            settings,
            faults,
            policy,
            outputs,
        )
        self.apply, self.service = apply, service
        self._save_due_ms = 0

    def change(self, changes: dict) -> None:
        """Check, save and then apply settings. Raises ValueError or OSError, changing none."""
        rows = overlay.load("firmware.store.schema").rows(changes)
        changes = overlay.load("firmware.store.values").check_all(rows, changes)
        self._save(dict(self._settings, **changes))
        self._settings.update(changes)
        self.apply(changes)

    def listen(self, name: str, value: object) -> None:
        """Set power, source or volume at once, and save it when the owner has stopped."""
        self._settings[name] = value
        self._save_due_ms = _SAVE_DELAY_MS
        self.apply((name,))

    def acknowledge(self, faults_too: bool = True) -> bool:
        """Whatever has the screen: alerts, or else new faults. Returns whether there was any."""
        done = self._policy.acknowledge() or (faults_too and self._faults.acknowledge())
        self.apply(())
        return done

    def hush(self) -> bool:
        """Stop the siren, and nothing else. Returns whether it was sounding."""
        done = self._policy.hush()
        self.apply(())
        return done

    def turn_volume(self, step: int) -> None:
        """That of the alarm in hand, for as long as it lasts; else the owner's own."""
        if not self._outputs.turn_alarm(step) and self._settings["power"]:
            self.listen("volume", max(0, min(15, self._settings["volume"] + step)))

    def mark_log_read(self) -> None:
        self._policy.unsaved |= self._policy.unread
        self._policy.unread = False
        self.apply(())

    def tick(self, elapsed_ms: int) -> None:
        if self._save_due_ms > 0:
            self._save_due_ms -= elapsed_ms
            if self._save_due_ms <= 0:
                try:
                    self._save(self._settings)
                except (OSError, MemoryError):  # it shows as a fault
                    self._save_due_ms = _RETRY_MS

    def _save(self, settings: dict) -> None:
        try:
            overlay.load("firmware.store.settings").save(
                settings, "settings" in self._faults.present
            )
        except (OSError, MemoryError) as error:
            self._faults.report("flash", repr(error))
            raise
        self._faults.clear("settings")
