"""The time of day, taken from broadcasts. It counts minutes, which stay small integers."""

from micropython import const

_ASK_EVERY_MS = const(5000)


class Clock:
    def __init__(self) -> None:
        self.minute = 0  # since 1970, UTC; 0 while unknown
        self.sure = False  # the last two readings agreed
        self.uptime_min = 0
        self._minute_ms = self._uptime_ms = self._asked_ms = 0
        self._doubted_offset = self._believed = 0

    def tick(self, elapsed_ms: int) -> bool:
        """Returns whether another minute on duty has passed."""
        self._asked_ms += elapsed_ms
        self._minute_ms += elapsed_ms
        if self._minute_ms >= 60_000:
            self._minute_ms -= 60_000
            self.minute += self.minute > 0
        self._uptime_ms += elapsed_ms
        if self._uptime_ms < 60_000:
            return False
        self._uptime_ms -= 60_000
        self.uptime_min += 1
        return True

    def wants_time(self) -> bool:
        return not self.sure or self._asked_ms >= _ASK_EVERY_MS

    def offer(self, time: int | None) -> None:
        """Stations do send wrong times, so a jump is believed only when it is offered twice."""
        self._asked_ms = 0
        if time is None:
            return
        reading = time // 60
        offset = reading - self.minute
        if reading == self._believed:  # a station's clock may have stopped, but the night ends
            self.sure, self._doubted_offset = offset >= -1, 0
            return
        agrees = abs(offset) <= 1 or abs(offset - self._doubted_offset) <= 1
        self.sure = agrees and self.minute > 0
        if agrees or not self.minute:
            self._minute_ms = 0 if offset else self._minute_ms
            self.minute = self._believed = reading
            offset = 0
        self._doubted_offset = offset

    @property
    def now(self) -> int | None:
        """Unix time."""
        return self.minute * 60 + self._minute_ms // 1000 if self.minute else None

    @property
    def local_hour(self) -> int | None:
        return (self.minute // 60 + 9) % 24 if self.minute else None
