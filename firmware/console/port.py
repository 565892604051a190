"""Reads from the USB serial port and writes to it, without ever blocking the loop.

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
MAX_LINE_BYTES = const(200)  # the interpreter's own input ring holds 260
_WRITE_BYTES = const(96)  # fits the UART's FIFO
_WRITE_MS = const(10)  # and has left it by then
_MAX_QUEUED = const(12)
_SHOWN = const("time type bearer event action fault detail cause reason text")


class Console:
    """`serve` is awaited when someone starts to type."""

    def __init__(self, board: "Board", serve: "Callable[[], Awaitable]") -> None:
        self._in, self._out, self._poll = board.console_in, board.console_out, board.console_poll
        self._serve = serve
        self.json = False
        self.dropped = 0  # records that came faster than the port could carry them
        self._queue: list[dict] = []

    def send(self, record: dict) -> None:
        self._queue.append(record)
        if len(self._queue) > _MAX_QUEUED:
            self._queue.pop(0)
            self.dropped += 1

    async def run(self) -> None:
        while True:
            if self._queue:
                await self.pause(0)
            if self._has_input():
                await self._serve()
            await asyncio.sleep_ms(_POLL_MS)

    def read(self) -> int | None:
        return self._in.read(1)[0] if self._has_input() else None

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
            await asyncio.sleep_ms(_WRITE_MS)

    def _has_input(self) -> bool:
        for _ in self._poll.ipoll(0):
            return True
        return False

    def echo(self, data: bytes | bytearray) -> None:
        if not self.json:
            self._out.write(data)


def summary(record: dict) -> str:
    """The decoders have already taken control characters out of broadcast text."""
    words = [str(record[name]) for name in _SHOWN.split() if record.get(name)]
    return "  ".join(words + list(record.get("regions", ()))).replace("\n", " ")
