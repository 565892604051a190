"""Keeps a dongle's receiver running, whatever happens to the dongle or to its programs."""

import threading
import time

from alertcodec import feedlink
from bongsu.common.units import LINK_KINDS
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.sources import deliver
from bongsu.live.bridge.status import Status
from bongsu.live.dongle import DmbReceiver, DongleError, FmReceiver, Receiver

_RETRY_S = 2
_REPORT_S = 1
_NO_SIGNAL_S = 15
# A decoder may hang while samples flow. And the FIBs that welle-cli holds back when the signal
# fades must not come out hours later.
_AFRESH_S = 30


class DongleSource:
    """A Source. `locates` passes on the transmitter that a T-DMB receiver hears."""

    def __init__(self, receiver: Receiver, fault: str, locates: bool = False) -> None:
        self.receiver, self._fault, self._locates = receiver, fault, locates
        self._stopping = threading.Event()
        self._in_use = threading.Lock()
        self._signal_at_s: float | None = None  # None while the programs are down

    def __call__(self, outbox: Outbox, status: Status) -> None:
        receiver = self.receiver
        with self._in_use:
            while not self._stopping.is_set():
                try:
                    if not receiver.is_open:
                        receiver.open()
                    self._receive(outbox, status)
                except Exception as error:  # a demodulator's mistake must not end the watch either
                    self._report_down(outbox, status, error)
                receiver.close()
                self._stopping.wait(0 if self._signal_at_s else _RETRY_S)

    def close(self) -> None:
        """Returns when the programs have ended."""
        self._stopping.set()
        with self._in_use:
            self.receiver.close()

    def _receive(self, outbox: Outbox, status: Status) -> None:
        receiver, opened_s, report_at_s = self.receiver, time.monotonic(), 0.0
        if not self._signal_at_s:
            self._signal_at_s = opened_s
            status.state(receiver.name, "running")
        while not self._stopping.is_set():
            for kind, unit in receiver.read():
                for at in range(0, len(unit), feedlink.MAX_PAYLOAD):
                    deliver(outbox, status, LINK_KINDS[kind], unit[at : at + feedlink.MAX_PAYLOAD])
            now_s = time.monotonic()
            if now_s < report_at_s:
                continue
            report_at_s = now_s + _REPORT_S
            self._report_reception(outbox, status)
            if receiver.has_signal():
                self._signal_at_s = now_s
                status.state(receiver.name, "running")
            elif now_s - self._signal_at_s > _NO_SIGNAL_S:
                advice = "no data in the signal; check the frequency, the aerial and --gain"
                status.state(receiver.name, advice, self._fault)
            if now_s - max(opened_s, self._signal_at_s) > _AFRESH_S:
                return

    def _report_reception(self, outbox: Outbox, status: Status) -> None:
        receiver = self.receiver
        status.signals[receiver.name] = receiver.quality()
        if self._locates and isinstance(receiver, DmbReceiver):
            outbox.set_standing(feedlink.TRANSMITTER, bytes(next(iter(receiver.transmitters), ())))
        if isinstance(receiver, FmReceiver) and receiver.demodulator.quality.darc_locked:
            outbox.put(feedlink.FM_BYTES, b"")  # between alarms, all that the radio hears of DARC

    def _report_down(self, outbox: Outbox, status: Status, error: Exception) -> None:
        name = self.receiver.name
        cause = error.message if isinstance(error, DongleError) else repr(error)
        self._signal_at_s = None
        status.signals[name] = "down"
        status.state(name, cause.removeprefix(f"{name}: "), self._fault)
        if self._locates:
            outbox.set_standing(feedlink.TRANSMITTER, b"")
