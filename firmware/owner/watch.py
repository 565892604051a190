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
_BEARERS = ("fm", "dmb", "cable")


class Watch:
    """`led` is the status LED's pin. `changed` is called when the watched bearers have."""

    def __init__(
        self,
        fm: "FmSource",
        feed: "FeedSource",
        dab: "DabSource",
        dmb: "FicDecoder",
        settings: dict,
        faults: "Faults",
        led: "Callable[[bool], object]",
        changed: "Callable[[], None]",
    ) -> None:
        self._fm, self._feed, self._dab, self._dmb = fm, feed, dab, dmb
        self._settings, self._faults, self._led, self._changed = settings, faults, led, changed
        self.history: dict = {"untested_min": 0}  # on duty since the last test broadcast
        self._watching = 0  # a bit for each of _BEARERS
        self._check_ms = self._without_padding_ms = 0

    def watching(self) -> list[str]:
        return [name for bit, name in enumerate(_BEARERS) if self._watching >> bit & 1]

    def hear(self, alert: "Alert") -> None:
        if alert.urgency == TEST_URGENCY:
            self.history["untested_min"] = 0

    def count_minute(self) -> bool:
        """Returns whether the count is due to be saved."""
        self.history["untested_min"] += 1
        return self.history["untested_min"] % _DAY_MIN == 0

    def tick(self, elapsed_ms: int) -> None:
        self._check_ms += elapsed_ms
        if self._check_ms >= _CHECK_MS:
            self._check(self._check_ms)
            self._check_ms = 0
        # Steady on duty, blinking for a new fault, dark while deaf. The LED is lit when low.
        lit = self._check_ms < _CHECK_MS // 2 if self._faults.unacknowledged else self._watching
        self._led(not lit)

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
