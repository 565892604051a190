"""Turns the transmitter that is heard into a location: by the owner's table, else by FIG 0/22."""

from micropython import const

from alertcodec.transmitter import Directory, PositionLocation, TableLocation, look_up
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.dmb.fic import FicDecoder
    from firmware.alerts.places import Places
    from firmware.faults import Faults

# An unknown location makes every alert inside, so a fade must not bring it about.
_FORGET_MS = const(600_000)


class Locator:
    """`moved` is called with a record whenever the location has been worked out anew."""

    def __init__(
        self,
        dmb: "FicDecoder",
        places: "Places",
        settings: dict,
        faults: "Faults",
        moved: "Callable[[dict], None]",
    ) -> None:
        self._dmb, self._places, self._settings = dmb, places, settings
        self._faults, self._moved = faults, moved
        self._directory = Directory()
        self._position: tuple[int, int] | None = None
        self._unheard_ms = 0
        self.stale = False  # the next tick works it out again, once for any number of changes
        self.transmitter: tuple = ()  # MainId and SubId

    def hear(self, transmitter: tuple) -> None:
        if not transmitter:
            return
        self._unheard_ms = 0
        if transmitter != self.transmitter:
            self.transmitter, self.stale = transmitter, True
            self._directory.select(*transmitter)
            self._dmb.want_transmitters(self._directory.feed)

    def tick(self, elapsed_ms: int) -> None:
        if self.transmitter:
            self._unheard_ms += elapsed_ms
            if self._unheard_ms > _FORGET_MS:
                self.transmitter, self.stale = (), True
                self._dmb.want_transmitters(None)
        if self.stale or self._directory.position != self._position:
            self.stale, self._position = False, self._directory.position
            try:
                location = self._places.location = self._locate() if self.transmitter else None
            except MemoryError as error:  # the location before stands, until the next tick
                self.stale = True
                self._faults.report("task", "locator: %r" % error)
                return
            region = location.code if location else None
            self._moved({"type": "location", "transmitter": self.transmitter, "region": region})

    def _locate(self) -> TableLocation | PositionLocation | None:
        table, settings = self._places.table, self._settings
        region, province = self._look_up()
        location: TableLocation | PositionLocation
        try:
            if region or province:
                location = TableLocation(table, region, province)
            elif self._position:
                radii_km = settings["tii_inside_km"], settings["tii_neighbour_km"]
                location = PositionLocation(table, self._position, *radii_km)
            else:
                return None
            for _ in location.prepare():
                pass
        except (OSError, ValueError) as error:
            self._places.give_up_table(error)
            return None
        return location if location.code.strip("0") else None  # abroad, or no table to tell

    def _look_up(self) -> tuple[str | None, str | None]:
        try:
            if files.size("tii.txt") >= 0:
                found = look_up(
                    (line.decode() for line in files.lines("tii.txt")), *self.transmitter
                )
                self._faults.clear("table_tii")
                return found
        except (OSError, ValueError) as error:
            self._faults.report("table_tii", str(error))
        return None, None
