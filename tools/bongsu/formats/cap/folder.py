"""Keeps a folder of CAP files: one for each alert, and a Cancel beside it once it has ended."""

import os
import re
import secrets
import tempfile
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from bongsu.common.errors import UserError
from bongsu.formats.cap import document, terms
from bongsu.formats.cap.compose import (
    Heading,
    alert_message,
    cancel_message,
    parse_time,
    status_of,
)

_CANCEL = "-cancel"
_MAX_UNWRITTEN = 1000


class CapFolder:
    def __init__(self, path: str, sender: str) -> None:
        self._path = Path(path)
        self._sender = sender
        self._open: dict[str, Heading] = {}  # by the radio's key
        self._unwritten: dict[str, bytes] = {}  # by identifier, the oldest first
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._path).close()
        except OSError as error:
            raise self._unwritable(error) from error

    def resume(self) -> list[dict]:
        """Adopt this sender's alerts that have no Cancel. Returns what their ends must name."""
        alerts = []
        for path in sorted(self._path.glob("bongsu-*.xml")):
            if path.stem.endswith(_CANCEL) or path.with_stem(path.stem + _CANCEL).exists():
                continue
            try:
                alerts += self._adopt(path)
            except (UserError, LookupError, ValueError):
                continue  # files appear whole, so this one is somebody else's
        return alerts

    def take(self, record: dict) -> None:
        """Note a record of any type, for the next `write`."""
        over = record["type"] == "end" and not record.get("in_force")  # not merely off the air
        if over and record["key"] in self._open:
            alert = self._open.pop(record["key"])
            heading = Heading(self._sender, alert.identifier + _CANCEL, _now())
            self._unwritten[heading.identifier] = cancel_message(heading, alert, record)
        elif record["type"] in ("alert", "update", "resumed") and record["action"] != "ignored":
            heading = self._open.get(record["key"]) or self._new_heading(record)
            self._open[record["key"]] = heading = replace(heading, status=status_of(record))
            self._unwritten[heading.identifier] = alert_message(heading, record)
        if len(self._unwritten) > _MAX_UNWRITTEN:
            del self._unwritten[next(iter(self._unwritten))]

    def write(self) -> None:
        """Each file appears whole or not at all. What fails is kept for the next call."""
        for identifier, message in list(self._unwritten.items()):
            partial = self._path / f".{identifier}.part"
            try:
                self._path.mkdir(parents=True, exist_ok=True)
                with partial.open("wb") as file:
                    file.write(message)
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(self._path / f"{identifier}.xml")
            except OSError as error:
                raise self._unwritable(error) from error
            del self._unwritten[identifier]

    def _new_heading(self, record: dict) -> Heading:
        # A key is no identifier: every PTY 31 of a station has the same.
        sent = _now()
        words = [re.sub("[^A-Za-z0-9]", "_", record[name][:8]) for name in ("bearer", "event")]
        identifier = "-".join(["bongsu", f"{sent:%Y%m%dT%H%M%SZ}", *words, secrets.token_hex(4)])
        return Heading(self._sender, identifier, sent)

    def _adopt(self, path: Path) -> list[dict]:
        message = document.load(str(path))
        if document.text(message, "sender") != self._sender:
            return []
        info = document.children(message, "info")[0]
        fields = document.record_fields(info)
        status = document.text(message, "status")
        alert = {
            "bearer": fields["bearer"],
            "event": dict(document.pairs(info, "eventCode"))[terms.EVENT_CODE],
            "key": fields["key"],
            "test": status == "Test",
        }
        sent = parse_time(document.text(message, "sent"))
        self._open[fields["key"]] = Heading(self._sender, path.stem, sent, status)
        return [alert]

    def _unwritable(self, error: OSError) -> UserError:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        return UserError(f"{self._path}: cannot write CAP files there: {cause}")


def _now() -> datetime:
    return datetime.now(timezone.utc)
