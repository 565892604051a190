"""What the buttons do: during an alert, in a menu, and on the everyday radio."""

from micropython import const

from firmware.ui.buttons import DOWN, HELD, OK, POWER, PRESSED_AGAIN, RELEASED, UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.screen import Screen

_UNSEEN_MS = const(1500)
_HOLDS_A_STEP = const(3)


class Controls:
    def __init__(self, screen: "Screen", status: "Status", actions: "Actions") -> None:
        self._screen, self._status, self._actions = screen, status, actions
        self._has_hushed = False  # the press in hand
        self._holds = 0

    def take(self, key: int, gesture: int) -> bool:
        """Returns whether this press may do more."""
        screen, actions, showing = self._screen, self._actions, self._status.showing()
        arrow = bool(key & (UP | DOWN))
        screen.wake()
        if gesture < RELEASED:
            # Someone who is tapping through a menu has not yet seen the alert that closed it.
            if showing and showing.age_ms < _UNSEEN_MS and gesture == PRESSED_AGAIN:
                return False
            # Whoever reaches out to stop the noise must not lose the warning with it.
            self._has_hushed, self._holds = arrow and actions.hush(), 0
            return bool(showing and arrow) or not actions.acknowledge(not screen.menu)
        if arrow and gesture == HELD and (showing or key in screen.shortcuts):
            if self._holds % _HOLDS_A_STEP == 0:
                actions.turn_volume(1 if key == UP else -1)
            self._holds += 1
            # Nor must they turn the announcement down to nothing by leaning on the button.
            return not self._has_hushed or self._holds < 3 * _HOLDS_A_STEP
        if showing or screen.menu:
            if not self._has_hushed:
                screen.take_key(key)
            return arrow  # which repeat
        if gesture == RELEASED and (key == OK or key in screen.shortcuts):
            screen.open_menu(screen.shortcuts.get(key, "main_menu"))
        else:
            self._work_radio(key, gesture == HELD)
        return False

    def _work_radio(self, key: int, held: bool) -> None:
        settings, listen = self._status.settings, self._actions.listen
        if key == POWER:
            listen("power", not settings["power"])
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
            self._actions.turn_volume(1 if key == UP else -1)
