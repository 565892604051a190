"""Boots the unchanged boot.py and main.py on the simulated board, again after each reset.

The working directory is the board's flash. Time passes only in `idle`, which is also where
the outputs are probed and where whoever drives the simulation gets its turn.
"""

import builtins
import gc
import json
import sys
from binascii import hexlify

from bongsu.simboard.board import SimulatedBoard, describe_outputs
from bongsu.simboard.clock import Clock
from bongsu.simboard.esp32 import Esp32, Restart
from bongsu.simboard.timer import SoftTimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RTOS_TICK_MS = 10
_DEVICE_PACKAGES = ("firmware", "alertcodec", "si4703", "si468x", "oled")


class Runner:
    """`take_turn` is called whenever the clock has reached `until_ms`, and must raise that."""

    def __init__(self, root: str, options: dict, take_turn: "Callable[[], None]") -> None:
        self._root, self._take_turn = root, take_turn
        self.clock = Clock()
        self.until_ms = 0
        self.stretch_ms = 0  # every idle wait lasts at least this long
        self.events: list[dict] = []
        self._outputs: tuple = ()
        self._hertz = 0
        self._pending: type[BaseException] | None = None
        self._off_ms = 0
        self._esp32 = Esp32(self.clock)
        self.timer = self._esp32.Timer = SoftTimer(self.clock)  # type: ignore[attr-defined]
        self.clock.before_block = self.timer.serve
        self._asyncio = self._replace_modules()
        self.board = SimulatedBoard(self.clock, self._esp32, _module("firmware.board"), options)

    def run(self) -> None:
        while True:
            try:
                self._wait(self._off_ms)
                self._off_ms = 0
                self._boot()
                self._wait(1 << 29)  # main.py has returned: the board sits at the REPL
            except KeyboardInterrupt:
                pass
            except Restart:
                self._esp32.let_go()
                self.timer.deinit()
                self._asyncio.new_event_loop()

    def cut_power(self, off_ms: int) -> None:
        self._pending, self._off_ms = Restart, off_ms
        self._esp32.cause = Esp32.PWRON_RESET
        self.board.screen.reset_by_itself()

    def panic(self) -> None:
        """The interpreter dies. The ESP32 reports that as it does `machine.reset`."""
        self._pending, self._esp32.cause = Restart, Esp32.HARD_RESET

    def interrupt(self) -> None:
        """Ctrl-C on the console."""
        self._pending = KeyboardInterrupt

    def idle(self, wake_ms: int) -> None:
        self._probe()
        while self.clock.ms >= self.until_ms:
            self._take_turn()
        if self._pending:
            pending, self._pending = self._pending, None
            raise pending
        end_ms = min(max(wake_ms, self.clock.ms + self.stretch_ms), self.until_ms)
        if not self.stretch_ms:
            self.timer.serve_until(end_ms)
        self.clock.jump_to(end_ms)
        self.timer.serve(1)
        if 0 < self._esp32.watchdog_due_ms <= self.clock.ms:
            self._esp32.cause = Esp32.WDT_RESET
            raise Restart

    def _idle_until_tick(self, wake_ms: int) -> None:
        """asyncio's waits end only on a tick of FreeRTOS."""
        self._wait(wake_ms + -wake_ms % _RTOS_TICK_MS - self.clock.ms)

    def _wait(self, duration_ms: int) -> None:
        end_ms = self.clock.ms + duration_ms
        while self.clock.ms < end_ms:
            self.idle(end_ms)

    def _note(self, event: dict) -> None:
        event = dict(event)
        event["t_ms"] = self.clock.ms
        self.events.append(event)

    def _probe(self) -> None:
        outputs, hertz = self.board.outputs(), self._esp32.buzzer.hertz
        if outputs != self._outputs:
            self._outputs = outputs
            self._note(dict(describe_outputs(outputs), type="outputs"))
        if hertz != self._hertz:
            self._hertz = hertz
            self._note({"type": "buzzer", "hertz": hertz})
        while self.timer.swallowed:
            self.board.fm.violations.append(
                "the timer's callback raised " + self.timer.swallowed.pop()
            )
        for name, line in ("console", self.board.console), ("uplink", self._esp32.uart):
            if line.sent:
                self._note({"type": name, "data": hexlify(line.sent).decode()})
                line.sent = b""

    def _boot(self) -> None:
        for name in list(sys.modules):
            if name.split(".")[0] in _DEVICE_PACKAGES:
                del sys.modules[name]
        gc.collect()
        pins, files = _module("firmware.board"), _module("firmware.store.files")
        pins.sys = pins.select = self.board.console
        pins.gc = _namespace(None, (), threshold=lambda size: None)  # the heap is not its alone
        files.open, files.os = self.board.flash.open, self.board.flash
        _module("firmware.journal").observers.append(self._note)
        for name in "boot.py", "main.py":
            with open(self._root + "/" + name) as file:
                source = file.read()
            exec(source, {"__name__": "__main__"})

    def _replace_modules(self) -> "Any":
        modules: Any = sys.modules
        clock = self.clock
        if sys.implementation.name != "micropython":
            from alertcodec import portable
            from bongsu.simboard.cpython_asyncio import Scheduler

            modules["asyncio"] = Scheduler(clock, self._idle_until_tick)
            modules["micropython"] = _namespace(portable, ("const",), viper=portable.const)
            # MicroPython writes Hangul as it is, so its files are shorter than CPython's.
            dumps = json.JSONEncoder(ensure_ascii=False).encode
            modules["json"] = _namespace(json, ("loads",), dumps=dumps)
            builtins.ptr8 = portable.ptr8  # type: ignore[attr-defined]
        modules["machine"] = self._esp32
        names = ("ticks_ms", "ticks_add", "ticks_diff", "sleep_us")
        modules["time"] = _namespace(clock, names, sleep_ms=self._sleep_ms)
        if sys.implementation.name == "micropython":
            from bongsu.simboard.micropython_asyncio import install

            return install(clock, self._idle_until_tick)
        return modules["asyncio"]

    def _sleep_ms(self, duration_ms: int) -> None:
        """The firmware blocks. If it does so for long, the host still gets its turns."""
        (self._wait if duration_ms > 10 else self.clock.sleep_ms)(duration_ms)


class _Namespace:
    pass


def _namespace(source: "Any", names: tuple, **more: "Any") -> _Namespace:
    namespace = _Namespace()
    more.update({name: getattr(source, name) for name in names})
    for name in more:
        setattr(namespace, name, more[name])
    return namespace


def _module(name: str) -> "Any":
    __import__(name)
    return sys.modules[name]
