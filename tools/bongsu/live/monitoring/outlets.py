"""Hands the radio's lines to the CAP folder and the broker, neither of which can stop the rest."""

import time

from bongsu.common.errors import UserError
from bongsu.formats.cap.folder import CapFolder
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.mqtt import Publisher


class Outlets:
    def __init__(
        self, mirror: Mirror, folder: CapFolder | None, publisher: Publisher | None
    ) -> None:
        self._mirror = mirror
        self._folder = folder
        self._publisher = publisher
        self._start_s = time.monotonic()
        self._folder_problem = ""

    def pass_on(self, records: list[dict]) -> list[dict]:
        """Returns the lines to show: the records with their time, and news of the outlets."""
        lines = self._stamped(records)
        news = []
        if self._publisher:
            self._publisher.publish(self._mirror, lines)
            news += self._publisher.take_news()
        if self._folder:
            news += self._file(self._folder, records)
        return lines + self._stamped(news)

    def _stamped(self, records: list[dict]) -> list[dict]:
        time_ms = round((time.monotonic() - self._start_s) * 1000)
        return [
            {"type": record["type"], "t_ms": time_ms, **dict(sorted(record.items()))}
            for record in records
        ]

    def _file(self, folder: CapFolder, records: list[dict]) -> list[dict]:
        for record in records:
            folder.take(record)
        before, self._folder_problem = self._folder_problem, ""
        try:
            folder.write()
        except UserError as error:
            self._folder_problem = f"{error.message}; trying again"
        if self._folder_problem == before:
            return []
        detail = self._folder_problem or "the files that were waiting are written"
        return [{"type": "cap", "written": not self._folder_problem, "detail": detail}]
