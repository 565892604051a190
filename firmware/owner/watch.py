"""What the radio is watching, so that it never looks on duty while it is deaf."""

from micropython import const

from alertcodec.alert import TEST as TEST_URGENCY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.alert import Alert
    from alertcodec.dmb.fic import FicDecoder
    from firmware.faults import Faults
    from firmware.sources.dab import DabSource
    from firmware.sources.feed import FeedSource
    from firmware.sources.fm import FmSource

_CHECK_MS = const(1000)
_DMB_SILENT_MS = const(5000)  # ten paddings
_DMB_FAULT_MS = const(30_000)
_DAY_MIN = const(1440)
_FLASH_MS = const(200)
_MAX_SENDERS = const(8)
_BEARERS = ("fm", "dmb", "cable")


class Watch:
    """`led` is the status LED's pin, `listen` is `Actions.listen`, and `changed` is called when
    there is something new to show."""

    def __init__(
        self,
        fm: "FmSource",
        feed: "FeedSource",
        dab: "DabSource",
        dmb: "FicDecoder",
        settings: dict,
        faults: "Faults",
        led: "Callable[[bool], object]",
        listen: "Callable[[str, str], None]",
        changed: "Callable[[], None]",
    ) -> None:
        self._fm, self._feed, self._dab, self._dmb = fm, feed, dab, dmb
        self._settings, self._faults, self._led, self._changed = settings, faults, led, changed
        self._listen = listen
        # Minutes on duty since the last test broadcast; and for each FM station that has ever sent
        # an alert or a test, the minute of its last (0 if unknown) and whether that was a test.
        self.history: dict = {"untested_min": 0, "senders": {}}
        self.away_s = 1  # on a station that carries no alerts; so a start there is no leaving
        self._whole = False
        self._watching = 0  # a bit for each of _BEARERS
        self._check_ms = self._without_padding_ms = 0

    def watching(self) -> list[str]:
        return [name for bit, name in enumerate(_BEARERS) if self._watching >> bit & 1]

    def hear(self, alert: "Alert", minute: int) -> None:
        test, senders = alert.urgency == TEST_URGENCY, self.history["senders"]
        if test:
            self.history["untested_min"] = 0
        if alert.bearer == "fm" and alert.source and not alert.key.startswith("eon"):
            senders[alert.source[3:]] = minute or (alert.issued or 0) // 60, test
            if len(senders) > _MAX_SENDERS:
                del senders[min(senders, key=senders.get)]

    def count_minute(self) -> bool:
        """Returns whether the count is due to be saved."""
        self.history["untested_min"] += 1
        return self.history["untested_min"] % _DAY_MIN == 0

    def tick(self, elapsed_ms: int) -> None:
        self._check_ms += elapsed_ms
        if self._check_ms >= _CHECK_MS:
            self._check(self._check_ms)
            self._check_ms = 0
        if self._faults.unacknowledged:
            lit = self._check_ms < _CHECK_MS // 2
        else:  # steady on duty, a short flash while a bearer is missing, dark while deaf
            lit = self._whole or bool(self._watching and self._check_ms < _FLASH_MS)
        self._led(not lit)  # it is lit when low

    def _check(self, elapsed_ms: int) -> None:
        dmb, feed, judge = self._dmb, self._feed, self._faults.judge
        hears_dmb = 0 <= dmb.silent_ms < _DMB_SILENT_MS
        watching = (self._fm.watching() or feed.hears_fm()) | hears_dmb << 1
        watching |= feed.hears_cable() << 2
        if watching != self._watching:
            self._watching = watching
            self._changed()
        # A radio that has never had DMB does not miss it.
        if hears_dmb or not (dmb.good or dmb.silent_ms >= 0 or self._dab.chip):
            self._without_padding_ms = 0
        elif self._without_padding_ms < _DMB_FAULT_MS:
            self._without_padding_ms += elapsed_ms
        judge("dmb_signal", self._without_padding_ms >= _DMB_FAULT_MS, "no FIG 5/2")
        days = self._settings["test_overdue_days"]
        judge("test_overdue", 0 < days * _DAY_MIN <= self.history["untested_min"])
        stations = self._settings["alert_stations"]
        lacks_fm = bool(stations) and not watching & 1
        self._whole = bool(watching) and not lacks_fm and self._without_padding_ms < _DMB_FAULT_MS
        self._mind_absence(stations)

    def _mind_absence(self, stations: tuple[str, ...]) -> None:
        """The owner may be listening to a station that carries no alerts."""
        settings = self._settings
        source = settings["source"] if settings["power"] and stations else ""
        if not source.startswith("fm:") or source[3:] in stations or self._feed.hears_fm():
            self.away_s = 0
            return
        self.away_s += 1
        if 0 < settings["return_min"] * 60 <= self.away_s:
            self._listen("source", "fm:" + stations[0])
        elif self.away_s == 2:  # not while the owner is still stepping through stations
            self._changed()
