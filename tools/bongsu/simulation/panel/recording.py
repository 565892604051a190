"""A capture that the page has uploaded, read whole so that it can be played in real time."""

from collections import deque
from contextlib import closing
from itertools import islice
from pathlib import Path

from bongsu.common.errors import UserError
from bongsu.formats.captures import open_capture
from bongsu.simulation.panel.requests import Refusal

MOST_BYTES = 32 << 20
_MOST_UNITS = 225_000  # half an hour of FIBs


class Recording:
    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        try:
            with closing(open_capture(path)) as capture:
                self._units = deque(islice(capture.tagged(), _MOST_UNITS + 1))
        except UserError as error:
            cause = error.message.replace(str(path), name)
            raise Refusal(f"재생할 수 없는 파일입니다. {cause}", f"{cause}.") from error
        if not self._units:
            raise Refusal(f"{name}: 재생할 내용이 없습니다.", f"{name}: it has nothing to play.")
        if len(self._units) > _MOST_UNITS:
            raise Refusal(
                f"{name}: 너무 깁니다. bongsu replay로 재생하세요.",
                f"{name}: it is too long for real time; use bongsu replay.",
            )
        self.kinds = {kind for _, kind, _ in self._units}
        self.length_us = self._units[-1][0]
        self.played_us = 0

    @property
    def over(self) -> bool:
        return not self._units

    def take(self, elapsed_us: int) -> list[tuple[str, bytes]]:
        self.played_us += elapsed_us
        units = []
        while self._units and self._units[0][0] < self.played_us:
            units.append(self._units.popleft()[1:])
        return units
