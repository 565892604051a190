"""The radio as a whole: builds the parts from the bottom up, connects them, and keeps their time.

No other file knows them all. Whatever a part must tell one above it comes here as a callback.
"""

import asyncio
import time

from micropython import const

from alertcodec import events
from alertcodec.dmb.fic import FicDecoder
from firmware import board, overlay
from firmware.alerts.dispatcher import Dispatcher
from firmware.alerts.places import Places
from firmware.alerts.policy import Policy
from firmware.clock import Clock
from firmware.console.port import Console
from firmware.faults import Faults
from firmware.journal import Journal
from firmware.outputs.siren import Siren
from firmware.outputs.switching import Outputs
from firmware.owner.actions import Actions
from firmware.owner.status import Status
from firmware.owner.watch import Watch
from firmware.sources.dab import DabSource
from firmware.sources.feed import FeedSource
from firmware.sources.fm import FmSource
from firmware.sources.rds_reader import RdsReader
from firmware.supervisor import Supervisor
from firmware.ui.buttons import Buttons
from firmware.ui.controls import Controls
from firmware.ui.display import Display
from firmware.ui.screen import Screen
from si4703 import Si4703

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Iterable
    from typing import BinaryIO

    from alertcodec.alert import Alert
    from firmware.owner.service import Service
    from firmware.sources.cable import CableSource
    from firmware.sources.locator import Locator

_TICK_MS = const(200)
_STEADY_MIN = const(10)  # after this long on duty, earlier restarts no longer count as a loop


