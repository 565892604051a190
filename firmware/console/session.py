"""Makes lines of what is typed, and has them run. In memory only while someone types."""

from micropython import const

from firmware import overlay
from firmware.console.port import MAX_LINE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.console.port import Console
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status

_BUSY_POLL_MS = const(10)
_BUSY_POLLS = const(300)
_POLL_MS = const(200)


async def run(console: "Console", status: "Status", actions: "Actions") -> None:
    editor = _Editor(console.echo)
    quiet_polls = 0
    while quiet_polls < _BUSY_POLLS or editor.line:
        byte = console.read()
        if byte is None:
            quiet_polls = min(quiet_polls + 1, _BUSY_POLLS)
            await console.pause(_BUSY_POLL_MS if quiet_polls < _BUSY_POLLS else _POLL_MS)
            continue
        quiet_polls, line = 0, editor.take(byte)
        if line is not None:
            await overlay.load("firmware.console.commands").run(line, console, status, actions)
            console.echo(b"> ")
        await console.pause(0)


class _Editor:
    def __init__(self, echo: "Callable[[bytes | bytearray], None]") -> None:
        self._echo = echo
        self.line = bytearray()
        self._before = self._escape = 0

    def take(self, byte: int) -> bytes | None:
        """The line that this byte ends, if it does. One that is too long comes a byte too long."""
        line, before, self._before = self.line, self._before, byte
        self._escape &= before != 0x1B or byte in (0x5B, 0x4F)  # the Esc key alone
        if byte in (0x0D, 0x0A):
            self._escape = 0
            if byte == 0x0D or before != 0x0D:
                self.line = bytearray()
                self._echo(b"\r\n")
                return bytes(line)
        elif byte == 0x1B or self._escape:  # an arrow key or the like: ESC, "[", ..., a letter
            self._escape = byte == 0x1B or before == 0x1B or byte < 0x40
        elif len(line) > MAX_LINE_BYTES:
            pass  # its end is lost, so no editing can save it
        elif byte in (0x08, 0x7F):
            end = len(line) - 1
            while end > 0 and line[end] & 0xC0 == 0x80:
                end -= 1
            self._echo(b"\b \b" * min(len(line) - max(end, 0), 2))  # Hangul takes two columns
            self.line = line[: max(end, 0)]
        elif byte >= 0x20 or byte == 0x09:
            line.append(max(byte, 0x20))
            # Only whole ASCII and three-byte signs: other bytes could be controls to a terminal.
            if byte < 0x80:
                self._echo(line[-1:])
            elif len(line) > 2 and 0xE0 < line[-3] < 0xF0 and line[-2] >> 6 == byte >> 6 == 2:
                self._echo(line[-3:])
        return None
