"""The memory of handled alerts, which is what keeps a repeat from sounding again."""

from micropython import const

from firmware.alerts.entry import NOTICE, without_id

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.alerts.entry import Entry

_CAPACITY = const(32)
_AFTER_REPEAT_S = const(600)
# Places in a row. Rows are lists, which are small and go into JSON as they are.
_KEY = const(0)
_ACTION = const(1)
_OVER = const(2)
_RECURS = const(3)
_LEFT_S = const(4)
_MATCH = const(5)


class Handled:
    def __init__(self) -> None:
        self.rows: list[list] = []  # the oldest first

    def recall(self, key: str) -> tuple[int, int, bool]:
        """The action that was taken (-1 for a new alert), the match, and whether it is over."""
        keys = key, without_id(key)
        for row in self.rows:
            if row[_KEY] in keys:
                return row[_ACTION], row[_MATCH], row[_OVER]
        return -1, -1, False

    def remember(self, entry: "Entry", over: bool) -> None:
        alert = entry.alert
        keys = alert.key, without_id(alert.key)
        self.rows = [row for row in self.rows if row[_KEY] not in keys]
        self._add(
            [entry.known_as, entry.action, over, alert.recurs, alert.remember_s, entry.match]
        )

    def note(self, key: str, seconds: int) -> None:
        """Remember something that is no alert, for a while."""
        self._add([key, NOTICE, True, False, seconds, 0])

    def _add(self, row: list) -> None:
        if len(self.rows) >= _CAPACITY:
            # A flood of minor alerts must not push out an alarm.
            self.rows.remove(min(self.rows, key=lambda row: row[_ACTION]))
        self.rows.append(row)

    def repeated(self, *keys: str) -> None:
        for row in self.rows:
            if row[_KEY] in keys and row[_LEFT_S] < _AFTER_REPEAT_S:
                row[_LEFT_S] = _AFTER_REPEAT_S

    def forget_recurring(self, prefix: str) -> bool:
        """Returns whether there was any such alert."""
        before = len(self.rows)
        self.rows = [
            row for row in self.rows if not (row[_RECURS] and row[_KEY].startswith(prefix))
        ]
        return len(self.rows) < before

    def forget_running(self, action: int) -> None:
        self.rows = [row for row in self.rows if row[_OVER] or row[_ACTION] != action]

    def age(self, seconds: int) -> None:
        for index in range(len(self.rows) - 1, -1, -1):
            self.rows[index][_LEFT_S] -= seconds
            if self.rows[index][_LEFT_S] <= 0:
                self.rows.pop(index)
