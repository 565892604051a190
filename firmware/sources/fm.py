"""The Si4703's task: keeps it on the right station, polls its RDS, and brings it back to life.

In standby the tuner rests on an alert station, and moves to the next when RDS stops. The chip
shows a group for only 40 ms, so slow work calls `catch_group`, which holds it for this task.
"""

import asyncio
import time

from micropython import const

from alertcodec.fm.frame import Profile
from alertcodec.fm.rds import RdsDecoder
from si4703 import Si4703

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

_POLL_MS = const(11)  # a sleep ends on the ESP32's next 10 ms tick, which makes it 20
_HELD_WORDS = const(4 * 5)
_CHECK_EVERY_POLLS = const(100)
_SILENT_MS = const(5000)
_FAILOVER_MS = const(20_000)
_AUDIBLE_RSSI = const(15)  # dBuV; a guess
_ALARM_PTY = const(31)
_RESTART_PAUSE_MS = const(2000)


def khz_of(station: str) -> int:
    """From "97.3" or "fm:97.3"."""
    return int(station.split(":")[-1].replace(".", "")) * 100


def station_of(khz: int) -> str:
    return "%d.%d" % (khz // 1000, khz // 100 % 10)


class FmSource:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self.tuner = Si4703(radio.board.open_i2c, *radio.board.fm_pins)
        self.job: Any = None  # a coroutine function that borrows the tuner: a seek or a scan
        self.progress = self.settled = False
        self._failures = 0
        self._chosen_khz = self._volume = self._station = 0
        self._audible = False
        self._held = [0] * _HELD_WORDS  # four blocks and their errors, for each group
        self._held_words = 0
        self._silent_ms = _SILENT_MS  # a station just tuned starts here: not yet watched
        self._usable = 0
        self.configure()

    def configure(self) -> None:
        """Take the profile and the alert stations from the settings."""
        settings = self._radio.settings
        self.profile = Profile(
            settings["fm_carrier"],
            settings["fm_time"],
            settings["fm_checksum"],
            settings["fm_bit_order"],
        )
        self.decoder = RdsDecoder(self._radio.dispatcher, self.profile, self._radio.charset)
        self.decoder.retune(self.tuner.khz)
        self.resume_alerts(self.decoder.reader)
        self.stations_khz = [khz_of(station) for station in settings["alert_stations"]]
        self._station = self._usable = 0
        self.settled = False

    def resume_alerts(self, reader: "Any") -> None:
        """Let a new frame reader know the alerts in force, so that it can see their release."""
        for entry in self._radio.policy.entries:
            if entry.alert.key.startswith("fm:"):
                reader.resume(entry.alert)

    def select(self, source: str, volume: int, audible: bool) -> None:
        """Play `source` if it is an FM station, else rest on the alert station."""
        khz = khz_of(source) if source.startswith("fm:") else 0
        if (khz, volume, audible) == (self._chosen_khz, self._volume, self._audible):
            return
        self._chosen_khz, self._volume, self._audible = khz, volume, audible
        self.settled &= self._wanted_khz() == self.tuner.khz
        if self.settled:  # on station already: no need to wait for the next poll
            try:
                self.tuner.set_volume(volume, audible)
            except OSError:
                self.settled = False  # the task tries again, and counts what fails

    def catch_group(self) -> None:
        """Poll out of turn. Safe anywhere, even inside a decoder."""
        try:
            if self.settled and self.tuner.poll():
                self._hold()
        except OSError:
            self.settled = False  # the task tries again, and counts what fails

    def watching(self) -> bool:
        return self._silent_ms < _SILENT_MS and self.tuner.khz in self.stations_khz

    def tick(self, elapsed_ms: int) -> None:
        decoder, radio = self.decoder, self._radio
        decoder.tick(elapsed_ms)
        on_watch = self.tuner.khz in self.stations_khz
        usable = decoder.groups - decoder.rejected
        if usable != self._usable:
            self._usable = usable
            self._silent_ms = 0
            if on_watch:
                radio.health.clear("fm_signal")
        elif self.settled:
            self._silent_ms = min(self._silent_ms + elapsed_ms, _FAILOVER_MS)
        alarm = radio.outputs.alarm
        if on_watch and self._silent_ms == _FAILOVER_MS:
            self._silent_ms = _SILENT_MS
            radio.health.report("fm_signal", "no RDS on " + station_of(self.tuner.khz))
            # A station can be audible without RDS, so stay while anyone listens to more than hiss.
            if not self._audible or self.tuner.rssi < _AUDIBLE_RSSI:
                self._station = (self._station + 1) % len(self.stations_khz)
                self.settled = False
                if alarm:
                    alarm.alert.source = ""
        elif alarm and not on_watch and self.settled and alarm.alert.source[:3] == "fm:":
            # The station that the alarm named cannot be heard here, or is not in alarm after all.
            ordinary = alarm.alert.recurs and decoder.pty not in (None, _ALARM_PTY)
            if ordinary or self._silent_ms >= 2 * _SILENT_MS:
                alarm.alert.source = ""

    async def run(self) -> None:
        """Recovery climbs with each failure in a row: try again, free the bus, reset the chip."""
        started = False
        while True:
            self.progress = True
            try:
                if not started or self._failures > 2:
                    started = False
                    await self.tuner.start()
                    started = True
                elif self._failures == 2:
                    self.tuner.reopen_bus()
                await self._watch()
            except OSError as error:
                self.settled = False
                self._failures = min(self._failures + 1, 9)
                self._radio.health.count("fm_error")
                if self._failures > 3:
                    self._radio.health.report("fm_tuner", str(error))
                    self._silent_ms = _SILENT_MS
                await asyncio.sleep_ms(_RESTART_PAUSE_MS if self._failures > 3 else _POLL_MS)

    def _wanted_khz(self) -> int:
        return self._chosen_khz or self.stations_khz[self._station]

    async def _watch(self) -> None:
        tuner = self.tuner
        tuner.check()
        await self._settle()
        while True:
            for _ in range(_CHECK_EVERY_POLLS):
                self.progress = True
                pause_ms = _POLL_MS
                if tuner.poll():
                    self._hold()
                if self._held_words:
                    pause_ms -= self._decode_held()
                if not self.settled:
                    await self._settle()
                await asyncio.sleep_ms(pause_ms)
            tuner.check()
            self._failures = 0
            self._radio.health.clear("fm_tuner")

    def _hold(self) -> None:
        tuner, held, at = self.tuner, self._held, self._held_words
        if at == _HELD_WORDS:
            self._radio.health.count("rds_overrun")
            return
        held[at], held[at + 1], held[at + 2] = tuner.a, tuner.b, tuner.c
        held[at + 3], held[at + 4] = tuner.d, tuner.errors
        self._held_words += 5

    def _decode_held(self) -> int:
        """Returns how many milliseconds that took."""
        held, at, start = self._held, 0, time.ticks_ms()
        try:
            while at < self._held_words:
                self.decoder.feed(held[at], held[at + 1], held[at + 2], held[at + 3], held[at + 4])
                at += 5
        finally:
            self._held_words = 0
        return time.ticks_diff(time.ticks_ms(), start)

    async def _settle(self) -> None:
        tuner = self.tuner
        if self.job:
            try:
                await self.job(self)
            finally:
                self.job = None
            self.decoder.retune(tuner.khz)
        while (khz := self._wanted_khz()) != tuner.khz:
            # Whichever of the two stations should be the quieter, the other is not heard loudly.
            tuner.set_volume(min(tuner.volume, self._volume), tuner.audible and self._audible)
            await tuner.tune(khz)
            self.decoder.retune(khz)
            self._held_words = 0
            self._silent_ms = _SILENT_MS
            self._radio.screen.redraw()
        tuner.set_volume(self._volume, self._audible)
        self.settled = not self.job
        self._radio.outputs.switch_amplifier()
