"""What is wrong with the radio now. docs/maker/faults.md has each fault's cause and cure."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Faults:
    def __init__(self, record: "Callable[[dict], None]") -> None:
        self._record = record
        self.present: dict[str, str] = {}  # name: detail
        self.counts: dict[str, int] = {}  # of faults, and of errors that a retry cured
        self.unacknowledged: set[str] = set()

    def count(self, name: str) -> None:
        self.counts[name] = self.counts.get(name, 0) + 1

    def report(self, name: str, detail: str = "") -> None:
        self.count(name)
        if name not in self.present:
            self.unacknowledged.add(name)
            self._record({"type": "fault", "fault": name, "detail": detail})
        self.present[name] = detail

    def clear(self, name: str) -> None:
        if name in self.present:
            del self.present[name]
            self.unacknowledged.discard(name)
            self._record({"type": "recovered", "fault": name})

    def judge(self, name: str, faulty: bool, detail: str = "") -> None:
        """For a condition that is looked at again and again."""
        if not faulty:
            self.clear(name)
        elif name not in self.present:
            self.report(name, detail)

    def acknowledge(self) -> bool:
        """Returns whether any fault was new. Faults stay listed until they are over."""
        new = bool(self.unacknowledged)
        self.unacknowledged.clear()
        self.clear("task")  # a restarted task has no other end
        return new
