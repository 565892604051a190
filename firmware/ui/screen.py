"""The display's task: decides what has the screen, and sends it in small pieces.

An alert comes first, then a menu, then new faults, then standby. The radio works without a
display; one that is plugged in later is found.
"""

import asyncio

from micropython import const

from firmware import overlay
from firmware.ui import standby
from firmware.ui.canvas import ROW_HEIGHT, ROWS, Canvas
from oled import PAGES, Oled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

_PAGE_MS = const(4000)
_STANDBY_MS = const(8000)
_DIM_AFTER_MS = const(32_000)
_LOOK_AGAIN_MS = const(5000)
_MAX_KEYS = const(4)


class Screen:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._oled = Oled()
        self._changed = asyncio.Event()
        self.canvas: Any = None
        self.present = False
        self.menu = ""  # the module of the open menu
        self.keys: list[int] = []
        self.rows: list[str] = []  # as they are on the display
        self._awake_ms = self._due_ms = self._margin = self._stale = 0
        self._alert: tuple = ()  # what has been laid out
        self._pages: list[list[str]] = []

    def redraw(self) -> None:
        self._changed.set()

    def wake(self) -> None:
        self._awake_ms = 0
        self._changed.set()

    def open_menu(self, name: str) -> None:
        if self.present:
            self.menu = name
            self.wake()
        else:
            self._radio.mark_log_read()  # or only the console could put out the alert LED

    def take_key(self, key: int) -> None:
        if len(self.keys) < _MAX_KEYS:
            self.keys.append(key)

    def say(self, korean: str, english: str) -> str:
        return english if self._radio.settings["language"] == "en" else korean

    def tick(self, elapsed_ms: int) -> None:
        self._awake_ms = self._awake_ms + elapsed_ms & 0x1FFFFFFF
        self._due_ms -= elapsed_ms
        if self._due_ms <= 0:
            self._due_ms = _STANDBY_MS
            self._stale = 0xFF  # a display that has lost power for a moment shows noise
            self._changed.set()

    async def run(self) -> None:
        radio = self._radio
        font = None
        while True:
            try:
                self._oled.set_up(await self._wait_for_bus())
                font = font or radio.open_table("font")
                if not font:
                    return
                try:
                    self.canvas = Canvas(self._oled.buffer, font)
                except ValueError as error:
                    radio.health.report("table_font", str(error))
                    return
                await self._serve()
            except OSError as error:
                if self.present:
                    radio.health.report("screen", repr(error))
                self.present, self.menu = False, ""
                await asyncio.sleep_ms(_LOOK_AGAIN_MS)

    async def show(self, rows: list[str], margin: int = 1) -> None:
        """Draw the rows that have changed, yielding after each row and each page sent."""
        if margin != self._margin:
            self._margin, self.rows = margin, []
        rows = (rows + [""] * ROWS)[:ROWS]
        stale, self._stale = self._stale, 0
        for row, text in enumerate(rows):
            if not self.rows or text != self.rows[row]:
                self.canvas.draw(row, text, margin)
                top = row * ROW_HEIGHT
                stale |= (2 << (top + ROW_HEIGHT - 1) // 8) - (1 << top // 8)
                await asyncio.sleep_ms(0)
        bus: Any = None
        for page in range(PAGES):
            if stale >> page & 1:
                bus = await self._wait_for_bus()
                self._oled.send(bus, page)
        self.rows = rows
        bus = await self._wait_for_bus()
        self._oled.set_up(bus)
        dim = self._awake_ms > _DIM_AFTER_MS and not self._radio.outputs.showing
        self._oled.light(bus, 0x01 if dim else 0xCF)

    async def _wait_for_bus(self) -> "Any":
        """Ends when the tuner's wait of 62 ms does."""
        radio = self._radio
        await asyncio.sleep_ms(1)
        while radio.fm.tuner.quiet:
            await asyncio.sleep_ms(1)
        if not radio.board.i2c:
            raise OSError("no I2C bus")
        return radio.board.i2c

    async def _serve(self) -> None:
        radio = self._radio
        self.present, self.rows = True, []
        radio.health.clear("screen")
        if not radio.settings["set_up"] and not radio.settings["regions"]:
            self.menu = "first_boot"
        while True:
            self._changed.clear()
            if radio.outputs.showing:
                self.menu = ""
                await self._show_alert(radio.outputs.showing)
            elif self.menu:
                await overlay.load("firmware.ui.dialog").run(radio)
                continue
            else:
                self._alert, self._pages = (), []
                if radio.health.unacknowledged:
                    rows = overlay.load("firmware.ui.fault_view").rows(radio)
                else:
                    rows = standby.rows(radio)
                # Against burn-in, the picture moves by a pixel each minute.
                await self.show(rows, radio.clock.uptime_min % 4)
            await self._changed.wait()

    async def _show_alert(self, entry: "Any") -> None:
        company = self._radio.policy.company(entry)
        content = entry, entry.text, entry.action, entry.alert.duration_min, entry.off_air, company
        if self._alert != content:
            self._alert, self._pages = content, []
            view = overlay.load("firmware.ui.alert_view")
            self._pages = await view.pages(self._radio, entry.describe("alert"), *company)
            self._awake_ms = 0
        self._due_ms = _PAGE_MS - self._awake_ms % _PAGE_MS
        await self.show(self._pages[self._awake_ms // _PAGE_MS % len(self._pages)])
