"""Stays with a radio through unplugging and restarts."""

import time
from collections.abc import Generator, Iterator
from contextlib import suppress

import serial

from bongsu.common.errors import UserError
from bongsu.common.ports import find_port, open_port
from bongsu.live.console_client import ConsoleClient, NoAnswer, PortLost
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.records import is_whole, is_whole_status

_POLL_S = 2.0
_ANSWER_S = 6.0  # a status with eight long texts takes two seconds at 115200 baud
_STRAGGLER_S = 0.1  # a record that is older than a status may be written just after it
_REOPEN_S = 0.5


def follow(
    line: serial.Serial, port: str | None, mirror: Mirror
) -> Generator[list[dict], None, None]:
    """The lines of each step, often none, without end. `line` is `port`, opened."""
    while True:
        with line:
            yield from _until_lost(ConsoleClient(line), mirror)
        while not (reopened := _reopen(port)):
            yield []
        line = reopened


def _reopen(port: str | None) -> serial.Serial | None:
    time.sleep(_REOPEN_S)
    with suppress(UserError):
        return open_port(find_port(port))  # a board may come back under another name
    return None


def _until_lost(client: ConsoleClient, mirror: Mirror) -> Iterator[list[dict]]:
    try:
        while True:
            yield _poll(client, mirror)
            poll_at_s = time.monotonic() + _POLL_S
            while (left_s := poll_at_s - time.monotonic()) > 0:
                yield _take(mirror, client.records(left_s))
    except PortLost as error:
        last_words = []
        with suppress(PortLost):
            last_words = client.records(0)
        yield _take(mirror, last_words) + mirror.lose(error.message)
    finally:
        with suppress(PortLost):
            client.leave()


def _poll(client: ConsoleClient, mirror: Mirror) -> list[dict]:
    """Never `log`, which would put out the owner's alert LED."""
    try:
        status = client.command("status", _ANSWER_S)
    except NoAnswer as error:
        return _take(mirror, client.records(0)) + mirror.lose(error.message)
    records = client.records(_STRAGGLER_S)
    if is_whole_status(status):
        return _take(mirror, records, status)
    why = "the radio's status cannot be read; if that lasts, run `bongsu deploy`"
    return _take(mirror, records) + mirror.lose(why)


def _take(mirror: Mirror, records: list[dict], status: dict | None = None) -> list[dict]:
    whole = list(filter(is_whole, records))
    damaged = {"type": "damaged", "detail": "a record was damaged on the serial line"}
    return [damaged] * (len(records) - len(whole)) + mirror.take(whole, status)
