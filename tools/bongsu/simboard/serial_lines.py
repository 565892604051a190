"""The two serial lines, at 115200 baud: the feed link's UART and the USB console."""

from bongsu.simboard.clock import Clock

_BYTE_US = 87
_CONSOLE_RING = 260
_TRANSMIT_FIFO = 128


class Line:
    """Bytes towards the board. They arrive one by one, and a full buffer drops them silently."""

    def __init__(self, clock: Clock, capacity: int) -> None:
        self._clock = clock
        self.capacity = capacity
        self.dropped = 0
        self.received = b""
        self.sent = b""  # by the board
        self._coming: list[tuple[int, bytes]] = []  # start time and bytes
        self._next = self._free_at_us = 0
        self._loop: tuple[int, bytes] | None = None
        self._loop_at_us = 0

    def send(self, data: bytes, at_us: int = 0) -> int:
        """Returns the millisecond in which the last byte will have arrived."""
        start_us = max(at_us or self._clock.us, self._free_at_us)
        self._coming.append((start_us, data))
        self._free_at_us = start_us + len(data) * _BYTE_US
        return self._free_at_us // 1000

    def loop(self, data: bytes, period_ms: int) -> None:
        """Send `data` again and again, whenever nothing else is on the line."""
        self.arrive()
        self._loop = (period_ms * 1000, data) if data else None
        self._loop_at_us = self._clock.us

    def arrive(self) -> None:
        now_us = self._clock.us
        if self._loop and now_us >= max(self._loop_at_us, self._free_at_us):
            start_us = max(self._loop_at_us, self._free_at_us, now_us - self._loop[0])
            self.send(self._loop[1], start_us)
            self._loop_at_us = start_us + self._loop[0]
        coming = self._coming
        while self._next < len(coming):
            start_us, data = coming[self._next]
            count = (now_us - start_us) // _BYTE_US
            if count <= 0:
                break
            room = self.capacity - len(self.received)
            self.received += data[: min(count, room)]
            self.dropped += max(0, min(count, len(data)) - room)
            if count < len(data):
                coming[self._next] = start_us + count * _BYTE_US, data[count:]
                break
            self._next += 1
        if self._next > 64:
            del coming[: self._next]
            self._next = 0

    def take(self, count: int) -> bytes:
        self.arrive()
        data, self.received = self.received[:count], self.received[count:]
        return data


class FeedUart(Line):
    """Serves as machine.UART."""

    def readinto(self, buffer: bytearray) -> int | None:
        data = self.take(len(buffer))
        buffer[: len(data)] = data
        return len(data) or None

    def write(self, data: bytes) -> int:
        self.sent += bytes(data)
        return len(data)


class ConsolePort(Line):
    """Serves as the `sys` and `select` modules, as far as they concern the console."""

    POLLIN = 1

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock, _CONSOLE_RING)
        self.stdin = self.stdout = self.buffer = self
        self._drained_at_us = 0

    def poll(self) -> "ConsolePort":
        return self

    def register(self, stream: object, events: int) -> None:
        pass

    def ipoll(self, timeout_ms: int) -> tuple:
        self.arrive()
        return ((self, self.POLLIN),) if self.received else ()

    def read(self, count: int) -> bytes:
        data = self.take(count)
        if len(data) < count:
            raise AssertionError("this read would block the board")
        return data

    def write(self, data: bytes) -> int:
        """Blocks, as the board does, for whatever does not fit into the FIFO."""
        now_us = self._clock.us
        self._drained_at_us = max(self._drained_at_us, now_us) + len(data) * _BYTE_US
        self._clock.sleep_us(max(0, self._drained_at_us - now_us - _TRANSMIT_FIFO * _BYTE_US))
        self.sent += bytes(data)
        return len(data)
