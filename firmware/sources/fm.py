"""The Si4703's task: keeps it on the right station, decodes its RDS, and brings it back to life.

In standby the tuner rests on an alert station, and moves to the next when RDS stops.
"""

import asyncio

from micropython import const

from alertcodec.fm.frame import Profile
from alertcodec.fm.rds import RdsDecoder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import BinaryIO

    from alertcodec.alert import Alert
    from firmware.alerts.dispatcher import Dispatcher
    from firmware.faults import Faults
    from firmware.sources.rds_reader import RdsReader
    from si4703 import Si4703

_PAUSE_MS = const(11)  # a sleep ends on the ESP32's next 10 ms tick, which makes it 20
_CHECK_EVERY_TURNS = const(100)
_SILENT_MS = const(5000)
_FAILOVER_MS = const(20_000)
_RESTING_KHZ = const(97_300)  # with no alert station, on a radio that its link alone feeds
_AUDIBLE_RSSI = const(15)  # dBuV; a guess
_ALARM_PTY = const(31)
_RESTART_PAUSE_MS = const(2000)


def khz_of(station: str) -> int:
    """From "97.3" or "fm:97.3"."""
    return int(station.split(":")[-1].replace(".", "")) * 100


def station_of(khz: int) -> str:
    return "%d.%d" % (khz // 1000, khz // 100 % 10)


def profile_of(settings: dict) -> Profile:
    return Profile(
        settings["fm_carrier"],
        settings["fm_time"],
        settings["fm_checksum"],
        settings["fm_bit_order"],
    )


class FmSource:
    """`changed` is called when the tuner has arrived on a station."""

    def __init__(
        self,
        tuner: "Si4703",
        reader: "RdsReader",
        dispatcher: "Dispatcher",
        charset: "BinaryIO | None",
        settings: dict,
        faults: "Faults",
        changed: "Callable[[], None]",
    ) -> None:
        self.tuner, self.reader = tuner, reader
        self._dispatcher, self._charset = dispatcher, charset
        self._settings, self._faults, self._changed = settings, faults, changed
        self.job: Callable[[], Awaitable] | None = None  # borrows the tuner: a seek or a scan
        self.alarm: Alert | None = None  # what the radio has been switched on for
        self.progress = self.failed = self._audible = False
        self._failures = self._chosen_khz = self._volume = 0
        self._silent_ms = _SILENT_MS  # a station just tuned starts here: not yet watched
        self.configure()

    def configure(self) -> None:
        """Take the profile and the alert stations from the settings."""
        self.decoder = RdsDecoder(self._dispatcher, profile_of(self._settings), self._charset)
        self.decoder.retune(self.tuner.khz)
        for alert in self._dispatcher.in_force():
            self.decoder.resume(alert)
        self.stations_khz = [khz_of(station) for station in self._settings["alert_stations"]]
        if not self.stations_khz:
            self._faults.clear("fm_signal")
        self._station = self._usable = 0
        self.settled = False

    def select(self, source: str, volume: int, audible: bool, alarm: "Alert | None") -> None:
        """Play `source` if it is an FM station, else rest on the alert station."""
        self.alarm = alarm
        khz = khz_of(source) if source.startswith("fm:") else 0
        if (khz, volume, audible) == (self._chosen_khz, self._volume, self._audible):
            return
        self._chosen_khz, self._volume, self._audible = khz, volume, audible
        self.settled &= self._wanted_khz() == self.tuner.khz
        if self.settled:  # on station already: no need to wait for the task
            try:
                self.tuner.set_volume(volume, audible)
            except OSError:
                self.settled = False  # the task tries again, and counts what fails

    def meet_station(self) -> None:
        """After tuning: forget the station before."""
        self.reader.discard()
        self.decoder.retune(self.tuner.khz)
        self._silent_ms = _SILENT_MS

    def decode(self) -> None:
        self.reader.drain(self.decoder)

    def take_time(self) -> int | None:
        return self.decoder.take_time(korean_only=True)

    def hears_rds(self) -> bool:
        return self._silent_ms < _SILENT_MS

    def watching(self) -> bool:
        return self.hears_rds() and self.tuner.khz in self.stations_khz

    def tick(self, elapsed_ms: int) -> None:
        decoder, alarm = self.decoder, self.alarm
        decoder.tick(elapsed_ms)
        on_watch = self.tuner.khz in self.stations_khz
        usable = decoder.groups - decoder.rejected
        if usable != self._usable:
            self._usable = usable
            self._silent_ms = 0
            if on_watch:
                self._faults.clear("fm_signal")
        elif self.settled:
            self._silent_ms = min(self._silent_ms + elapsed_ms, _FAILOVER_MS)
        if on_watch and self._silent_ms == _FAILOVER_MS:
            self._silent_ms = _SILENT_MS
            self._faults.report(
                "fm_signal",
                "no RDS on %s; the Si4703 gives none without a stereo pilot"
                % station_of(self.tuner.khz),
            )
            # A station can be audible without RDS, so stay while anyone listens to more than hiss.
            if not self._audible or self.tuner.rssi < _AUDIBLE_RSSI:
                self._station = (self._station + 1) % len(self.stations_khz)
                self.settled = False
                if alarm:
                    alarm.source = ""
        elif alarm and not on_watch and self.settled and alarm.source[:3] == "fm:":
            # The station that the alarm named cannot be heard here, or is not in alarm after all.
            ordinary = alarm.recurs and decoder.pty not in (None, _ALARM_PTY)
            if ordinary or self._silent_ms >= 2 * _SILENT_MS:
                alarm.source = ""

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
                self.reader.stop()
                self.settled = False
                self._failures = min(self._failures + 1, 9)
                self._faults.count("fm_error")
                self.failed = self._failures > 3
                if self.failed:
                    self._faults.report("fm_tuner", str(error))
                    self._silent_ms = _SILENT_MS
                await asyncio.sleep_ms(_RESTART_PAUSE_MS if self.failed else _PAUSE_MS)

    def _wanted_khz(self) -> int:
        return self._chosen_khz or (self.stations_khz or (_RESTING_KHZ,))[self._station]

    async def _watch(self) -> None:
        self.tuner.check()
        self.reader.resume()
        await self._settle()
        while True:
            for _ in range(_CHECK_EVERY_TURNS):
                self.progress = True
                self.decode()
                if not self.settled:
                    await self._settle()
                await asyncio.sleep_ms(_PAUSE_MS)
            self.tuner.check()
            self._failures, self.failed = 0, False
            self._faults.clear("fm_tuner")

    async def _settle(self) -> None:
        tuner = self.tuner
        if self.job:
            try:
                await self.job()
            finally:
                self.job = None
            self.meet_station()
        while (khz := self._wanted_khz()) != tuner.khz:
            # Whichever of the two stations should be the quieter, the other is not heard loudly.
            tuner.set_volume(min(tuner.volume, self._volume), tuner.audible and self._audible)
            await tuner.tune(khz)
            self.meet_station()
        tuner.set_volume(self._volume, self._audible)
        self.settled = not self.job
        self._changed()
