"""An alarm must not wait for DARC's columns, so blocks are searched before them and after."""

from collections import deque
from collections.abc import Callable, Iterable

from alertcodec.fm.frame import Profile
from bongsu.formats.multiplex.alarms import AlarmFinder, Frame
from bongsu.formats.multiplex.darc import Block, FrameRepair

_RECENT_FRAMES = 512  # more than the blocks that wait for their columns can hold
# DARC can repeat a frame 50 times a second, which would only keep the radio busy.
_MOST_REPEATS, _REPEATS_S = 3, 3.0
_HELD_S = 9.0  # a block waits 4.9 s at most, and may be a repeat that was thinned out


class Search:
    def __init__(
        self, profile: Profile | None, on_block: Callable[[int, bytes], None] | None
    ) -> None:
        self.columns = FrameRepair()
        self._early, self._late = AlarmFinder(profile), AlarmFinder(profile)
        self._on_block = on_block
        self._passed: deque[tuple[float, bytes]] = deque(maxlen=_RECENT_FRAMES)
        self._now_s = 0.0

    def feed(self, block: Block) -> list[Frame]:
        self._now_s = block.end_s
        frames = [] if block.is_parity else self._early.feed(block.data, block.end_s)
        return self._noted(frames) + self._unheard(self._search_again(self.columns.feed(block)))

    def tick(self, now_s: float) -> list[Frame]:
        return self._noted(self._early.flush(now_s))

    def finish(self) -> list[Frame]:
        """The signal is gone, so nothing is worth waiting for."""
        late = self._search_again(self.columns.flush()) + self._late.flush()
        return self._noted(self._early.flush()) + self._unheard(late)

    def _search_again(self, blocks: Iterable[Block]) -> list[Frame]:
        frames = []
        for block in blocks:
            if not block.is_parity:
                data = block.data
                frames += self._late.flush(block.end_s) + self._late.feed(data, block.end_s)
                if data and self._on_block:
                    self._on_block(round(block.end_s * 1e6), data)
        return frames

    def _noted(self, frames: list[Frame]) -> list[Frame]:
        wanted = []
        for frame in frames:
            if self._passed_within(_REPEATS_S).count(frame.data) < _MOST_REPEATS:
                self._passed.append((self._now_s, frame.data))
                wanted.append(frame)
        return wanted

    def _unheard(self, frames: list[Frame]) -> list[Frame]:
        """Only what the first search missed: an old frame must not follow a newer one again."""
        heard = self._passed_within(_HELD_S) if frames else []
        return self._noted(
            [frame for frame in frames if not any(data.startswith(frame.data) for data in heard)]
        )

    def _passed_within(self, seconds: float) -> list[bytes]:
        return [data for time_s, data in self._passed if time_s > self._now_s - seconds]
