"""Cable packets to alerts, by the receiver rules of TTAS.KO-07.0054/R1 chapter 7.

A section is acted on unless, in this order:

1. its protocol version is not 0 (7.1);
2. its sequence number is that of the last one acted on from its path, heard lately (7.1);
3. none of its locations is in Korea;
4. it came in band while the out-of-band path is alive (7.8);
5. the watched service is on its exception list (7.4);
6. its priority is too low to interrupt the watched service (7.5).

Only a section that was acted on makes later ones duplicates. So one that was held back is
judged anew each time that it is repeated, and gets through once the reason has gone.
"""

from array import array
from struct import unpack

from alertcodec.alert import FORCED, FOREIGN, ORDINARY, TEST, URGENT, Alert, Listener
from alertcodec.cable.channels import audio_note, details_channel, is_exception
from alertcodec.cable.locations import codes, korean_regions
from alertcodec.cable.sections import Assembler, crc32
from alertcodec.cable.strings import preferred
from alertcodec.cable.table import EPOCH_1980, Table, printable
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.portable import Buffer

_IN_BAND_PID = const(0x1FFB)
_OUT_OF_BAND_PID = const(0x1FFC)
_PATIENCE_MS = const(10_000)  # how long a silent path, or its sequence number, is believed in
_LONGEST_EVENT_MIN = const(6000)
_SHORTEST_EVENT_S = const(900)
_CHARACTERS_READ_PER_S = const(5)

# A CABLE_SERVICE payload: version, flags, major, minor, source id, RF channel, program number
_SERVICE_VERSION = const(1)
_SERVICE_SIZE = const(11)
_WATCHING = const(1)
_ACCESS_CONTROLLED = const(2)
_PAY_PER_VIEW = const(4)
_OUT_OF_BAND_UP = const(8)
_OUT_OF_BAND_DOWN = const(16)


class _Path:
    def __init__(self, decoder: "CableDecoder") -> None:
        self.assembler = Assembler(lambda section: decoder._receive(self, section))
        self.sequence = 0  # of the last section acted on
        self.key = ""
        self.ignored = ""  # the last key and reason reported, so that repeats stay out of the log
        self.packet_ms = self.alive_ms = self.sequence_ms = 0  # countdowns