class Radio:
    def __init__(self, hardware: board.Board) -> None:
        self.board = hardware
        self.redraw = asyncio.Event()
        self.console = Console(hardware, self._serve_console)
        clock = self.clock = Clock()
        journal = self.journal = Journal(clock, self._announce, self._write)
        faults = self.faults = Faults(journal.record)
        self.supervisor = Supervisor(faults)
        settings, problem = overlay.load("firmware.store.settings").load()
        self.settings: dict = settings
        faults.judge("settings", problem, problem)
        charset = self.charset = self.open_table("ksx1001")
        events.use_table(self.open_table("events"))
        changed = self._changed

        places = self.places = Places(settings, faults, self.open_table("regions"))
        policy = self.policy = Policy(settings, journal.record, places.is_released, faults)
        dispatcher = self.dispatcher = Dispatcher(
            places, policy, clock, settings, faults, self._prepare, changed
        )

        tuner = Si4703(hardware.open_i2c, *hardware.fm_pins)
        self.reader = RdsReader(tuner)
        fm = self.fm = FmSource(tuner, self.reader, dispatcher, charset, settings, faults, changed)
        # One decoder serves the chip and the feed link: a message's id is the same nationwide.
        dmb = self.dmb = FicDecoder(dispatcher, charset)
        dab = self.dab = DabSource()
        feed = self.feed = FeedSource(
            hardware.feed, dmb, dispatcher, charset, settings, self._open_cable, self._open_locator
        )
        siren = self.siren = Siren(hardware.tone)
        self.outputs = Outputs(hardware, siren, fm, dab, feed.request_channel, policy, settings)

        actions = self.actions = Actions(
            settings, faults, policy, self.outputs, self._apply, self._open_service
        )
        watch = self.watch = Watch(
            fm, feed, dab, dmb, settings, faults, hardware.status_led, actions.listen, changed
        )
        status = self.status = Status(
            settings, clock, faults, journal, policy, places, watch, tuner, dab, self._details
        )

        self.display = Display(hardware, tuner, settings, faults, self.open_table)
        self.screen = Screen(self.display, status, actions, self.redraw)
        self.buttons = Buttons(hardware.buttons, Controls(self.screen, status, actions).take)

    async def run(self, restart_cause: str, restarts: int) -> None:
        self.journal.record({"type": "boot", "cause": restart_cause or "power or reset"})
        self.faults.judge("boot_loop", restarts >= board.BOOT_LOOP_RESTARTS, restart_cause)
        # If a resumed alarm is what brings the radio down, it must not do so for ever.
        self._restore(restarts < board.BOOT_LOOP_RESTARTS - 1)
        self.reader.start(self.board.start_timer)
        start = self.supervisor.start
        start("fm", self.fm.run, self.fm)
        start("feed", self.feed.run, self.feed)
        start("buttons", self.buttons.run, self.buttons)
        start("siren", self.siren.run)
        start("console", self.console.run)
        start("screen", self.screen.run)
        start("tables", lambda: overlay.load("firmware.store.table_check").run(self._distrust))
        start("dab_start", self._start_dab)
        if board.SUPPLY:
            read = self.board.read_supply
            start("supply", lambda: overlay.load("firmware.owner.supply").run(read, self.faults))

        before = time.ticks_ms()
        while True:
            await asyncio.sleep_ms(_TICK_MS)
            now = time.ticks_ms()
            self._tick(time.ticks_diff(now, before))
            before = now

    def open_table(self, name: str) -> "BinaryIO | None":
        """The open file, or None and a fault: no table is worth a missed alert."""
        try:
            return open("lib/tables/%s.bin" % name, "rb")
        except OSError:
            self.faults.report("table_" + name, "missing")
            return None

    def _tick(self, elapsed_ms: int) -> None:
        self.dispatcher.retry()
        self.dmb.tick(elapsed_ms)
        self.fm.tick(elapsed_ms)
        self.feed.tick(elapsed_ms)
        if self.policy.tick(elapsed_ms):
            self.outputs.refresh()
        self.watch.tick(elapsed_ms)
        self.actions.tick(elapsed_ms)
        self.journal.tick(elapsed_ms, self.policy.unsaved, self.fm.settled)
        self.screen.tick(elapsed_ms)
        if self.clock.tick(elapsed_ms):
            self.policy.unsaved |= self.watch.count_minute()
            if self.clock.uptime_min == _STEADY_MIN:
                board.write_note(0)
                self.faults.clear("boot_loop")
        self._set_clock()
        if self.supervisor.all_progressed():
            self.board.feed_watchdog()

    def _set_clock(self) -> None:
        if self.clock.wants_time():
            self.clock.offer(self.dmb.take_time() or self.fm.take_time() or self.feed.take_time())

    # What the parts tell one another

    def _announce(self, record: dict) -> None:
        self.console.send(record)
        self.redraw.set()

    def _changed(self) -> None:
        self.outputs.refresh()
        self.redraw.set()

    def _prepare(self, alert: "Alert") -> None:
        """A decision never falls, so time and place are brought up to date before it."""
        self._set_clock()
        self.feed.locate()
        self.watch.hear(alert, self.clock.minute)

    def _moved(self, record: dict) -> None:
        self.journal.record(record)
        self.dispatcher.reconsider()

    def _apply(self, names: "Iterable[str]") -> None:
        kinds = [name.split("_")[0] for name in names]
        if "regions" in kinds or "travel" in kinds or "language" in kinds:
            self.places.configure()
            self.dispatcher.reconsider()
        if "fm" in kinds or "alert_stations" in names:
            self.fm.configure()
            self.feed.configure()
        if "dab" in kinds:
            self.dab.restart()
        if "tii" in kinds:
            self.feed.locate(True)
        self._changed()

    def _distrust(self, table: str) -> None:
        if table == "regions" and self.places.table:
            self.places.give_up_table("wrong checksum")
            self.dispatcher.reconsider()
        # The others stay in use: a few wrong characters are better than none.
        self.faults.judge("table_" + table, True, "missing, or wrong checksum")

    # The flash

    def _restore(self, with_alarms: bool) -> None:
        load = overlay.load("firmware.state").load
        problem = load(self.policy, self.watch.history, self.status.english(), with_alarms)
        self.faults.judge("state", problem, problem)
        for entry in self.policy.entries:
            self.journal.record(entry.describe("resumed"))
        for alert in self.dispatcher.in_force("dmb:"):
            self.dmb.carousel.resume(alert)
        self.fm.configure()
        self._changed()

    def _write(self) -> bool:
        try:
            if self.policy.unsaved:
                overlay.load("firmware.state").save(self.policy, self.watch.history)
            overlay.load("firmware.store.log").append(self.journal)
        except (OSError, MemoryError) as error:
            self.faults.report("flash", repr(error))
            return False
        self.faults.clear("flash")
        return True

    # Parts that are built only when they are needed

    async def _start_dab(self) -> None:
        await asyncio.sleep_ms(800)  # FM first
        dab, settings, faults = self.dab, self.settings, self.faults
        profile = self.board.dab_profile
        await overlay.load("firmware.sources.dab_start").find_chip(
            dab, self.board.open_dab(), profile, settings, faults
        )
        if chip := dab.chip:
            from firmware.sources.dab_task import DabTask

            heard = self.dmb, self.dispatcher, self.clock
            task = DabTask(dab, chip, profile, *heard, settings, faults, self._changed)
            self.supervisor.start("dab", task.run, dab)

    def _open_cable(self) -> "CableSource":
        """Once only, so it may have viper code; and quickly, since this packet may be an alert."""
        decoder = overlay.load("alertcodec.cable.receiver").CableDecoder(
            self.dispatcher, self.charset
        )
        module = overlay.load("firmware.sources.cable")
        return module.CableSource(decoder, self.clock, self.settings, self.board.feed)

    def _open_locator(self) -> "Locator":
        module = overlay.load("firmware.sources.locator")
        return module.Locator(self.dmb, self.places, self.settings, self.faults, self._moved)

    def _open_service(self) -> "Service":
        return overlay.load("firmware.owner.service").Service(
            self.fm, self.dab, self.outputs, self.journal, self.faults, self.status, self.charset
        )

    def _details(self) -> dict:
        receivers = overlay.load("firmware.owner.details").receivers
        details = receivers(self.fm, self.feed, self.dab, self.dmb)
        details["counts"].update(self.faults.counts, alerts=self.journal.alerts)
        details.update(
            power=self.outputs.power,
            supply=self.board.read_supply(),
            screen=self.display.present,
            time=self.clock.now,
            **self.watch.history,
        )
        return details

    def _serve_console(self) -> "Awaitable":
        return overlay.load("firmware.console.session").run(
            self.console, self.status, self.actions
        )
