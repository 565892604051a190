"""The simulated board's two serial ports, as pseudo-terminals for the other commands."""

from alertcodec import feedlink
from bongsu.common.ports import BAUD_RATE, PseudoTerminal

_BYTES_PER_S = BAUD_RATE // 10


class SerialPorts:
    """Each is read no faster than its line carries, so a hasty writer waits as on a real port."""

    def __init__(self) -> None:
        self.console, self.feed = PseudoTerminal(), PseudoTerminal()
        self._deframer = feedlink.Deframer()

    def read_console(self, elapsed_ms: int) -> bytes:
        return self.console.read(elapsed_ms * _BYTES_PER_S // 1000)

    def read_feed(self, elapsed_ms: int) -> list[tuple[int, bytes]]:
        """Whole frames, since the desk sends its own down the same line."""
        return self._deframer.feed(self.feed.read(elapsed_ms * _BYTES_PER_S // 1000))

    def close(self) -> None:
        self.console.close()
        self.feed.close()
