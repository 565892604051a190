"""An FM station on the simulated air."""

from bongsu.simboard.clock import Clock

GROUP_US = 87_600
_REMEMBERED = 8  # enough groups for a tuner to lose or find sync


def _groups(data: bytes) -> list[bytes]:
    if len(data) % 9:
        raise ValueError("a group is 9 bytes: four blocks, then their error levels")
    return [data[at : at + 9] for at in range(0, len(data), 9)]


class Station:
    """Sends what is queued, then its loop; with neither, it has no RDS. `rssi` is in dBuV."""

    def __init__(self, clock: Clock, rssi: int) -> None:
        self._clock = clock
        self.rssi = rssi
        self._queue: list[bytes] = []  # the next one last
        self._loop: list[bytes] = []
        self._loop_index = 0
        self.next_end_us = 0  # when the group that is on the air will be complete; 0 for none
        self.recent: list[tuple[int, bytes]] = []  # time of completion, and group

    def send(self, groups: bytes) -> None:
        self._wake()
        self._queue = _groups(groups)[::-1] + self._queue

    def loop(self, groups: bytes) -> None:
        self._wake()
        self._loop, self._loop_index = _groups(groups), 0

    def play(self) -> None:
        """Bring `recent` up to the present."""
        now_us = self._clock.us
        while 0 < self.next_end_us <= now_us:
            if self._queue:
                group = self._queue.pop()
            elif self._loop:
                unheard = max(0, (now_us - self.next_end_us) // GROUP_US - _REMEMBERED)
                self.next_end_us += unheard * GROUP_US
                self._loop_index = (self._loop_index + unheard) % len(self._loop) + 1
                group = self._loop[self._loop_index - 1]
            else:
                self.next_end_us = 0
                break
            self.recent.append((self.next_end_us, group))
            del self.recent[:-_REMEMBERED]
            self.next_end_us += GROUP_US

    def _wake(self) -> None:
        self.play()
        if not self.next_end_us or not (self._queue or self._loop):
            self.next_end_us = self._clock.us + GROUP_US
