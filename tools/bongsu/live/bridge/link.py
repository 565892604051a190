"""The serial line: frames out at the line's own pace, and the radio's requests back."""

import json
import time

from alertcodec import feedlink
from bongsu.common.ports import PORT_ERRORS, open_port
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.status import Status

_REQUESTS = {feedlink.TUNE: "tune", feedlink.RESTORE: "restore"}
_BYTE_S = 10 / feedlink.BAUD_RATE  # with start and stop bits
_AHEAD_S = 0.004  # Any more in the system's buffer would be a backlog that alerts cannot pass.
_POLL_S = 0.02
_RETRY_S = 0.25


def read_request(kind: int, payload: bytes) -> dict | None:
    """What a frame from the radio asks of a set-top box, if it makes sense."""
    try:
        return {**json.loads(payload), "type": _REQUESTS[kind]}
    except (KeyError, TypeError, ValueError):
        return None


class Link:
    """The port has to open at the start, which catches a wrong name. Later it is reopened."""

    def __init__(self, port: str, outbox: Outbox, status: Status) -> None:
        self._name, self._outbox, self._status = port, outbox, status
        self._deframer = feedlink.Deframer()
        self._line_free_s = 0.0
        self._port = open_port(port)
        status.state(port, "open")

    def step(self) -> None:
        """Pass on what the radio has sent, and send at most one frame."""
        frame = None
        try:
            if not self._port.is_open:
                self._port.open()
                self._status.state(self._name, "open")
            self._receive()
            time.sleep(max(0, self._line_free_s - _AHEAD_S - time.monotonic()))
            if frame := self._outbox.take(_POLL_S):
                data = feedlink.frame(frame.kind, frame.payload)
                self._port.write(data)
                self._line_free_s = max(self._line_free_s, time.monotonic()) + len(data) * _BYTE_S
                self._status.count("frames sent")
        except PORT_ERRORS as error:
            self._outbox.put_back(frame)
            self._status.state(self._name, f"lost, trying again ({error})")
            self.close()
            time.sleep(_RETRY_S)

    def close(self) -> None:
        self._port.close()

    def _receive(self) -> None:
        rejected = self._deframer.rejected
        frames = self._deframer.feed(self._port.read(4096))
        self._status.count("bad replies", self._deframer.rejected - rejected)
        for kind, payload in frames:
            if not (request := read_request(kind, payload)):
                self._status.count("bad replies")
                continue
            self._status.count("requests")
            try:
                print(json.dumps(request), flush=True)
            except OSError as error:
                self._status.state("standard output", f"requests are lost ({error})")
