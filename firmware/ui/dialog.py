"""What every menu is made of: a list to choose from, pages to read, and saving.

A menu is a module with `async def run(dialog, status, actions)`. It is loaded when it opens
and gone when it returns, or when an alert or a minute without a key raises Closed inside it.
"""

import asyncio

from micropython import const

from firmware import overlay
from firmware.ui.buttons import DOWN, OK, POWER, UP
from firmware.ui.canvas import INVERTED, LARGE_WIDTH, ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeVar

    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.display import Display

    Item = TypeVar("Item")

_POLL_MS = const(30)
_IDLE_MS = const(60_000)


class Closed(Exception):
    pass


async def run(
    menu: str, display: "Display", keys: list[int], status: "Status", actions: "Actions"
) -> None:
    dialog, item = Dialog(display, keys, status, actions), ""
    try:
        if menu != "main_menu":
            await dialog.open(menu)
            return
        while item := await _main_menu(dialog, item):
            await dialog.open(item)
    except Closed:
        pass


async def _main_menu(dialog: "Dialog", last: str) -> str:
    """The module of the chosen item, or "" for back. The cursor starts on `last`."""
    menu = overlay.load("firmware.ui.main_menu")
    title, *items = dialog.words(menu.KOREAN, menu.ENGLISH)
    menus = menu.MENUS.split()
    index = await dialog.choose(title, items, str, menus.index(last) if last else 0)
    return menus[index] if index >= 0 else ""


class Dialog:
    """`keys` fills as the owner presses them."""

    def __init__(
        self, display: "Display", keys: list[int], status: "Status", actions: "Actions"
    ) -> None:
        self._display, self._keys, self._status, self._actions = display, keys, status, actions
        self.say, self.show = status.say, display.show

    async def open(self, menu: str) -> None:
        await overlay.load("firmware.ui." + menu).run(self, self._status, self._actions)

    async def pause(self, duration_ms: int) -> None:
        await asyncio.sleep_ms(duration_ms)
        if self._status.showing():
            raise Closed

    async def wait(self, duration_ms: int) -> None:
        """As `pause`, during a long job: impatient presses must not answer the next question."""
        await self.pause(duration_ms)
        self._keys.clear()

    def words(self, korean: str, english: str) -> list[str]:
        """From texts divided by "|". Short literals stay on the heap for good; long ones go."""
        return self.say(korean, english).split("|")

    def box(self, ticked: bool) -> str:
        """A filled box would read as an empty one on the inverted row."""
        return "[√] " if ticked else "[   ] "

    async def ask(self, rows: list[str]) -> int:
        """Show the rows, and wait for a key."""
        await self.show(rows)
        keys = self._keys
        for _ in range(_IDLE_MS // _POLL_MS):
            if keys:
                return keys.pop(0)
            await self.pause(_POLL_MS)
        raise Closed

    async def choose(
        self,
        title: str,
        items: "Sequence[Item]",
        label: "Callable[[Item], str]" = str,
        index: int = 0,
    ) -> int:
        """The index of the chosen item, or -1 for back. Only visible items are labelled."""
        while True:
            rows = ["%s\t%d/%d" % (title, index + 1, len(items))]
            if self._display.large():
                rows += self._in_two_rows(label(items[index]))
            else:
                first = index - index % (ROWS - 1)
                for shown in range(first, min(first + ROWS - 1, len(items))):
                    rows.append((INVERTED if shown == index else "") + label(items[shown]))
            key = await self.ask(rows)
            if key & (POWER | OK):
                return index if key == OK else -1
            index = (index + (1 if key == DOWN else -1)) % len(items)

    async def confirm(self, title: str) -> bool:
        return await self.choose(title, self.words("아니요|예", "No|Yes")) == 1

    async def tell(self, title: str, body: str) -> bool:
        """Returns whether the owner read on to the end, rather than going back."""
        pages = overlay.load("firmware.ui.layout").paginate(self._display, title, body)
        page, body = 0, ""  # a long text is not held twice
        while page < len(pages):
            key = await self.ask(pages[page].split("\n"))
            if key == POWER:
                return False
            page = max(0, page - 1) if key == UP else page + 1
        return True

    async def save(self, changes: dict, read_back: str = "") -> bool:
        """Says "saved" only once it is, and returns whether it is."""
        try:
            self._actions.change(changes)
        except OSError:
            await self.tell(
                *self.words("저장 실패|바뀐 것이 없습니다", "Not saved|Nothing changed")
            )
            return False
        title = self.say("저장했습니다", "Saved")
        if read_back:
            await self.tell(title, read_back)
        else:
            await self.show([INVERTED + title])
            await self.pause(600)
        return True

    def _in_two_rows(self, label: str) -> "Sequence[str]":
        if "\t" in label:
            return label.split("\t")
        return overlay.load("firmware.ui.layout").first_row(self._display, label, LARGE_WIDTH)
