"""Drives everything that an alert can switch, from the policy's state and the settings."""

from firmware.entry import Entry
from firmware.rules import ALARM, NOTICE, TEST
from firmware.siren import Siren

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio


class Outputs:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self.siren = Siren(radio.board.tone)
        self.alarm: Entry | None = None  # the alert that has taken the radio over
        self.showing: Entry | None = None
        self.self_test = False
        self.power = False
        self._on_dab = False

    def refresh(self) -> None:
        radio = self._radio
        radio.fm.catch_group()
        settings, calling = radio.settings, radio.policy.calling()
        showing = radio.policy.showing()
        alarms = [entry for entry in calling if entry.action == ALARM]
        sounding, playing = radio.policy.sounding(), radio.policy.playing()
        tests = [entry for entry in sounding if entry.action == TEST]
        self.alarm = max(playing or tests, key=Entry.rank) if playing or tests else None
        self._route(playing)

        self.self_test &= not showing
        if not self.self_test:
            board = radio.board
            board.relay(any(entry.age_ms < settings["relay_s"] * 1000 for entry in alarms))
            board.alert_led(radio.policy.unread)
            board.test_led(any(entry.action == TEST for entry in calling))
            self.siren.play(_pattern(sounding))
        if showing is not self.showing:
            self.showing = showing
            radio.screen.wake()

    def switch_amplifier(self) -> None:
        """On only once the tuner is on station, so that the owner hears no other first."""
        radio = self._radio
        settled = radio.dab.settled if self._on_dab else radio.fm.settled
        if settled or not self.power or "fm_tuner" in radio.health.faults:
            radio.board.audio_select(self._on_dab)
            radio.board.amplifier(self.power)

    def _route(self, alarms: "list[Entry]") -> None:
        radio = self._radio
        settings = radio.settings
        if self.alarm:
            self.power, volume = True, settings["alert_volume"]
            source = self.alarm.alert.source
        else:
            self.power, volume = settings["power"], settings["volume"]
            source = settings["source"] if self.power else ""
        channels = [entry.alert.channel for entry in alarms if entry.alert.channel]
        if channels or radio.feed.cable:
            cable = radio.feed.open_cable()
            source = cable.request(channels[-1] if channels else None) or source
        self._on_dab = bool(radio.dab) and radio.dab.select(source, volume)
        radio.fm.select(source, volume, self.power and not self._on_dab)
        self.switch_amplifier()


def _pattern(sounding: "list[Entry]") -> str:
    if not sounding:
        return ""
    # A bare signal such as PTY 31 does not take the siren from the message that it goes with.
    newest = max(sounding, key=lambda entry: (entry.action, not entry.alert.recurs, -entry.age_ms))
    if newest.action == ALARM:
        return newest.event.hazard
    return "chime" if newest.action == NOTICE else "test"
