"""The buzzer's patterns: one for each event class, so that they can be told apart in the dark."""

import asyncio

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_STEP_MS = const(41)  # 50, with the wait for the next tick
# A letter is a pitch, 100 Hz apart from a = 500 Hz; a dot is a rest. Each lasts one step.
# Digits repeat the letter after them. A pattern starts again when it is through.
_PATTERNS = (
    " earthquake 2u.2u.2u.6."
    " tsunami 3a3c3e3g3i3k3m3o6."
    " air_raid 2f2h2j2l2n2p2r2p2n2l2j2h"
    " nuclear 4p4f4p4f9."
    " evacuation 9p9.9p9.9p9.9.9."
    " national 9u9u9u9u9u4."
    " flood 8k8g"
    " storm 2g2k2o2s2o2k8."
    " winter 3s3.3s3.9k9."
    " fire 3z3p"
    " land 3o3k3g3c9."
    " dust 9i9.9."
    " civil 5m5r5m9."
    " information 4k4.4k9.9."
    " terror 2x2h2x2h2x2h6."
    " chemical 5r2.2h2.5r9."
    " accident 4m4i4m4i9."
    " space 2z2v2r2n2j2f9."
    " heat 9s3.3s9."
    " fog 9c9c9.9."
    " drought 3i3.3i3.3i9.9."
    " disease 4n4.8j9."
    " pollution 6e6j9."
    " utility 2m2.2m2.8q9."
    " other 6p6."
    " test 4f9.9.9."
    " chime 3p5k9.9.9. "
)


class Siren:
    def __init__(self, tone: "Callable[[int], None]") -> None:
        self._tone = tone
        self._changed = asyncio.Event()
        self.pattern = ""

    def play(self, pattern: str) -> None:
        """An event class, "chime", or "" for silence."""
        if pattern != self.pattern:
            self.pattern = pattern
            self._tone(0)
            self._changed.set()

    async def run(self) -> None:
        while True:
            self._changed.clear()
            pattern = self.pattern
            if not pattern:
                await self._changed.wait()
                continue
            start = _PATTERNS.index(" %s " % pattern) + len(pattern) + 2
            steps = 1
            for sign in _PATTERNS[start : _PATTERNS.index(" ", start)]:
                if sign.isdigit():
                    steps = int(sign)
                    continue
                if self.pattern == pattern:
                    self._tone(0 if sign == "." else 500 + (ord(sign) - ord("a")) * 100)
                while steps and self.pattern == pattern:
                    await asyncio.sleep_ms(_STEP_MS)
                    steps -= 1
                steps = 1
