"""Joins FIG 5/2 segments into messages, and decides when a message has left the air.

1. Segments may come in any order and from different repeats.
2. A message has no check word of its own, and its 8-bit id is reused. So a segment that
   contradicts a held one starts a new message, and nothing held is carried over into it.
3. A first segment that completes a tail might instead open a new message. So it waits for the
   next segment, or 400 ms, and goes with the new message if that segment contradicts the tail.
4. Half a message is dropped after 30 s without a segment, lest a later one complete it.
5. All messages end after 5 s of padding alone; one ends after 120 s of other messages alone.
   Time without any FIG 5/2 counts for neither: a lost signal is no all-clear.
"""

from binascii import crc32

from alertcodec.dmb.message import Message
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.alert import Alert, Listener
    from alertcodec.portable import Buffer

_MAX_ASSEMBLIES = const(12)
_MAX_LIVE = const(16)
_SLOT_BYTES = const(27)  # one more than the segment's length, 0 while missing; then 26 bytes
_WAIT_MS = const(400)
_STALE_MS = const(30_000)
_PADDING_END_MS = const(5000)
_PADDING_HEARD_MS = const(4200)
_ABSENT_END_MS = const(120_000)
# Longer gaps between two paddings, or two segments, are taken for lost signal.
_PADDING_GAP_MS = const(1500)
_PADDING_CYCLE_MS = const(500)
_MESSAGE_GAP_MS = const(10_000)


class _Assembly:
    def __init__(self, identifier: int, count: int, first: int) -> None:
        self.identifier = identifier
        self.slots = bytearray(count * _SLOT_BYTES)
        self.missing = count
        self.first = self.latest = first
        self.key = ""
        self.idle_ms = 0
        # What the id held before, kept only while a stray segment of it could still complete us.
        self.before: bytearray | None = None
        self.doubtful = self.waiting = self.recurred = False


