"""The one owner of the Si4703's deadline: the chip shows a group for 40 ms and has no queue.

A soft timer copies each group into a ring, whatever else is running. Its callback comes between
any two lines of other code, though never inside an I2C transfer, so it can share the bus with
the display. It keeps off the bus while the tuner is between stations (`khz` is 0 then), and
from a failure until `resume`. Only the callback moves `_written`, and only the task `_read`.
"""

from array import array

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from alertcodec.fm.rds import RdsDecoder
    from si4703 import Si4703

_PERIOD_MS = const(20)
_GROUP_WORDS = const(5)  # four blocks, and their error levels
_RING_WORDS = const(16 * _GROUP_WORDS)  # 1.3 s of groups


class RdsReader:
    def __init__(self, tuner: "Si4703") -> None:
        self._tuner = tuner
        self._ring = array("H", bytes(2 * _RING_WORDS))
        self._written = self._read = 0
        self._error: BaseException | None = None
        self._stopped = True
        self.overruns = 0  # groups that found the ring full

    def start(self, start_timer: "Callable[[int, Callable], None]") -> None:
        start_timer(_PERIOD_MS, self._poll)

    def resume(self) -> None:
        self._stopped = False

    def stop(self) -> None:
        """The tuner has failed, and its task is about to work on the bus."""
        self._stopped = True
        if isinstance(self._error, OSError):
            self._error = None  # the same failure, seen from here

    def discard(self) -> None:
        """What is in the ring came from another station."""
        self._read = self._written

    def drain(self, decoder: "RdsDecoder") -> None:
        """Decode the groups that have come, then raise whatever the callback has caught."""
        ring = self._ring
        while (at := self._read) != self._written:
            self._read = (at + _GROUP_WORDS) % _RING_WORDS  # the callback stays one group behind
            decoder.feed(ring[at], ring[at + 1], ring[at + 2], ring[at + 3], ring[at + 4])
        if error := self._error:
            self._error = None
            raise error

    def _poll(self, timer: object) -> None:
        try:
            tuner = self._tuner
            if self._stopped or not tuner.khz or not tuner.poll():
                return
            ring, at = self._ring, self._written
            after = (at + _GROUP_WORDS) % _RING_WORDS
            if after == self._read:
                self.overruns += 1
                return
            ring[at], ring[at + 1], ring[at + 2] = tuner.a, tuner.b, tuner.c
            ring[at + 3], ring[at + 4] = tuner.d, tuner.errors
            self._written = after
        except BaseException as error:  # Ctrl-C too: a callback's exception goes no further
            self._error, self._stopped = error, True
