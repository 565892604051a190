"""Rows of text on the panel. The radio works without one; one plugged in later is found."""

import asyncio

from micropython import const

from firmware.ui.canvas import ROW_HEIGHT, ROWS, Canvas, large
from oled import PAGES, Oled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import BinaryIO

    from machine import I2C

    from firmware.board import Board
    from firmware.faults import Faults
    from si4703 import Si4703

_LOOK_AGAIN_MS = const(5000)


class Display:
    """It shares the board's I2C bus with `tuner`, which needs it quiet while it tunes."""

    def __init__(
        self,
        board: "Board",
        tuner: "Si4703",
        settings: dict,
        faults: "Faults",
        open_table: "Callable[[str], BinaryIO | None]",
    ) -> None:
        self._board, self._tuner, self._faults, self._open_table = board, tuner, faults, open_table
        self._settings, self._oled = settings, Oled()
        self.present = self.dim = False
        self.stale = 0  # a bit for each page to send even if it has not changed
        self._rows: list[str] = []  # as they are on the panel
        self._margin = 0

    async def run(self, use: "Callable[[], Awaitable]") -> None:
        """Run `use` whenever there is a panel. Returns if there is no font for it."""
        font = None
        while True:
            try:
                self._oled.set_up(await self._wait_for_bus())
                font = font or self._open_table("font")
                if not font:
                    return
                try:
                    self._canvas = Canvas(self._oled.buffer, font)
                except ValueError as error:
                    self._faults.report("table_font", str(error))
                    return
                self.present, self._rows = True, []
                self._faults.clear("screen")
                await use()
            except OSError as error:
                if self.present:
                    self._faults.report("screen", repr(error))
                self.present = False
                await asyncio.sleep_ms(_LOOK_AGAIN_MS)

    def large(self) -> bool:
        return self._settings["large_type"]

    def fit(self, text: str, width: int) -> int:
        return self._canvas.fit(text, width)

    async def show(self, rows: list[str], margin: int = 1) -> None:
        """Draw the rows that have changed, and send their pages.

        In large type, the second and the third row fill the screen under the first.
        """
        if margin != self._margin:
            self._margin, self._rows = margin, []
        rows = (rows + [""] * ROWS)[:ROWS]
        if self.large() and rows[:2] != large(rows[0][1:]):
            rows = rows[:1] + large(rows[1] or rows[0]) + large(rows[2])
        stale, self.stale = self.stale, 0
        for row, text in enumerate(rows):
            if not self._rows or text != self._rows[row]:
                self._canvas.draw(row, text, margin)
                top = row * ROW_HEIGHT
                stale |= (2 << (top + ROW_HEIGHT - 1) // 8) - (1 << top // 8)
        for page in range(PAGES):
            if stale >> page & 1:
                self._oled.send(await self._wait_for_bus(), page)
        self._rows = rows
        bus = await self._wait_for_bus()
        self._oled.set_up(bus)
        self._oled.light(bus, 0x01 if self.dim else 0xCF)

    async def _wait_for_bus(self) -> "I2C":
        """Ends when the tuner's wait of 62 ms does."""
        await asyncio.sleep_ms(1)
        while self._tuner.quiet:
            await asyncio.sleep_ms(1)
        if not self._board.i2c:
            raise OSError("no I2C bus")
        return self._board.i2c
