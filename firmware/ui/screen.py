"""The screen's task: an alert comes first, then a menu, then new faults, then standby."""

from micropython import const

from firmware import overlay
from firmware.ui.buttons import OK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from asyncio import Event

    from firmware.alerts.entry import Entry
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.display import Display

_STEP_MS = const(2000)  # as the pager counts
_STANDBY_MS = const(8000)
_DIM_AFTER_MS = const(32_000)
_WARNING_MS = const(10_000)
_MAX_KEYS = const(4)


class Screen:
    """Whoever changes what may show sets `changed`."""

    def __init__(
        self, display: "Display", status: "Status", actions: "Actions", changed: "Event"
    ) -> None:
        self._display, self._status, self._actions = display, status, actions
        self._changed = changed
        self.menu = ""  # the module of the open menu
        self.shortcuts: dict[int, str] = {}  # key: the menu that standby offers on it
        self._keys: list[int] = []
        self._awake_ms = self._due_ms = self._warning_ms = 0
        self._entry: Entry | None = None

    def wake(self) -> None:
        self._awake_ms, self._display.dim = 0, False
        self._changed.set()

    def open_menu(self, name: str) -> None:
        if self._display.present:
            self.menu = name
        else:
            self._actions.mark_log_read()  # or only the console could put out the alert LED

    def take_key(self, key: int) -> None:
        if len(self._keys) < _MAX_KEYS:
            self._keys.append(key)

    def tick(self, elapsed_ms: int) -> None:
        self._awake_ms = self._awake_ms + elapsed_ms & 0x1FFFFFFF
        self._due_ms -= elapsed_ms
        if self._due_ms <= 0:
            self._due_ms = _STANDBY_MS
            self._display.stale = 0xFF  # a panel that has lost power for a moment shows noise
            self._changed.set()
        # The warning on leaving the alert station shows once, for its time on the screen.
        if not self._status.away_s():
            self._warning_ms = _WARNING_MS
        elif self.menu == "return_menu":
            self._warning_ms = 0
        elif self.shortcuts.get(OK) == "return_menu":
            self._warning_ms -= elapsed_ms
            self._due_ms = min(self._due_ms, self._warning_ms)
        if self._entry and self._status.showing() is not self._entry:  # its hold may be over
            self._changed.set()

    async def run(self) -> None:
        await self._display.run(self._serve)

    async def _serve(self) -> None:
        status = self._status
        if status.is_new():
            self.menu = "first_boot"
        while True:
            self.wake()
            self._keys.clear()
            entry = self._entry = status.showing()
            if entry:
                self.menu = ""
                await self._show_alert(entry)
            elif self.menu:
                await self._show_menu()
            else:
                await self._show_standby()

    async def _show_alert(self, entry: "Entry") -> None:
        """Until it changes, or another takes its place."""
        pager = overlay.load("firmware.ui.pager").Pager(self._display, self._status, entry)
        while pager.is_current():
            self._due_ms = _STEP_MS - self._awake_ms % _STEP_MS
            await self._show(pager.rows(self._awake_ms, self._keys), 1)

    async def _show_menu(self) -> None:
        try:
            await overlay.load("firmware.ui.dialog").run(
                self.menu, self._display, self._keys, self._status, self._actions
            )
        finally:
            self.menu = ""

    async def _show_standby(self) -> None:
        """Or the new faults, until their number changes."""
        status = self._status
        faults = len(status.new_faults)
        view = overlay.load("firmware.ui.fault_view" if faults else "firmware.ui.standby")
        while not (status.showing() or self.menu) and faults == len(status.new_faults):
            self._display.dim = self._awake_ms > _DIM_AFTER_MS
            warning = self._warning_ms > 0 and status.away_s() > 1
            rows = view.rows(status, self.shortcuts, warning)
            try:  # against burn-in, the picture moves by a pixel each minute
                await self._show(rows, status.minutes()[1] % 4)
            finally:
                self.shortcuts.clear()

    async def _show(self, rows: list[str], margin: int) -> None:
        self._changed.clear()
        await self._display.show(rows, margin)
        await self._changed.wait()