class CableDecoder:
    """`charset` is the open KS X 1001 table. Set `now` to Unix time whenever it is known."""

    def __init__(
        self, listener: Listener, charset: "BinaryIO | None" = None, text_limit: int = 300
    ) -> None:
        self.now: int | None = None
        self.packets = self.sections = self._rejected = 0
        self._listener = listener
        self._charset = charset
        self._text_limit = text_limit
        self._paths = (_Path(self), _Path(self))  # in band, out of band
        self._service: tuple[int, ...] = (0,)

    @property
    def rejected(self) -> int:
        """Packets and alert sections lost to damage or to a lack of memory."""
        paths = self._paths
        return self._rejected + paths[0].assembler.rejected + paths[1].assembler.rejected

    def feed(self, packet: "Buffer") -> None:
        self.packets += 1
        pid = (packet[1] & 0x1F) << 8 | packet[2] if len(packet) == 188 else 0
        if not _IN_BAND_PID <= pid <= _OUT_OF_BAND_PID or packet[0] != 0x47:
            self._rejected += 1
            return
        path = self._paths[pid - _IN_BAND_PID]
        path.packet_ms = _PATIENCE_MS
        try:
            path.assembler.feed(packet)
        except MemoryError:  # The section is not noted as heard, so a repeat gets its chance.
            path.assembler.drop()
            self._rejected += 1

    def tick(self, elapsed_ms: int) -> None:
        for path in self._paths:
            path.alive_ms = max(0, path.alive_ms - elapsed_ms)
            path.sequence_ms = max(0, path.sequence_ms - elapsed_ms)
            path.packet_ms = max(0, path.packet_ms - elapsed_ms)
            if not path.packet_ms:
                path.assembler.drop()

    def watch(self, payload: "Buffer") -> bool:
        """Take a CABLE_SERVICE payload. Returns False, and changes nothing, if it is malformed."""
        if len(payload) != _SERVICE_SIZE or payload[0] != _SERVICE_VERSION:
            return False
        flags = payload[1]
        service = unpack(">BBHHHBH", payload)[1:] if flags & _WATCHING else (0,)
        in_band, out_of_band = self._paths
        if service[1:] != self._service[1:]:
            in_band.sequence_ms = 0  # Another multiplex has its own numbering.
        self._service = service
        if flags & _OUT_OF_BAND_DOWN:
            out_of_band.alive_ms = out_of_band.sequence_ms = 0
        elif flags & _OUT_OF_BAND_UP:
            out_of_band.alive_ms = _PATIENCE_MS
        return True

    def _receive(self, path: _Path, section: bytearray | None) -> None:
        path.alive_ms = _PATIENCE_MS
        if not section:
            return
        try:
            table = Table(section)
        except ValueError:
            self._rejected += 1
            return
        self.sections += 1
        key = _key(table)
        same_sequence = path.sequence_ms and table.sequence == path.sequence
        if same_sequence and key == path.key and not table.protocol:
            path.sequence_ms = _PATIENCE_MS
            self._listener.repeated(key)
            return

        in_band = path is self._paths[0]
        locations = codes(table.locations)
        regions = korean_regions(locations, table.originator)
        if table.protocol:
            reason = "unknown protocol version"
        elif same_sequence:
            reason = "sequence number unchanged"
        elif regions is None:
            reason = "no location in Korea"
        elif in_band and self._paths[1].alive_ms:
            if key == self._paths[1].key:
                self._listener.repeated(key)
                return
            reason = "in band while out of band is alive"
        else:
            reason = self._service_objection(table, in_band)
        if not same_sequence and not table.protocol:
            path.sequence_ms = 0
        if reason and key + reason == path.ignored:
            return

        if regions is None:
            regions = tuple("%s%08d" % (FOREIGN, code) for code in locations[:31])
        alert = self._alert(table, key, regions, in_band)
        if reason:
            self._listener.ignored(alert, reason)
            path.ignored = key + reason
        else:
            self._listener.heard(alert)
            path.sequence, path.key, path.sequence_ms = table.sequence, key, _PATIENCE_MS
            path.ignored = ""

    def _service_objection(self, table: Table, in_band: bool) -> str:
        flags = self._service[0]
        if flags and is_exception(table, in_band, self._service):
            return "exception channel"
        if flags & _ACCESS_CONTROLLED and 1 <= table.priority <= 3:
            return "low priority on an access-controlled service"
        if flags & _PAY_PER_VIEW and 4 <= table.priority <= 7:
            return "medium priority on a pay-per-view service"
        return ""

    def _alert(self, table: Table, key: str, regions: tuple[str, ...], in_band: bool) -> Alert:
        priority = table.priority
        urgency = (ORDINARY, ORDINARY, URGENT, FORCED)[priority >> 2] if priority else TEST
        issued = table.start + EPOCH_1980 if table.start else None
        try:
            text = preferred(table.text, self._charset, self._text_limit)
            text = text or preferred(table.title, self._charset, self._text_limit)
        except MemoryError:
            text = "\ufffd"  # The alert matters more than its words.
        event = printable(table.event[:8]).strip() or "?"
        alert = Alert("cable", key, event, urgency, regions, issued, text)
        alert.priority = priority
        alert.digits = 7
        alert.replaces = "cable:"  # 7.2 and 7.8
        alert.duration_min = table.duration_min

        lasts_s = (table.duration_min or _LONGEST_EVENT_MIN) * 60
        # 7.1: a text is shown to its end, even if that takes longer than the time remaining.
        alert.limit_s = max(table.time_remaining_s or lasts_s, len(text) // _CHARACTERS_READ_PER_S)
        # A clock by which the event is over, or days away, is more likely wrong than the sender.
        if issued and self.now and -_LONGEST_EVENT_MIN * 60 < self.now - issued < lasts_s:
            lasts_s += issued - self.now
        alert.remember_s = max(lasts_s, alert.limit_s, _SHORTEST_EVENT_S)

        if priority >= 12:
            alert.channel = details_channel(table, in_band) or None
        alert.note = audio_note(table)
        return alert


def _key(table: Table) -> str:
    """The two paths send one event with different timers and channels, so those stay out."""
    register = array("H", (0xFFFF, 0xFFFF))
    for part in (table.event, table.locations):
        crc32(part, 0, len(part), register)
    return "cable:%04X:%X%04X%04X" % (table.event_id, table.priority, register[0], register[1])
