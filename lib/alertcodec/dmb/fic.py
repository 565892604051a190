"""The Fast Information Channel (EN 300 401): checks FIBs and hands on the FIGs that matter.

Nearly every FIB holds nothing for us, so `_skim` checks and walks them in viper, without
allocating, and stops only at a FIG that needs Python.
"""

from array import array

from alertcodec.alert import TEST, URGENT, Alert
from alertcodec.crc import CRC_TABLE
from alertcodec.dates import from_mjd
from alertcodec.dmb.carousel import Carousel
from alertcodec.portable import TYPE_CHECKING, const, micropython, ptr8, ptr16, ptr32
from alertcodec.text import read_label

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

    from alertcodec.alert import Listener
    from alertcodec.portable import Buffer

# Places in the `notes` that _skim keeps
_GOOD = const(0)
_BAD = const(1)
_PADDINGS = const(2)
_TIME = const(3)  # FIG 0/10: MJD, hour and minute in 28 bits
_WANTED = const(4)  # bit n: stop at every FIG 0/n
_NEXT_FIG = const(5)  # where to go on inside the FIB at which _skim stopped, or 0
_FIB = const(6)

_ANNOUNCEMENT = const(19)
_TRANSMITTERS = const(22)
_ANNOUNCEMENT_END_FIBS = const(625)  # 5 s of good reception
_TEST_CLUSTER = const(0xFE)  # EN 300 401 V2.1.1, 8.1.6.2


@micropython.viper
def _skim(data: ptr8, fib: int, end: int, notes: ptr32, label: ptr8) -> int:  # noqa: C901
    """Returns the place of the next FIG that needs Python, or -1 at the end of the FIBs."""
    table = ptr16(CRC_TABLE)
    zero = 0  # see portable.py
    at = notes[_NEXT_FIG]
    notes[zero + _NEXT_FIG] = 0
    while fib + 32 <= end:
        limit = fib + 30
        if at == 0:
            crc = 0xFFFF
            at = fib
            while at < limit:
                crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ data[at]]
                at += 1
            if crc ^ 0xFFFF == data[at] << 8 | data[at + 1]:
                notes[_GOOD] = notes[_GOOD] + 1 & 0x3FFFFFFF
                at = fib
            else:
                notes[zero + _BAD] = notes[_BAD] + 1 & 0x3FFFFFFF
        while at < limit:
            length = data[at] & 0x1F
            after = at + 1 + length
            if length == 0 or after > limit:  # also the end marker, 0xFF
                break
            kind = data[at] >> 5
            flags = data[at + 1]
            stop = 0
            if kind == 0:
                extension = flags & 0x5F  # with the flag for other ensembles
                if extension == 10 and length >= 5:
                    high = (data[at + 2] & 0x7F) << 10 | data[at + 3] << 2 | data[at + 4] >> 6
                    notes[zero + _TIME] = high << 11 | (data[at + 4] & 7) << 8 | data[at + 5]
                elif extension == _ANNOUNCEMENT:
                    entry = at + 2
                    while entry + 4 <= after:
                        stop |= data[entry + 2] & 1
                        entry += 4 + (data[entry + 3] >> 6 & 1)
                if extension < 30:
                    stop |= notes[_WANTED] >> extension & 1
            elif kind == 5 and flags & 7 == 2:  # with any D1 and TCId
                stop = flags & 0x40
                if stop == 0:
                    notes[zero + _PADDINGS] += 1
            elif kind == 1 and flags & 0x0F == 0 and length >= 19:
                for index in range(19):
                    label[index] = data[at + 1 + index]
            if stop:
                notes[zero + _NEXT_FIG] = after
                notes[zero + _FIB] = fib
                return at
            at = after
        at = 0
        fib += 32
    return -1


def announcement(cluster: int, source: str) -> Alert:
    """The alert that a DAB alarm announcement stands for."""
    alert = Alert("dab", "dab:%02X" % cluster, "ALM", TEST if cluster == _TEST_CLUSTER else URGENT)
    alert.recurs = True
    alert.source = source
    return alert


