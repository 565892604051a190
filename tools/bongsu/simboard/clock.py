"""Virtual time. A Clock also stands in for MicroPython's `time` module."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TICKS_PERIOD = 1 << 30  # as on the ESP32


class Clock:
    def __init__(self) -> None:
        self.ms = 0  # since the simulation began
        self._fraction_us = 0
        # The ticks wrap 3 s into every run, so that no test gets by without meeting a wrap.
        self.first_tick = _TICKS_PERIOD - 3000
        self.before_block: Callable[[], None] | None = None

    @property
    def us(self) -> int:
        return self.ms * 1000 + self._fraction_us

    def jump_to(self, ms: int) -> None:
        if ms > self.ms:
            self.ms, self._fraction_us = ms, 0

    def sleep_us(self, duration: int) -> None:
        """Time in which the firmware is blocked, as in a bus transfer."""
        if self.before_block:
            self.before_block()
        total = self._fraction_us + duration
        self.ms += total // 1000
        self._fraction_us = total % 1000

    def sleep_ms(self, duration: int) -> None:
        self.ms += duration

    def ticks_ms(self) -> int:
        return (self.first_tick + self.ms) % _TICKS_PERIOD

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        if not -_TICKS_PERIOD // 2 < delta < _TICKS_PERIOD // 2:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) % _TICKS_PERIOD

    @staticmethod
    def ticks_diff(later: int, earlier: int) -> int:
        return (later - earlier + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2
