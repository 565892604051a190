"""What the radio is watching and what is wrong, so that it never looks on duty while deaf."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio

_CHECK_MS = const(1000)
_DMB_SILENT_MS = const(5000)  # ten paddings
_DMB_FAULT_MS = const(30_000)
_DAY_MIN = const(1440)
_BEARERS = ("fm", "dmb", "cable")


class Health:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self.faults: dict[str, str] = {}  # name: detail
        self.counts: dict[str, int] = {}  # of faults, and of errors that a retry cured
        self.unacknowledged: set[str] = set()
        self.untested_min = 0  # on duty since the last test broadcast
        self._watching = 0  # a bit for each of _BEARERS
        self._check_ms = self._without_padding_ms = 0

    def count(self, name: str) -> None:
        self.counts[name] = self.counts.get(name, 0) + 1

    def report(self, name: str, detail: str = "") -> None:
        self.count(name)
        if name not in self.faults:
            self.unacknowledged.add(name)
            self._radio.journal.record({"type": "fault", "fault": name, "detail": detail})
            self._radio.screen.wake()
        self.faults[name] = detail

    def clear(self, name: str) -> None:
        if name in self.faults:
            del self.faults[name]
            self.unacknowledged.discard(name)
            self._radio.journal.record({"type": "recovered", "fault": name})
            self._radio.screen.redraw()

    def judge(self, name: str, faulty: bool, detail: str = "") -> None:
        """For a condition that is looked at again and again."""
        if not faulty:
            self.clear(name)
        elif name not in self.faults:
            self.report(name, detail)

    def acknowledge(self) -> bool:
        """Returns whether any fault was new. Faults stay listed until they are over."""
        new = bool(self.unacknowledged)
        self.unacknowledged.clear()
        self.clear("task")  # a restarted task has no other end
        self._radio.screen.wake()
        return new

    def watching(self) -> list[str]:
        return [name for bit, name in enumerate(_BEARERS) if self._watching >> bit & 1]

    def count_minute(self) -> None:
        self.untested_min += 1
        if self.untested_min % _DAY_MIN == 0:
            self._radio.policy.unsaved = True

    def tick(self, elapsed_ms: int) -> None:
        self._check_ms += elapsed_ms
        if self._check_ms >= _CHECK_MS:
            self._check(self._check_ms)
            self._check_ms = 0
        # Steady on duty, blinking for a new fault, dark while deaf. The LED is lit when low.
        lit = self._check_ms < _CHECK_MS // 2 if self.unacknowledged else self._watching
        self._radio.board.status_led(not lit)

    def _check(self, elapsed_ms: int) -> None:
        radio = self._radio
        dmb = 0 <= radio.dmb.silent_ms < _DMB_SILENT_MS
        watching = (radio.fm.watching() or radio.feed.hears_fm()) | dmb << 1
        watching |= radio.feed.hears_cable() << 2
        if watching != self._watching:
            self._watching = watching
            radio.screen.redraw()
        # A radio that has never had DMB does not miss it.
        if dmb or not (radio.dmb.good or radio.dmb.silent_ms >= 0 or radio.dab):
            self._without_padding_ms = 0
        elif self._without_padding_ms < _DMB_FAULT_MS:
            self._without_padding_ms += elapsed_ms
        self.judge("dmb_signal", self._without_padding_ms >= _DMB_FAULT_MS, "no FIG 5/2")
        days = radio.settings["test_overdue_days"]
        self.judge("test_overdue", 0 < days * _DAY_MIN <= self.untested_min)
