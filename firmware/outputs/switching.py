"""Drives everything that an alert can switch, from the policy's state and the settings."""

from firmware.alerts.entry import ALARM, NOTICE, TEST, Entry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.alert import Alert
    from firmware.alerts.policy import Policy
    from firmware.board import Board
    from firmware.outputs.siren import Siren
    from firmware.sources.dab import DabSource
    from firmware.sources.fm import FmSource


class Outputs:
    """`request_channel` asks the set-top box for a cable channel, and may name a source for it."""

    def __init__(
        self,
        board: "Board",
        siren: "Siren",
        fm: "FmSource",
        dab: "DabSource",
        request_channel: "Callable[[dict | None], str]",
        policy: "Policy",
        settings: dict,
    ) -> None:
        self._board, self._siren, self._fm, self._dab = board, siren, fm, dab
        self._request_channel, self._policy, self._settings = request_channel, policy, settings
        self._trial: tuple = ()
        self._alarm_volume: int = settings["alert_volume"]
        self.power = False

    def refresh(self) -> None:
        board, policy = self._board, self._policy
        calling = policy.calling()
        alarms = [entry for entry in calling if entry.action == ALARM]
        sounding, playing = policy.sounding(), policy.playing()
        causes = playing or [entry for entry in sounding if entry.action == TEST]
        cause = max(causes, key=Entry.rank).alert if causes else None
        if not cause or any(entry.action == ALARM for entry in sounding):
            self._alarm_volume = self._settings["alert_volume"]  # each alarm starts loud
        if calling:
            self._trial = ()
        relay, alert_led, test_led, pattern, volume = self._trial or (
            any(entry.age_ms < self._settings["relay_s"] * 1000 for entry in alarms),
            policy.unread,
            any(entry.action == TEST for entry in calling),
            _pattern(sounding),
            self._alarm_volume if cause else None,
        )
        self._route(cause, volume, playing)
        board.relay(relay)
        board.alert_led(alert_led)
        board.test_led(test_led)
        self._siren.play(pattern)

    def turn_alarm(self, step: int) -> bool:
        """Returns whether there is an alarm, whose volume this changes. It never falls silent."""
        if not self._policy.playing():
            return False
        self._alarm_volume = max(1, min(15, self._alarm_volume + step))
        self.refresh()
        return True

    def try_out(self, trial: tuple) -> bool:
        """Set the outputs by hand, until () or an alert comes. Returns whether that is allowed.

        They are relay, alert LED, test LED, siren pattern, and the alert station's volume or None.
        """
        self._trial = trial
        self.refresh()
        return bool(self._trial)

    def _route(self, alert: "Alert | None", volume: int | None, alarms: list[Entry]) -> None:
        """Without a `volume`, the radio is the owner's."""
        settings, fm, dab = self._settings, self._fm, self._dab
        if volume is None:
            self.power, volume = settings["power"], settings["volume"]
            source = settings["source"] if self.power else ""
        else:
            self.power, source = True, alert.source if alert else ""
        channels = [entry.alert.channel for entry in alarms if entry.alert.channel]
        source = self._request_channel(channels[-1] if channels else None) or source
        on_dab = dab.select(source, volume, alert)
        fm.select(source, volume, self.power and not on_dab, alert)
        # On only once the tuner is on station, so that the owner hears no other first.
        if (dab.settled if on_dab else fm.settled) or not self.power or fm.failed:
            self._board.audio_select(on_dab)
            self._board.amplifier(self.power)


def _pattern(sounding: list[Entry]) -> str:
    if not sounding:
        return ""
    # A bare signal such as PTY 31 does not take the siren from the message that it goes with.
    newest = max(sounding, key=lambda entry: (entry.action, not entry.alert.recurs, -entry.age_ms))
    if newest.action == ALARM:
        return newest.event.hazard
    return "chime" if newest.action == NOTICE else "test"
