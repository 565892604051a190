"""Reads lines from the USB serial port and writes to it, without ever blocking the loop.

Ctrl-C never gets here: the interpreter takes it, which is what lets mpremote in.
"""

import asyncio
import json

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.board import Board

    # A command's text and the fields of its JSON reply, or None for wrong usage
    Outcome = tuple[str, dict] | None

_POLL_MS = const(200)
_BUSY_POLL_MS = const(10)
_BUSY_POLLS = const(300)
MAX_LINE_BYTES = const(200)  # the interpreter's own input ring holds 260
_WRITE_BYTES = const(96)  # fits the UART's FIFO, and has left it 10 ms later
_MAX_QUEUED = const(12)
_SHOWN = (
    "time",
    "type",
    "bearer",
    "event",
    "action",
    "fault",
    "detail",
    "cause",
    "reason",
    "text",
)


class Console:
    """`answer` is awaited with each line."""

    def __init__(self, board: "Board", answer: "Callable[[bytes], Awaitable]") -> None:
        self._in, self._out, self._poll = board.console_in, board.console_out, board.console_poll
        self._answer = answer
        self.json = False
        self.dropped = 0  # records that came faster than the port could carry them
        self._queue: list[dict] = []
        self._line = bytearray()
        self._before = self._escape = 0

    def send(self, record: dict) -> None:
        self._queue.append(record)
        if len(self._queue) > _MAX_QUEUED:
            self._queue.pop(0)
            self.dropped += 1

    async def run(self) -> None:
        busy = 0
        while True:
            if self._queue:
                await self.pause(0)
            for _ in self._poll.ipoll(0):
                busy = _BUSY_POLLS + 1
            if busy > _BUSY_POLLS:
                busy = _BUSY_POLLS
                await self._take(self._in.read(1)[0])
                await asyncio.sleep_ms(0)
            elif busy:
                busy -= 1
                await asyncio.sleep_ms(_BUSY_POLL_MS)
            else:
                await asyncio.sleep_ms(_POLL_MS)

    async def pause(self, duration_ms: int) -> None:
        """How a command waits: records go on being written meanwhile."""
        while self._queue:
            record = self._queue.pop(0)
            await self.write(summary(record), record)
        await asyncio.sleep_ms(duration_ms)

    async def write(self, text: str, record: dict) -> None:
        """A line for a person, or in JSON mode the record for a program."""
        data = (json.dumps(record) if self.json else text.replace("\n", "\r\n")).encode() + b"\r\n"
        for start in range(0, len(data), _WRITE_BYTES):
            self._out.write(data[start : start + _WRITE_BYTES])
            await asyncio.sleep_ms(_BUSY_POLL_MS)

    async def _take(self, byte: int) -> None:
        line, before, self._before = self._line, self._before, byte
        self._escape &= before != 0x1B or byte in (0x5B, 0x4F)  # the Esc key alone
        if byte in (0x0D, 0x0A):
            self._escape = 0
            if byte == 0x0D or before != 0x0D:
                self._line = bytearray()
                self._echo(b"\r\n")
                await self._answer(bytes(line))
                self._echo(b"> ")
        elif byte == 0x1B or self._escape:  # an arrow key or the like: ESC, "[", ..., a letter
            self._escape = byte == 0x1B or before == 0x1B or byte < 0x40
        elif len(line) > MAX_LINE_BYTES:
            pass  # its end is lost, so no editing can save it
        elif byte in (0x08, 0x7F):
            end = len(line) - 1
            while end > 0 and line[end] & 0xC0 == 0x80:
                end -= 1
            self._echo(b"\b \b" * min(len(line) - max(end, 0), 2))  # Hangul takes two columns
            self._line = line[: max(end, 0)]
        elif byte >= 0x20 or byte == 0x09:
            line.append(max(byte, 0x20))
            # Only whole ASCII and three-byte signs: other bytes could be controls to a terminal.
            if byte < 0x80:
                self._echo(line[-1:])
            elif len(line) > 2 and 0xE0 < line[-3] < 0xF0 and line[-2] >> 6 == byte >> 6 == 2:
                self._echo(line[-3:])

    def _echo(self, data: bytes | bytearray) -> None:
        if not self.json:
            self._out.write(data)


def summary(record: dict) -> str:
    """The decoders have already taken control characters out of broadcast text."""
    words = [str(record[name]) for name in _SHOWN if record.get(name)]
    return "  ".join(words + list(record.get("regions", ()))).replace("\n", " ")
