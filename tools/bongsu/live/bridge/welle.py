"""welle-cli's web server: FIBs from /fic, and the transmitter's identity from /mux.json."""

import json
import socket
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException, HTTPResponse
from typing import Any
from urllib.parse import urlsplit

from alertcodec import feedlink
from bongsu.common.errors import UserError
from bongsu.common.units import LARGEST_MAIN_ID, LARGEST_SUB_ID
from bongsu.formats.captures import fibs
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.sources import deliver
from bongsu.live.bridge.status import Status

_TIMEOUT_S = 5
_BURST_S = 0.5
_RETRY_S = 1
_POLL_S = 2
_LONGEST_JSON = 1 << 22
_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}


class Welle:
    def __init__(self, address: str) -> None:
        """`address` is a port on this host, HOST:PORT or an http URL."""
        place = f"127.0.0.1:{address}" if address.isdigit() else address
        try:
            url = urlsplit(place if "://" in place else f"http://{place}")
            if url.scheme != "http" or not url.hostname or " " in place:
                raise ValueError("no http address")
            self._host, self._port = url.hostname.encode("idna").decode(), url.port or 80
        except ValueError as error:
            raise UserError(
                f"--welle {address}: expected PORT, HOST:PORT or http://..."
            ) from error

    def read_fibs(self, outbox: Outbox, status: Status) -> None:
        """/fic begins with a burst of the last 750 FIBs received, however long ago.

        The first connection's are from before our start. A later one's are news that we missed.
        """
        fresh_at_s = None
        while True:
            try:
                with self._get("/fic", patient=True) as response:
                    status.state("welle-cli /fic", "connected")
                    fresh_at_s = fresh_at_s or time.monotonic() + _BURST_S
                    chunks = iter(lambda: response.read1(65_536), b"")
                    for _, fib in fibs.read(chunks, lambda: status.count("skipped")):
                        if time.monotonic() < fresh_at_s:
                            status.count("stale")
                        else:
                            deliver(outbox, status, feedlink.FIBS, fib)
                status.state("welle-cli /fic", "closed, trying again", "dmb_source")
            except (OSError, HTTPException) as error:
                status.state("welle-cli /fic", f"trying again ({error})", "dmb_source")
            time.sleep(_RETRY_S)

    def read_transmitter(self, outbox: Outbox, status: Status) -> None:
        while True:
            try:
                with self._get("/mux.json") as response:
                    heard = transmitter(json.loads(response.read(_LONGEST_JSON).decode("latin-1")))
                state = "MainId {}, SubId {}".format(*heard) if heard else "unknown"
            except (OSError, HTTPException, ValueError) as error:
                heard, state = b"", f"unknown ({error})"
            outbox.set_standing(feedlink.TRANSMITTER, heard)
            status.state("transmitter", state)
            time.sleep(_POLL_S)

    @contextmanager
    def _get(self, path: str, patient: bool = False) -> Iterator[HTTPResponse]:
        with closing(HTTPConnection(self._host, self._port, timeout=_TIMEOUT_S)) as connection:
            connection.request("GET", path)
            line = connection.sock
            with connection.getresponse() as response:
                if response.status != 200:
                    raise HTTPException(f"HTTP status {response.status}")
                if patient and not response.isclosed():
                    _wait_while_alive(line)
                yield response


def transmitter(mux: Any) -> bytes:
    """MainId and SubId of the transmitter that arrives first, which is the nearest; or nothing.

    welle-cli gives no signal strengths. Its `pattern` is the MainId and its `comb` the SubId.
    """
    try:
        heard = [
            (float(entry.get("delay", 0)), float(entry.get("error", 0)), main_id, sub_id)
            for entry in mux.get("tii") or ()
            if (main_id := entry["pattern"]) in range(LARGEST_MAIN_ID + 1)
            and (sub_id := entry["comb"]) in range(LARGEST_SUB_ID + 1)
        ]
        return bytes(min(heard)[2:]) if heard else b""
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError("/mux.json has no TII list of the known form") from error


def _wait_while_alive(line: socket.socket) -> None:
    """Without a signal /fic is silent, and welle-cli keeps a thread for every connection that
    was given up meanwhile. So TCP's keepalive, not a time limit, finds a dead server."""
    line.settimeout(None)
    line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _KEEPALIVE.items():
        if hasattr(socket, name):
            line.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
