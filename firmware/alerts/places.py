"""Where the owner is, how near an alert's region lies to that, and what a region is called."""

from micropython import const

from alertcodec.alert import INSIDE
from alertcodec.regions import Matcher, RegionTable
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.transmitter import PositionLocation, TableLocation
    from firmware.alerts.entry import Entry
    from firmware.faults import Faults

_TRANSMITTER_BIT = const(0x100)  # in a mask, above the eight own regions


class Places:
    """`file` is the open regions.bin. Without it, or once it proves damaged, digits must do."""

    def __init__(self, settings: dict, faults: "Faults", file: "BinaryIO | None") -> None:
        self._settings, self._faults = settings, faults
        self.location: TableLocation | PositionLocation | None = None  # by the transmitter
        self.table: RegionTable | None = None
        try:
            self.table = RegionTable(file) if file else None
        except (OSError, ValueError) as error:
            self.give_up_table(error)
        self.configure()

    def configure(self) -> None:
        """Take the own regions from the settings."""
        try:
            self._matcher = Matcher(self.table, self._settings["regions"])
        except (OSError, ValueError) as error:
            self.give_up_table(error)

    def match(self, code: str, digits: int) -> tuple[int, int]:
        """As `Matcher.match`, with the transmitter's region where that counts."""
        settings = self._settings
        try:
            match, mask = self._matcher.match(code, digits)
            if self.location and (settings["travel"] or not settings["regions"]):
                here = self.location.match(code, digits)
                match = max(match, here) if settings["regions"] else here
                mask |= _TRANSMITTER_BIT if here == INSIDE else 0
            return match, mask
        except (OSError, ValueError) as error:
            if not self.table:
                return INSIDE, 0  # a code that cannot be read might be the owner's
            self.give_up_table(error)
            return self.match(code, digits)

    def is_released(self, entry: "Entry") -> bool:
        """Whether releases have lifted it wherever it concerns the owner."""
        own = list(self._settings["regions"])
        if self.location and (self._settings["travel"] or not own):
            own.append(self.location.code)
        coverage = overlay.load("firmware.alerts.coverage")
        try:
            return coverage.is_released(entry, own, self.table)
        except (OSError, ValueError) as error:
            if not self.table:
                return False
            self.give_up_table(error)
            return self.is_released(entry)

    def name(self, code: str, full: bool = False) -> str:
        try:
            english = self._settings["language"] == "en"
            return self.table.name(code, english, full) if self.table else code
        except (OSError, ValueError) as error:
            self.give_up_table(error)
            return code

    def give_up_table(self, problem: object) -> None:
        self._faults.report("table_regions", str(problem))
        self.table = self.location = None
        self.configure()
