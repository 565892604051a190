"""What the buttons do: during an alert, in a menu, and on the everyday radio."""

from micropython import const

from firmware.ui.buttons import HELD, OK, POWER, PRESSED_AGAIN, RELEASED, UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.screen import Screen

_UNSEEN_MS = const(1500)


class Controls:
    def __init__(self, screen: "Screen", status: "Status", actions: "Actions") -> None:
        self._screen, self._status, self._actions = screen, status, actions

    def take(self, key: int, gesture: int) -> bool:
        """Returns whether this press may do more."""
        screen = self._screen
        screen.wake()
        if gesture < RELEASED:
            # Someone who is tapping through a menu has not yet seen the alert that closed it.
            showing = self._status.showing()
            if showing and showing.age_ms < _UNSEEN_MS and gesture == PRESSED_AGAIN:
                return False
            return not self._actions.acknowledge(not screen.menu)
        if screen.menu:
            screen.take_key(key)
            return not key & (POWER | OK)  # only the arrows repeat, and only in a menu
        self._work_radio(key, gesture == HELD)
        return False

    def _work_radio(self, key: int, held: bool) -> None:
        settings, listen = self._status.settings, self._actions.listen
        if key == POWER:
            listen("power", not settings["power"])
        elif key == OK and not held:
            self._screen.open_menu("main_menu")
        elif not settings["power"]:
            return
        elif key == OK:
            presets = settings["presets"]
            if presets:
                now = presets.index(settings["source"]) if settings["source"] in presets else -1
                listen("source", presets[(now + 1) % len(presets)])
        elif held:
            self._actions.service().scanner().start_seek(key == UP, listen)
        else:
            listen("volume", max(0, min(15, settings["volume"] + (1 if key == UP else -1))))
