"""The radio as a whole: makes the parts, starts their tasks, and keeps their time."""

import asyncio
import time

from micropython import const

from alertcodec import events
from firmware import board, overlay
from firmware.clock import Clock
from firmware.console.port import Console
from firmware.dispatcher import Dispatcher
from firmware.health import Health
from firmware.journal import Journal
from firmware.outputs import Outputs
from firmware.policy import Policy
from firmware.sources.feed import FeedSource
from firmware.sources.fm import FmSource
from firmware.sources.interleaved import InterleavedFicDecoder, InterleavedTable
from firmware.start import BOOT_LOOP_RESTARTS
from firmware.supervisor import Supervisor
from firmware.ui.buttons import Buttons
from firmware.ui.screen import Screen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TICK_MS = const(200)
_STEADY_MIN = const(10)  # after this long on duty, earlier restarts no longer count as a loop


class Radio:
    def __init__(self, hardware: board.Board) -> None:
        self.board = hardware
        self.clock = Clock()
        self.console = Console(self)
        self.journal = Journal(self)
        self.health = Health(self)
        self.screen = Screen(self)
        self.settings: dict[str, Any] = {}
        overlay.load("firmware.store.settings").load(self)
        table = self.open_table("ksx1001")
        self.charset: Any = table and InterleavedTable(self, table)
        events.use_table(self.open_table("events"))
        self.policy = Policy(
            self.settings, self.journal.record, lambda entry: self.dispatcher.is_released(entry)
        )
        self.dispatcher: Dispatcher = Dispatcher(self)
        # One decoder serves the chip and the feed link: a message's id is the same nationwide.
        self.dmb = InterleavedFicDecoder(self)
        self.fm = FmSource(self)
        overlay.breathe = self.fm.catch_group
        self.feed = FeedSource(self)
        self.dab: Any = None  # a DabSource once a chip has answered
        self.dab_state = "starting"
        self.outputs = Outputs(self)
        self.buttons = Buttons(self)
        self.supervisor = Supervisor(self)

    async def run(self, restart_cause: str, restarts: int) -> None:
        self.journal.record({"type": "boot", "cause": restart_cause or "power or reset"})
        if restarts >= BOOT_LOOP_RESTARTS:
            self.health.report("boot_loop", restart_cause)
        # If a resumed alarm is what brings the radio down, it must not do so for ever.
        overlay.load("firmware.store.state").load(self, restarts < BOOT_LOOP_RESTARTS - 1)
        self.outputs.refresh()
        start = self.supervisor.start
        start("fm", self.fm.run, self.fm)
        start("feed", self.feed.run, self.feed)
        start("buttons", self.buttons.run, self.buttons)
        start("dispatcher", self.dispatcher.run)
        start("siren", self.outputs.siren.run)
        start("console", self.console.run)
        start("screen", self.screen.run)
        start("tables", lambda: overlay.load("firmware.table_check").run(self))
        start("dab_start", lambda: overlay.load("firmware.sources.dab_start").find_chip(self))

        before = time.ticks_ms()
        while True:
            await asyncio.sleep_ms(_TICK_MS)
            now = time.ticks_ms()
            self._tick(time.ticks_diff(now, before))
            before = now

    def open_table(self, name: str) -> "Any":
        """The open file, or None and a fault: no table is worth a missed alert."""
        try:
            return open("lib/tables/%s.bin" % name, "rb")
        except OSError:
            self.health.report("table_" + name, "missing")
            return None

    async def change(self, changes: "dict[str, Any]") -> None:
        """Check, save and apply settings. Raises ValueError or OSError, changing nothing."""
        await overlay.load("firmware.changes").change(self, changes)

    def acknowledge(self) -> bool:
        """Whatever has the screen: alerts, or else new faults. Returns whether there was any."""
        if self.policy.acknowledge():
            self.outputs.refresh()
            return True
        return not self.screen.menu and self.health.acknowledge()

    def mark_log_read(self) -> None:
        self.policy.unsaved |= self.policy.unread
        self.policy.unread = False
        self.outputs.refresh()

    def listen(self, name: str, value: "Any") -> None:
        """Set power, source or volume at once, and save it when the owner has stopped."""
        self.settings[name] = value
        self.journal.save_settings_soon()
        self.outputs.refresh()
        self.screen.wake()

    def set_clock(self) -> None:
        if self.clock.wants_time():
            self.clock.offer(
                self.dmb.take_time() or self.fm.decoder.take_time(True) or self.feed.take_time()
            )

    def _tick(self, elapsed_ms: int) -> None:
        if self.policy.entries:
            self.fm.catch_group()
        self.dmb.tick(elapsed_ms)
        self.fm.tick(elapsed_ms)
        self.feed.tick(elapsed_ms)
        if self.policy.tick(elapsed_ms):
            self.outputs.refresh()
        self.health.tick(elapsed_ms)
        self.journal.tick(elapsed_ms)
        self.screen.tick(elapsed_ms)
        if self.clock.tick(elapsed_ms):
            self.health.count_minute()
            if self.clock.uptime_min == _STEADY_MIN:
                board.write_note(0)
                self.health.clear("boot_loop")
        self.set_clock()
        self.supervisor.feed_watchdog()
