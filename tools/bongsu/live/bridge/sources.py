"""Files, pipes and UDP. Each function here checks what it can at once, and returns a Source:
a loop that the bridge runs in a thread of its own."""

import ipaddress
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from alertcodec import feedlink
from bongsu.common.errors import UserError
from bongsu.common.units import LINK_KINDS, NULL_PACKET
from bongsu.formats.captures import Capture
from bongsu.formats.captures.capture import Input
from bongsu.formats.captures.transport import PacketFilter
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.service import parse_service
from bongsu.live.bridge.status import Status

Source = Callable[[Outbox, Status], None]
_Opened = TypeVar("_Opened", bound=Input)
_Unit = TypeVar("_Unit")

UNIT_COUNTERS = {
    feedlink.FIBS: "FIBs",
    feedlink.RDS_GROUP: "groups",
    feedlink.FM_BYTES: "FM pieces",
    feedlink.CABLE_PACKET: "packets",
}
_FM_PIECE_BYTES = 32
_FM_BYTE_US = 1176  # DARC's net 6.8 kbit/s
_LONGEST_CONTROL_LINE = 4096
_UDP_BUFFER_BYTES = 1 << 22
# A stream may carry nothing on the alert PIDs for weeks. This tells the radio that it lives.
_KEEP_ALIVE_S = 5


def deliver(outbox: Outbox, status: Status, kind: int, data: bytes) -> None:
    status.count(UNIT_COUNTERS[kind])
    outbox.put(kind, data)


def capture_source(path: str, pace_pipes: bool, rate: int | None = None) -> Source:
    def play(capture: Capture, outbox: Outbox, status: Status) -> None:
        status.state(capture.name, capture.format)
        skipped = 0
        units = ((time_us, (kind, unit)) for time_us, kind, unit in capture.tagged())
        for kind, unit in _paced(units, pace_pipes or not capture.live):
            deliver(outbox, status, LINK_KINDS[kind], unit)
            status.count("skipped", capture.skipped - skipped)
            skipped = capture.skipped
        status.count("skipped", capture.skipped - skipped)

    return _from_path(path, lambda name: Capture(name, rate), play)


def fm_bytes_source(path: str, pace_pipes: bool) -> Source:
    def pieces(file: Input) -> Iterator[tuple[int, bytes]]:
        for chunk in file.chunks():
            for at in range(0, len(chunk), _FM_PIECE_BYTES):
                position = file.position - len(chunk) + at
                yield position * _FM_BYTE_US, chunk[at : at + _FM_PIECE_BYTES]

    def play(file: Input, outbox: Outbox, status: Status) -> None:
        for piece in _paced(pieces(file), pace_pipes or not file.live):
            deliver(outbox, status, feedlink.FM_BYTES, piece)
        if not file.position:
            raise UserError(f"{file.name}: it is empty")

    return _from_path(path, Input, play)


def control_source(path: str) -> Source:
    """Lines that name the watched cable service. A bad line changes nothing."""

    def lines(file: Input) -> Iterator[bytes]:
        rest = b""
        for chunk in file.chunks():
            *whole, rest = (rest[:_LONGEST_CONTROL_LINE] + chunk).split(b"\n")
            yield from whole
        yield rest

    def obey(file: Input, outbox: Outbox, status: Status) -> None:
        for line in filter(bytes.strip, lines(file)):
            try:
                payload = parse_service(line.decode("utf-8-sig", "replace"))
            except UserError as error:
                status.note(f"{file.name}: {error.message}")
            else:
                outbox.set_standing(feedlink.CABLE_SERVICE, payload)

    return _from_path(path, Input, obey)


def udp_source(address: str) -> Source:
    """A transport stream, plain or in RTP, at [HOST:]PORT. HOST may be a multicast group."""
    host, _, port = address.removeprefix("udp://").rpartition(":")
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        host = socket.gethostbyname(host or "127.0.0.1")
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _UDP_BUFFER_BYTES)
        if ipaddress.ip_address(host).is_multicast:
            membership = socket.inet_aton(host) + bytes(4)
            receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        receiver.bind((host, int(port)))
    except (OSError, OverflowError, ValueError) as error:
        receiver.close()
        raise UserError(f"--udp {address}: {error}; expected [HOST:]PORT") from error

    def listen(outbox: Outbox, status: Status) -> None:
        status.state("UDP", "listening on {}:{}".format(*receiver.getsockname()))
        packet_filter = PacketFilter()
        quiet_since_s = time.monotonic()
        while True:
            datagram = receiver.recv(65_536)
            status.count("datagrams")
            if time.monotonic() - quiet_since_s > _KEEP_ALIVE_S:
                outbox.put(feedlink.CABLE_PACKET, NULL_PACKET)
                quiet_since_s = time.monotonic()
            for packet in packet_filter.feed(datagram):
                deliver(outbox, status, feedlink.CABLE_PACKET, packet)

    return listen


def _from_path(
    path: str, open_path: Callable[[str], _Opened], read: Callable[[_Opened, Outbox, Status], None]
) -> Source:
    """A file opens now. A pipe may block, so it opens in the thread; a named one reopens."""
    if path == "-":
        return lambda outbox, status: read(open_path(path), outbox, status)
    if not Path(path).is_fifo() and not Path(path).is_char_device():
        file = open_path(path)
        return lambda outbox, status: read(file, outbox, status)

    def follow(outbox: Outbox, status: Status) -> None:
        while True:
            try:
                read(open_path(path), outbox, status)
            except UserError as error:
                status.state("waiting", error.message)
                time.sleep(1)
            else:
                status.state(path, "closed by its writer; waiting for the next")
                time.sleep(0.05)

    return follow


def _paced(units: Iterable[tuple[int, _Unit]], pace: bool) -> Iterator[_Unit]:
    start_s = time.monotonic()
    for time_us, unit in units:
        if pace and (early_s := start_s + time_us / 1e6 - time.monotonic()) > 0:
            time.sleep(early_s)
        yield unit
