"""The buzzer through the computer's sound, by whichever player is installed and works."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from bongsu.live.programs import Program

RATE = 24_000
_PLAYERS = (
    f"paplay --raw --format=s16le --rate={RATE} --channels=1 --latency-msec=200",
    f"aplay -q -t raw -f S16_LE -r {RATE} -c 1 -B 300000",
    f"play -q -t raw -e signed -b 16 -L -r {RATE} -c 1 -",
    f"ffplay -loglevel quiet -nodisp -f s16le -ar {RATE} -",
)
_LEVELS = [level.to_bytes(2, "little", signed=True) for level in (12_000, -12_000)]
_PER_MS = RATE // 1000
_LEAD_MS = 200  # the player's reserve against a late step
_REST_MS = 3000  # longer than any rest in a pattern. Then the sound card is let go
_BELL_MS = 1000
_NO_SOUND = (
    "no sound: no player works, so the siren is only the terminal's bell and the page; "
    "with a sound card, install one (sudo apt install alsa-utils)"
)


class Speaker:
    """It never waits, and begins with some silence, to find out before an alarm if it is mute."""

    def __init__(self, now_ms: int, note: Callable[[str], None]) -> None:
        self._note = note
        self._at_ms, self._quiet_at_ms, self._bell_at_ms = now_ms, now_ms + _REST_MS, 0
        self._hertz = self._phase = 0
        self._player: Program | None = None
        self._untried = _installed()
        self._mute = False

    def play(self, tones: Iterable[tuple[int, int]], now_ms: int) -> None:
        """`tones` are the buzzer's changes since the last call: time and pitch."""
        pieces = []
        for at_ms, hertz in [*tones, (now_ms, None)]:
            if self._hertz:
                self._quiet_at_ms = at_ms + _REST_MS
            pieces.append(self._wave(at_ms))
            self._hertz = self._hertz if hertz is None else hertz
        if now_ms < self._quiet_at_ms:
            self._send(b"".join(pieces))
        elif self._quiet_at_ms:
            self._mute &= not self._player
            self.close()
            self._quiet_at_ms, self._untried = 0, _installed()

    def close(self) -> None:
        if self._player:
            self._player.close()
            self._player = None

    def _wave(self, until_ms: int) -> bytes:
        count, self._at_ms = (until_ms - self._at_ms) * _PER_MS, until_ms
        if not self._hertz:
            return bytes(2 * count)
        phases = range(self._phase, self._phase + count * self._hertz, self._hertz)
        self._phase = phases.stop % RATE
        return b"".join(_LEVELS[2 * phase // RATE % 2] for phase in phases)

    def _send(self, sound: bytes) -> None:
        if self._player and self._player.process.poll() is not None:
            self.close()
        with suppress(OSError):  # a player that is stuck or gone must not hold up the radio
            if not self._player and self._untried:
                self._player = _start(self._untried.pop(0))
                sound = bytes(2 * _LEAD_MS * _PER_MS) + sound
            if self._player:
                self._player.input.write(sound)
        if not self._player and not self._untried:
            self._ring()

    def _ring(self) -> None:
        if not self._mute:
            self._mute = True
            self._note(_NO_SOUND)
        if self._hertz and self._at_ms >= self._bell_at_ms and sys.stderr.isatty():
            self._bell_at_ms = self._at_ms + _BELL_MS
            with suppress(OSError):
                print("\a", end="", file=sys.stderr, flush=True)


def _installed() -> list[list[str]]:
    commands = [] if sys.platform == "win32" else map(str.split, _PLAYERS)
    return [command for command in commands if shutil.which(command[0])]


def _start(command: list[str]) -> Program:
    player = Program(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.set_blocking(player.input.fileno(), False)
    return player
