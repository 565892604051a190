"""All that the screen and the console may know of the radio. Nothing here changes it."""

from firmware import overlay
from firmware.sources.fm import station_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from alertcodec.regions import RegionTable
    from firmware.alerts.entry import Entry
    from firmware.alerts.places import Places
    from firmware.alerts.policy import Policy
    from firmware.clock import Clock
    from firmware.faults import Faults
    from firmware.journal import Journal
    from firmware.owner.watch import Watch
    from firmware.sources.dab import DabSource
    from si4703 import Si4703


class Status:
    """`details` gives the figures of the receivers, which only the console and self-test want."""

    def __init__(
        self,
        settings: dict,
        clock: "Clock",
        faults: "Faults",
        journal: "Journal",
        policy: "Policy",
        places: "Places",
        watch: "Watch",
        tuner: "Si4703",
        dab: "DabSource",
        details: "Callable[[], dict]",
    ) -> None:
        self._clock, self._journal, self._policy = clock, journal, policy
        self._places, self._tuner, self._dab, self._watch = places, tuner, dab, watch
        self.settings, self.details = settings, details
        self.faults, self.new_faults = faults.present, faults.unacknowledged
        self.showing, self.sounding, self.company = policy.showing, policy.sounding, policy.company
        self.name, self.watching = places.name, watch.watching

    def english(self) -> bool:
        return self.settings["language"] == "en"

    def say(self, korean: str, english: str) -> str:
        return english if self.english() else korean

    def is_new(self) -> bool:
        """Whether it has yet to be set up. One that was given its region needs no questions."""
        return not (self.settings["set_up"] or self.settings["regions"])

    def away_s(self) -> int:
        """How long the owner has been on a station that carries no alerts."""
        return self._watch.away_s

    def minutes(self) -> tuple[int, int]:
        """Since 1970, or 0 while the clock is not set; and since the start."""
        return self._clock.minute, self._clock.uptime_min

    def in_force(self) -> "list[Entry]":
        return self._policy.entries

    def unread(self) -> bool:
        return bool(self._policy.unread)

    def missed(self) -> list:
        """As `Policy.missed`, until the log has been read."""
        return self._policy.missed if self._policy.unread else []

    def log(self, faults: bool = False) -> "Iterator[dict]":
        return overlay.load("firmware.store.log").newest_first(self._journal, faults)

    def location(self) -> str | None:
        """The transmitter's region."""
        location = self._places.location
        return location.code if location else None

    def region_table(self) -> "RegionTable | None":
        return self._places.table

    def tuned(self) -> tuple[str, int]:
        """The source, with "fm:0.0" between stations, and the FM signal in dBuV."""
        return self._dab.playing or "fm:" + station_of(self._tuner.khz), self._tuner.rssi
