"""machine.Timer as the ESP32 port has it: the interrupt only queues the callback.

The queue holds 8. One callback never interrupts another, nor a bus transfer or a call into the
filesystem, and its exception goes no further.
"""

from bongsu.simboard.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_QUEUE = 8


class SoftTimer:
    PERIODIC = 1

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.due_ms = self._period_ms = 0  # it is due at 0 while it does not run
        self.blocked = False
        self.swallowed: list[str] = []

    def __call__(self, unit: int) -> "SoftTimer":
        if not 0 <= unit <= 3:
            raise ValueError("invalid Timer number")
        return self

    def init(self, mode: int, period: int, callback: "Callable[[SoftTimer], None]") -> None:
        if mode != self.PERIODIC or period < 1:
            raise ValueError("only a periodic timer is modelled")
        self._period_ms, self._callback = period, callback
        self.due_ms = self._clock.ms + period

    def deinit(self) -> None:
        self.due_ms = 0

    def serve(self, most: int = _QUEUE) -> None:
        """The interpreter is where it can run callbacks."""
        if 0 < self.due_ms <= self._clock.ms and not self.blocked:
            count = (self._clock.ms - self.due_ms) // self._period_ms + 1
            self.due_ms += count * self._period_ms
            for _ in range(min(count, most)):
                self.fire()

    def serve_until(self, time_ms: int) -> None:
        """The interpreter waits."""
        while 0 < self.due_ms <= time_ms and self._clock.ms <= time_ms:
            self._clock.jump_to(self.due_ms)
            self.serve()

    def fire(self) -> None:
        if self.due_ms and not self.blocked:
            self.blocked = True
            try:
                self._callback(self)
            except Exception as error:
                self.swallowed = self.swallowed[:19] + [repr(error)]
            finally:
                self.blocked = False
