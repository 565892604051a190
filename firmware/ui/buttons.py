"""Four buttons: debouncing, long press and repeat, and what they do outside the menus."""

import asyncio

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio

# A key is one of these bits. POWER is "back" in the menus.
POWER = const(1)
DOWN = const(2)
UP = const(4)
OK = const(8)

_POLL_MS = const(30)  # holds are counted in these, so they must never be shorter
_IDLE_POLL_MS = const(41)  # 50, with the wait for the next tick
_BOUNCE_MS = const(10)
_LONG_POLLS = const(20)
_REPEAT_POLLS = const(4)
_TAPPING_POLLS = const(40)
_UNSEEN_MS = const(1500)


class Buttons:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self.progress = False
        self._tapping_polls = 0
        self._key = self._polls = 0  # the press in hand, if it may still do something

    async def run(self) -> None:
        power, down, up, ok = self._radio.board.buttons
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
        radio = self._radio
        radio.fm.catch_group()
        if pressed:
            self._key, self._polls = pressed & -pressed, 0
            # Someone who is tapping through a menu has not yet seen the alert that closed it.
            showing, tapping = radio.outputs.showing, self._tapping_polls
            self._tapping_polls = _TAPPING_POLLS
            if (showing and showing.age_ms < _UNSEEN_MS and tapping) or radio.acknowledge():
                self._key = 0
            radio.screen.wake()
        elif self._key and not self._key & held:
            key, self._key = self._key, 0
            if self._polls < _LONG_POLLS:
                self._act(key, False)

    def _hold(self) -> None:
        self._polls += 1
        if self._polls == _LONG_POLLS + _REPEAT_POLLS:
            self._polls = _LONG_POLLS
        if self._polls == _LONG_POLLS:
            key = self._key
            if key & (POWER | OK) or not self._radio.screen.menu:
                self._key = 0  # only the arrows repeat, and only in a menu
            self._act(key, True)

    def _act(self, key: int, long: bool) -> None:
        radio = self._radio
        settings = radio.settings
        if radio.screen.menu:
            radio.screen.take_key(key)
        elif key == POWER:
            radio.listen("power", not settings["power"])
        elif key == OK and not long:
            radio.screen.open_menu("main_menu")
        elif not settings["power"]:
            return
        elif key == OK:
            presets = settings["presets"]
            if presets:
                now = presets.index(settings["source"]) if settings["source"] in presets else -1
                radio.listen("source", presets[(now + 1) % len(presets)])
        elif long:
            overlay.load("firmware.scan").start_seek(radio, key == UP)
        else:
            radio.listen("volume", max(0, min(15, settings["volume"] + (1 if key == UP else -1))))