class FicDecoder:
    """Feed it FIBs, and call `tick` a few times a second. `charset` is the open ksx1001.bin."""

    def __init__(self, listener: "Listener", charset: "BinaryIO | None" = None) -> None:
        self._listener = listener
        self._charset = charset
        self._notes = array("i", bytes(28))
        self._label = bytearray(19)  # FIG 1/0: character set, ensemble id, label
        self._announcing: dict[int, int] = {}  # cluster: hearings, up to 2
        self._announced_at = 0  # in good FIBs; -1 once the end has been reported
        self._on_transmitters: Callable[[bytes], None] | None = None
        self.carousel = Carousel(listener, charset)
        self.silent_ms = -1  # since the last FIG 5/2, up to an hour; -1 before the first
        self._alive = False

    def feed(self, fibs: "Buffer", start: int = 0, end: int = -1) -> None:
        """Take whole FIBs of 32 bytes from `fibs[start:end]`."""
        notes = self._notes
        if end < 0 or end > len(fibs):
            end = len(fibs)
        at = _skim(fibs, start, end, notes, self._label)
        while at >= 0:
            after, notes[_NEXT_FIG] = notes[_NEXT_FIG], 0  # a listener might raise
            self._read(fibs[at] >> 5, bytes(fibs[at + 1 : after]))
            notes[_NEXT_FIG] = after
            at = _skim(fibs, notes[_FIB], end, notes, self._label)

    def feed_alert_data(self, data: bytes) -> None:
        """Take the body of a FIG 5/2, from its D1/D2 byte on, that came without a FIB."""
        self._alive = True
        if not data or data[0] & 0x40:
            self.carousel.segment(data[1:])
        else:
            self._notes[_PADDINGS] += 1

    def want_transmitters(self, handler: "Callable[[bytes], None] | None") -> None:
        """Have the entries of each FIG 0/22 passed to `handler`."""
        self._on_transmitters = handler
        self._note_wanted()

    def tick(self, elapsed_ms: int) -> None:
        notes = self._notes
        padded = notes[_PADDINGS] > 0
        notes[_PADDINGS] = 0
        if padded or self._alive:
            self._alive = False
            self.silent_ms = 0
        elif 0 <= self.silent_ms < 3_600_000:
            self.silent_ms += elapsed_ms
        self.carousel.tick(elapsed_ms, padded)
        since = self._announced_at
        if since >= 0 and (notes[_GOOD] - since) & 0x3FFFFFFF > _ANNOUNCEMENT_END_FIBS:
            self._announced_at = -1
            self._announcing.clear()
            self._note_wanted()
            self._listener.ended("dab:", "announcement no longer signalled")

    @property
    def good(self) -> int:
        return self._notes[_GOOD]

    @property
    def bad(self) -> int:
        return self._notes[_BAD]

    @property
    def ensemble_id(self) -> int | None:
        return self._label[1] << 8 | self._label[2] if any(self._label) else None

    @property
    def label(self) -> str:
        return read_label(self._label[3:], self._label[0] >> 4, self._charset)

    def take_time(self) -> int | None:
        """The Unix time, to the minute, of a FIG 0/10 that has come since the last call."""
        time, self._notes[_TIME] = self._notes[_TIME], 0
        return from_mjd(time >> 11, time >> 6 & 0x1F, time & 0x3F) if time else None

    def _read(self, kind: int, body: bytes) -> None:
        if kind == 5:
            self.feed_alert_data(body)
        elif body[0] & 0x1F == _TRANSMITTERS and self._on_transmitters:
            self._on_transmitters(body[1:])
        else:
            at = 1
            while at + 4 <= len(body):
                self._read_announcement(body[at], body[at + 2] & 1, body[at + 3] & 0x3F)
                at += 4 + (body[at + 3] >> 6 & 1)
            self._note_wanted()

    def _read_announcement(self, cluster: int, alarm: int, subchannel: int) -> None:
        hearings = self._announcing.get(cluster, 0)
        if not alarm:
            if self._announcing.pop(cluster, 0) == 2:
                self._listener.ended("dab:%02X" % cluster, "announcement ended")
            return
        self._announced_at = self.good
        if hearings == 2:
            self._listener.repeated("dab:%02X" % cluster)
        elif hearings or len(self._announcing) < 4:
            # One bit tells an alarm from an idle entry, so it has to be heard twice.
            self._announcing[cluster] = hearings + 1
            if hearings:
                self._listener.heard(announcement(cluster, "dab:#%d" % subchannel))

    def _note_wanted(self) -> None:
        self._notes[_WANTED] = (
            bool(self._announcing) << _ANNOUNCEMENT | bool(self._on_transmitters) << _TRANSMITTERS
        )
