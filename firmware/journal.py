"""Passes each decision on at once, and to flash a little later.

A flash write stalls everything, so it waits until the outputs have long been driven. Writes
are paid from a budget that refills slowly: a flood cannot wear the flash out, and what is
routine can never use up the part that alarms need.
"""

from micropython import const

from alertcodec.dates import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.clock import Clock

# Each is called with every record, and must not block. A place for makers to hook in.
observers: "list[Callable[[dict], None]]" = []

_DELAY_MS = const(1000)
_MAX_PENDING = const(12)
_WRITE_COST_MS = const(120_000)
_FULL_BUDGET_MS = const(40 * _WRITE_COST_MS)
_RESERVE_MS = const(10 * _WRITE_COST_MS)


class Journal:
    """`announce` gets each record. `write` saves what is pending, and says whether it could."""

    def __init__(
        self, clock: "Clock", announce: "Callable[[dict], None]", write: "Callable[[], bool]"
    ) -> None:
        self._clock, self._announce, self._write = clock, announce, write
        self.pending: list[dict] = []
        self.lost = 0  # records that a flood pushed out before they reached flash
        self.alerts = 0
        self.log_limit_bytes = 0  # worked out once, since that is slow
        self._budget_ms = _FULL_BUDGET_MS
        self._reserve_ms = _RESERVE_MS  # how much of the budget the next write must leave
        self._waited_ms = 0

    def record(self, record: dict) -> None:
        record["time"] = iso_time(self._clock.now)
        self.alerts += record["type"] == "alert"
        for observer in observers:
            observer(record)
        self._announce(record)
        if record["type"] == "acknowledged":
            self._budget_ms = max(self._budget_ms, _WRITE_COST_MS)  # fingers make no flood
        if _matters(record):
            self._reserve_ms = 0
        self.pending.append(record)
        if len(self.pending) > _MAX_PENDING:
            self.pending.remove(min(self.pending, key=_matters))
            self.lost += 1

    def tick(self, elapsed_ms: int, state_unsaved: bool, outputs_driven: bool) -> None:
        if self._budget_ms < _FULL_BUDGET_MS:
            self._budget_ms += elapsed_ms
        if self.pending or state_unsaved:
            self._waited_ms = min(self._waited_ms + elapsed_ms, _DELAY_MS)
            crowded = len(self.pending) > _MAX_PENDING // 2 and outputs_driven
            affordable = self._budget_ms - _WRITE_COST_MS >= self._reserve_ms
            if affordable and (crowded or self._waited_ms == _DELAY_MS):
                self.flush()

    def flush(self) -> None:
        self._budget_ms = max(0, self._budget_ms - _WRITE_COST_MS)
        self._reserve_ms, self._waited_ms = _RESERVE_MS, 0
        if not self._write():
            self._budget_ms = min(self._budget_ms, _RESERVE_MS)  # try again in two minutes


def _matters(record: dict) -> bool:
    return record["type"] in ("acknowledged", "hushed") or record.get("action") in (
        "alarm",
        "notice",
    )
