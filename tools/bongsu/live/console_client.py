"""Talks to a running radio over its serial console, in JSON lines."""

import json
import time
from collections import deque

import serial

from bongsu.common.errors import UserError
from bongsu.common.ports import PORT_ERRORS

_ASK_AGAIN_S = 1.0
_READ_S = 0.05
_MAX_LINE_BYTES = 16_384
_MAX_KEPT = 10_000


class NoAnswer(UserError):
    """The port works, but no radio replied in time."""


class PortLost(UserError):
    """The port failed, as it does when the board is unplugged."""


class ConsoleClient:
    """A radio starts in text mode, so any line that is not JSON makes this ask for JSON again."""

    def __init__(self, serial_port: serial.Serial) -> None:
        self._port = serial_port
        self._unfinished = b""
        self._records: deque[dict] = deque(maxlen=_MAX_KEPT)
        self._replies: dict[str, dict] = {}
        self._in_json = False
        self._ask_at_s = 0.0

    def command(self, line: str, timeout_s: float = 15) -> dict:
        """The reply, whose "ok" tells a refusal. The line is sent once, as it may act."""
        deadline_s = time.monotonic() + timeout_s
        name = line.split()[0].lower()
        self._in_json, self._ask_at_s = False, 0.0  # it may have restarted without a word
        while not self._in_json:
            self._receive_before(deadline_s)
        self._replies.clear()
        self._send(line)
        # A line that the console cannot read is refused without a name.
        while not (reply := self._replies.get(name) or self._replies.get("")):
            self._receive_before(deadline_s)
        return reply

    def records(self, timeout_s: float) -> list[dict]:
        """What has come besides replies. Waits up to `timeout_s` for the first."""
        deadline_s = time.monotonic() + timeout_s
        while not self._records:  # those already here must not wait on a port that may fail
            self._receive()
            if time.monotonic() >= deadline_s:
                break
        records = list(self._records)
        self._records.clear()
        return records

    def leave(self) -> None:
        """Hand the console back in text mode, for a person at a terminal."""
        self._send("json off")

    def _receive_before(self, deadline_s: float) -> None:
        if time.monotonic() >= deadline_s:
            raise NoAnswer(
                f"{self._port.port}: the radio does not answer; reset it, or run `bongsu deploy`"
            )
        self._receive()

    def _receive(self) -> None:
        if not self._in_json and time.monotonic() >= self._ask_at_s:
            self._ask_at_s = time.monotonic() + _ASK_AGAIN_S
            self._send("json on")
        try:
            if self._port.timeout != _READ_S:
                self._port.timeout = _READ_S
            data = self._port.read(self._port.in_waiting or 1)
        except PORT_ERRORS as error:
            raise self._lost() from error
        *lines, unfinished = (self._unfinished + data).split(b"\n")
        self._unfinished = unfinished[-_MAX_LINE_BYTES:]
        for line in filter(bytes.strip, lines):
            self._take(line)

    def _take(self, line: bytes) -> None:
        try:
            record = json.loads(line.removeprefix(b"> ").decode())
        except (ValueError, RecursionError):
            record = None
        self._in_json = isinstance(record, dict) and "type" in record
        if not self._in_json:
            return
        if record["type"] == "reply":
            self._replies[str(record.get("command"))] = record
        else:
            self._records.append(record)

    def _send(self, line: str) -> None:
        try:
            self._port.write(line.encode() + b"\n")
        except PORT_ERRORS as error:
            raise self._lost() from error

    def _lost(self) -> PortLost:
        return PortLost(f"{self._port.port}: the connection is lost; check the cable")
