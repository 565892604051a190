"""Turns the transmitter that is heard into a location: by the owner's table, else by FIG 0/22."""

import asyncio

from micropython import const

from alertcodec.transmitter import Directory, PositionLocation, TableLocation, look_up
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

# An unknown location makes every alert inside, so a fade must not bring it about.
_FORGET_MS = const(600_000)
_STEPS_BETWEEN_YIELDS = const(12)


class Locator:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._directory = Directory()
        self._position: tuple[int, int] | None = None
        self._stale = asyncio.Event()
        self._unheard_ms = 0
        self.busy = False
        self.transmitter: tuple = ()  # MainId and SubId
        radio.supervisor.start("locator", self._run)

    def hear(self, transmitter: tuple) -> None:
        if not transmitter:
            return
        self._unheard_ms = 0
        if transmitter != self.transmitter:
            self.transmitter = transmitter
            self._directory.select(*transmitter)
            self._radio.dmb.want_transmitters(self._read_directory)
            self.locate()

    def locate(self) -> None:
        self.busy = True
        self._stale.set()

    def tick(self, elapsed_ms: int) -> None:
        if self.transmitter:
            self._unheard_ms += elapsed_ms
            if self._unheard_ms > _FORGET_MS:
                self.transmitter = ()
                self._radio.dmb.want_transmitters(None)
                self.locate()

    def _read_directory(self, entries: bytes) -> None:
        self._directory.feed(entries)
        if self._directory.position != self._position:
            self.locate()

    async def _run(self) -> None:
        radio = self._radio
        while True:
            await self._stale.wait()
            self._stale.clear()
            self._position = self._directory.position
            location = self._choose() if self.transmitter else None
            for step, _ in enumerate(location.prepare() if location else ()):
                if step % _STEPS_BETWEEN_YIELDS == 1:
                    await asyncio.sleep_ms(0)
            if location and not location.code.strip("0"):
                location = None  # abroad, or no table to tell
            radio.dispatcher.location, self.busy = location, False
            radio.journal.record(
                {
                    "type": "location",
                    "transmitter": self.transmitter,
                    "region": location.code if location else None,
                }
            )
            radio.dispatcher.reconsider()

    def _choose(self) -> "Any":
        radio = self._radio
        table, settings = radio.dispatcher.table, radio.settings
        try:
            if files.size("tii.txt") >= 0:
                lines = (line.decode() for line in files.lines("tii.txt"))
                region, province = look_up(lines, *self.transmitter)
                radio.health.clear("table_tii")
                if region or province:
                    return TableLocation(table, region, province)
        except (OSError, ValueError) as error:
            radio.health.report("table_tii", str(error))
        if self._position:
            radii_km = settings["tii_inside_km"], settings["tii_neighbour_km"]
            return PositionLocation(table, self._position, *radii_km)
        return None
