"""Four buttons: debouncing, long press and repeat."""

import asyncio

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# A key is one of these bits. POWER is "back" in the menus.
POWER = const(1)
DOWN = const(2)
UP = const(4)
OK = const(8)
# What a key can do
PRESSED = const(0)
PRESSED_AGAIN = const(1)  # within about a second of the last press
RELEASED = const(2)  # before it counted as held
HELD = const(3)  # again and again

_POLL_MS = const(30)  # holds are counted in these, so they must never be shorter
_IDLE_POLL_MS = const(41)  # 50, with the wait for the next tick
_BOUNCE_MS = const(10)
_LONG_POLLS = const(20)
_REPEAT_POLLS = const(4)
_TAPPING_POLLS = const(40)


class Buttons:
    """`take` gets a key and what it did, and returns whether to hear more of this press."""

    def __init__(self, pins: tuple, take: "Callable[[int, int], bool]") -> None:
        self._pins, self._take = pins, take
        self.progress = False
        self._tapping_polls = 0
        self._key = self._polls = 0  # the press in hand, if it may still do something

    async def run(self) -> None:
        power, down, up, ok = self._pins
        # Only a change counts: a button that is stuck, or held at boot, acknowledges nothing.
        steady = before = 15
        while True:
            self.progress = True
            held = 15 ^ (power() | down() << 1 | up() << 2 | ok() << 3)
            if held == before and held != steady:
                self._change(held & ~steady, held)
                steady = held
            elif self._key:
                self._hold()
            elif self._tapping_polls:
                self._tapping_polls -= 1
            before = held
            in_use = _POLL_MS if self._key or self._tapping_polls else _IDLE_POLL_MS
            await asyncio.sleep_ms(in_use if held == steady else _BOUNCE_MS)

    def _change(self, pressed: int, held: int) -> None:
        if pressed:
            key, gesture = pressed & -pressed, PRESSED_AGAIN if self._tapping_polls else PRESSED
            self._polls, self._tapping_polls = 0, _TAPPING_POLLS
            self._key = key if self._take(key, gesture) else 0
        elif self._key and not self._key & held:
            key, self._key = self._key, 0
            if self._polls < _LONG_POLLS:
                self._take(key, RELEASED)

    def _hold(self) -> None:
        self._polls += 1
        if self._polls == _LONG_POLLS + _REPEAT_POLLS:
            self._polls = _LONG_POLLS
        if self._polls == _LONG_POLLS and not self._take(self._key, HELD):
            self._key = 0
