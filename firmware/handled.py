"""The memory of handled alerts, which is what keeps a repeat from sounding again."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.alert import Alert

_CAPACITY = const(32)
_AFTER_REPEAT_S = const(600)
# Places in a row. Rows are lists, which are small and go into JSON as they are.
_KEY = const(0)
_ACTION = const(1)
_OVER = const(2)
_RECURS = const(3)
_LEFT_S = const(4)


class Handled:
    def __init__(self) -> None:
        self.rows: list[list] = []  # the oldest first

    def recall(self, key: str) -> tuple[int, bool]:
        """The action that was taken, or -1 for a new alert, and whether the alert is over."""
        for row in self.rows:
            if row[_KEY] == key:
                return row[_ACTION], row[_OVER]
        return -1, False

    def remember(self, alert: "Alert", action: int, over: bool) -> None:
        rows = [row for row in self.rows if row[_KEY] != alert.key]
        if len(rows) >= _CAPACITY:
            # A flood of minor alerts must not push out an alarm.
            rows.remove(min(rows, key=lambda row: row[_ACTION]))
        rows.append([alert.key, action, over, alert.recurs, alert.remember_s])
        self.rows = rows

    def repeated(self, key: str) -> None:
        for row in self.rows:
            if row[_KEY] == key and row[_LEFT_S] < _AFTER_REPEAT_S:
                row[_LEFT_S] = _AFTER_REPEAT_S

    def forget_recurring(self, prefix: str) -> bool:
        """Returns whether there was any such alert."""
        before = len(self.rows)
        self.rows = [
            row for row in self.rows if not (row[_RECURS] and row[_KEY].startswith(prefix))
        ]
        return len(self.rows) < before

    def age(self, seconds: int) -> None:
        for index in range(len(self.rows) - 1, -1, -1):
            self.rows[index][_LEFT_S] -= seconds
            if self.rows[index][_LEFT_S] <= 0:
                self.rows.pop(index)