class Carousel:
    def __init__(self, listener: "Listener", charset: "BinaryIO | None") -> None:
        self._listener = listener
        self._charset = charset
        self._assemblies: list[_Assembly] = []  # the most recently fed one last
        self._absent_ms: dict[str, int] = {}
        self._fed = False
        self._gap_ms = 0
        self._padding_ms = 0  # -1 once it has ended everything
        self.rejected = 0

    def resume(self, alert: "Alert") -> None:
        """Watch for the end of an alert that was heard before a restart."""
        self._absent_ms[alert.key] = 0

    def is_assembling(self) -> bool:
        """Whether the latest segment belongs to a message that is not yet whole."""
        return bool(self._assemblies) and not self._assemblies[-1].key

    def segment(self, data: "Buffer") -> None:
        """Take a segment with its two header bytes (table 4)."""
        if not 2 <= len(data) <= 28 or data[0] >> 4 > data[0] & 0x0F:
            self.rejected += 1
            return
        self._fed = True
        index, count = data[0] >> 4, (data[0] & 0x0F) + 1
        slot = bytes((len(data) - 1,)) + bytes(data[2:])
        start, end = index * _SLOT_BYTES, index * _SLOT_BYTES + len(slot)

        assembly = self._take(data[1])
        held = assembly.slots if assembly and len(assembly.slots) == count * _SLOT_BYTES else None
        if not assembly or not held or (held[start] and held[start:end] != slot):
            old, assembly = assembly, _Assembly(data[1], count, index)
            assembly.before = held if index else None
            if old and old.waiting and assembly.before:
                assembly.slots[:_SLOT_BYTES] = old.slots[:_SLOT_BYTES]
                assembly.missing, assembly.before = count - 1, None
            elif old and old.waiting:
                self._complete(old)
        self._assemblies.append(assembly)
        assembly.idle_ms = 0

        if not assembly.slots[start]:
            assembly.slots[start:end] = slot
            assembly.missing -= 1
            # Begun in the middle, and this piece fits the old message too: wait for a second
            # hearing of the first piece, which shows that the two are not taking turns.
            if assembly.before and assembly.before[start:end] == slot:
                assembly.doubtful = True
            # Of two segments, waiting for one is dear once they are known to get lost.
            wrapped = index == 0 < assembly.latest == count - 1 and not assembly.missing
            assembly.waiting = wrapped and not (assembly.doubtful or assembly.recurred)
        else:
            assembly.waiting, assembly.recurred = False, count == 2
            assembly.doubtful = assembly.doubtful and index != assembly.first
        assembly.latest = index

        if assembly.key:
            self._mark_present(assembly.key)
            self._listener.repeated(assembly.key)
        elif not (assembly.missing or assembly.doubtful or assembly.waiting):
            self._complete(assembly)

    def tick(self, elapsed_ms: int, padded: bool) -> None:
        """`padded` says whether padding has come since the last tick."""
        if self._gap_ms < _MESSAGE_GAP_MS:
            self._gap_ms += elapsed_ms
        if self._fed:
            self._count_absence(min(self._gap_ms, _MESSAGE_GAP_MS))
            self._fed = False
            self._gap_ms = self._padding_ms = 0
        elif padded:
            if self._padding_ms >= 0:
                span_ms = _PADDING_CYCLE_MS if self._gap_ms > _PADDING_GAP_MS else self._gap_ms
                self._padding_ms += span_ms
                if self._absent_ms:  # an idle radio must not allocate
                    self._count_absence(span_ms)
            self._gap_ms = 0
        # The last padding speaks for its whole cycle, and the first may share a message's tick.
        padded_ms = self._padding_ms
        if padded_ms > _PADDING_HEARD_MS and padded_ms + self._gap_ms >= _PADDING_END_MS:
            self._end_all()
        if self._assemblies:
            for assembly in self._assemblies:
                assembly.idle_ms += elapsed_ms
                if assembly.waiting and assembly.idle_ms >= _WAIT_MS:
                    self._complete(assembly)
            if self._assemblies[0].idle_ms > _STALE_MS:
                self._assemblies.pop(0)

    def _take(self, identifier: int) -> _Assembly | None:
        for assembly in self._assemblies:
            if assembly.identifier == identifier:
                self._assemblies.remove(assembly)
                return assembly
        if len(self._assemblies) == _MAX_ASSEMBLIES:
            oldest = self._assemblies.pop(0)
            if oldest.waiting:
                self._complete(oldest)
        return None

    def _complete(self, assembly: _Assembly) -> None:
        slots, assembly.waiting = assembly.slots, False
        data = b"".join(
            bytes(slots[at + 1 : at + slots[at]]) for at in range(0, len(slots), _SLOT_BYTES)
        )
        try:
            message = Message(data)
        except ValueError:
            self.rejected += 1
            assembly.slots = bytearray()  # so that its next segment starts anew
            return
        assembly.key = "dmb:%02X:%08x" % (assembly.identifier, crc32(data))
        assembly.before = None
        self._mark_present(assembly.key)
        alert = message.alert(assembly.key, self._charset)
        if message.receivers is None:
            self._listener.heard(alert)
        else:
            self._listener.ignored(alert, "for special receivers (region format 7)")

    def _mark_present(self, key: str) -> None:
        absent = self._absent_ms
        if key not in absent and len(absent) >= _MAX_LIVE:
            del absent[max((time, name) for name, time in absent.items())[1]]
        absent[key] = -self._gap_ms  # the next tick counts that gap, which came before it

    def _count_absence(self, span_ms: int) -> None:
        for key in sorted(self._absent_ms):
            self._absent_ms[key] += span_ms
            if self._absent_ms[key] > _ABSENT_END_MS:
                del self._absent_ms[key]
                self._listener.ended(key, "only other messages for 120 s")

    def _end_all(self) -> None:
        self._padding_ms = -1
        while self._assemblies:  # list.clear would allocate, and an idle radio comes here
            self._assemblies.pop()
        self._absent_ms.clear()
        self._listener.ended("dmb:", "padding for 5 s")
