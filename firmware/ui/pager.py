"""The alert that has the screen, page by page. The pages turn by themselves, or by the arrows.

An alarm opens with a page that reads from across a room: the event, and the one thing to do.
Other alarms that call at the same time follow it, each with such a page.
"""

from micropython import const

from firmware import overlay
from firmware.alerts.entry import ALARM
from firmware.ui.buttons import DOWN
from firmware.ui.canvas import INVERTED, large

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.alerts.entry import Entry
    from firmware.owner.status import Status
    from firmware.ui.display import Display

_STEP_MS = const(2000)  # a page lasts two steps, and an alarm's first page four
_STEPS_AFTER_KEY = const(8)


class Pager:
    def __init__(self, display: "Display", status: "Status", entry: "Entry") -> None:
        self._status, self._entry = status, entry
        self._content = record, company = entry.describe("alert"), status.company(entry)
        view = overlay.load("firmware.ui.alert_view")
        title, body = view.title(status, record), view.body(status, record, *company)
        del view
        body += status.say("\n▲▼ 넘김  OK 닫기", "\n▲▼ Page OK Close")
        self._pages = overlay.load("firmware.ui.layout").paginate(display, title, body)
        self._order = list(range(len(self._pages)))  # as they come by themselves
        self._alarms = _alarms(status, entry)
        if self._alarms:  # their pages count down from -1, and the first comes twice
            self._order[:0] = [-1] + [-1 - index for index in range(len(self._alarms))]
        self._first = self._shown = self._awake_ms = self._waiting_steps = 0

    def is_current(self) -> bool:
        status, entry = self._status, self._entry
        return (
            status.showing() is entry
            and self._alarms == _alarms(status, entry)
            and self._content == (entry.describe("alert"), status.company(entry))
        )

    def rows(self, awake_ms: int, keys: list[int]) -> list[str]:
        """`awake_ms` is the time since the last press. The keys are used up."""
        order, step = self._order, awake_ms // _STEP_MS
        if keys or awake_ms < self._awake_ms:
            self._first, self._waiting_steps = self._shown, _STEPS_AFTER_KEY
        self._awake_ms = awake_ms
        while keys:
            page, turn = order[self._first], 1 if keys.pop(0) == DOWN else -1
            for _ in order:
                if order[self._first] == page:
                    self._first = (self._first + turn) % len(order)
        self._shown = (self._first + max(0, step - self._waiting_steps) // 2) % len(order)
        page = order[self._shown]
        if page < 0:
            return self._large_page(self._alarms[-1 - page], step)
        return self._pages[page].split("\n")

    def _large_page(self, entry: "Entry", step: int) -> list[str]:
        status = self._status
        say, english = status.say, status.english()
        if status.sounding():
            notes = say("▲▼ 소리 끔  OK 닫기", "▲▼ Hush OK Close")
        else:
            notes = say("▲▼ 넘김  OK 닫기|▲▼ 길게 누르면 음량", "▲▼ Page OK Close|Hold ▲▼: volume")
        notes += say("|↑ 일반 행동 요령", "|↑ General advice")
        rows = large(
            INVERTED + say("훈련 ", "DRILL ") * entry.drill + entry.event.headline(english)
        )
        rows += large(entry.event.advice(english)[0])
        return rows + [notes.split("|")[step % (notes.count("|") + 1)]]


def _alarms(status: "Status", showing: "Entry") -> "list[Entry]":
    """One for each event that is calling, with the one that has the screen first."""
    found: list[Entry] = []
    for entry in [showing] + status.in_force():
        calling = entry.action == ALARM and entry.advice and not entry.acknowledged
        if calling and not any(entry.event.same_as(other.event) for other in found):
            found.append(entry)
    return found
