"""The board's one console, shared by the page and by the questions for the radio's status.

It rests in JSON mode, and is in text mode only for each line that a person types.
"""

import json
from contextlib import suppress

from bongsu.live.monitoring.records import is_whole_status
from bongsu.simulation.simulator import Simulator

_ASK_MS = 2000
_PATIENCE_MS = 15_000  # a person's command may take long, and a restart loses the question
_JSON_ON = b"json on"


class SharedConsole:
    def __init__(self, radio: Simulator) -> None:
        self._radio = radio
        self._ask_at_ms = 0
        self._outdated = False

    def enter(self, line: bytes) -> None:
        self._radio.type(b"json off\r" + line + _JSON_ON + b"\r")

    def step(self, news: bool) -> tuple[bytes, dict | None]:
        """The text for the page, and the status if one has come.

        `news` says that there were records. They may be newer than a status on its way.
        """
        radio, text, status = self._radio, b"", None
        self._outdated |= news
        *lines, radio.console[:] = radio.console.split(b"\n")
        for line in lines:
            bare = line.removeprefix(b"> ").strip()
            if not bare.startswith(b"{"):
                text += b"" if bare == _JSON_ON else line + b"\n"
            elif reply := _status(bare):
                status = None if self._outdated else reply
                self._ask_at_ms = radio.now_ms + _ASK_MS * (not self._outdated)
        if radio.now_ms >= self._ask_at_ms:
            self._ask_at_ms, self._outdated = radio.now_ms + _PATIENCE_MS, False
            radio.type(_JSON_ON + b"\rstatus\r")
        return text, status


def _status(line: bytearray) -> dict | None:
    with suppress(ValueError):
        if is_whole_status(reply := json.loads(line)):
            return reply
    return None
