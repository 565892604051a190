"""Puts alarm frames together from RDS segments, block by block.

1. A block counts if it came without errors, or came corrected twice with the same value.
2. Blocks add up to the current page over any number of rounds through its segments. A block
   that contradicts the page, or a change of the A/B flag, leaves only the present round.
3. A page that starts like a header, or agrees with the header held, is a frame's first page.
   Each change of the flag after it turns to the next. Groups 5A and 9A have no flag; there a
   contradiction turns the page.
4. Pages add up to the frame over its repeats. A first page that contradicts it starts anew.
5. What has not been fed for a minute is dropped, so that it cannot complete a later frame.
"""

from alertcodec.fm.frame import mirror
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from alertcodec.fm.frame import FrameReader

_FRAME_WORDS = const(320)  # whole pages for a 30-byte header and 512 bytes of text
_SURE_HEADER_WORDS = const(7)
_STALE_MS = const(60_000)
_UNUSABLE = const(3)


class Pages:
    def __init__(self, reader: "FrameReader") -> None:
        self._reader = reader
        self._mirrored = reader.profile.bit_order == "mirrored"
        self._flagged = reader.profile.carrier == "2A"
        self._size = size = 32 if self._flagged else 64  # words on a page
        self._words = [0] * size
        self._heard_in = [0] * size  # the round in which each word last came
        self._corrected = [-1] * size
        self._round = self._first_round = 1
        self._address = self._flag = self._page_idle_ms = self._frame_idle_ms = 0
        self._flag_doubted = False
        self._page = -1  # this page's number in the frame, if it has one
        # Made when a header shows: the frame's bytes, and which of its words are there.
        self._frame = self._present = bytearray()

    def segment(self, address: int, flag: int, c: int, d: int, errors: int) -> None:
        """Take blocks C and D. `errors` has the levels of B, C and D in its low six bits."""
        if flag != self._flag:
            if errors & 0x30 and not self._flag_doubted:
                self._flag_doubted = True
                return
            self._flag = flag
            self._round += 1
            self._turn(True)
        elif address < self._address:
            self._round += 1
        self._flag_doubted = False
        self._address = address
        self._page_idle_ms = 0
        index = address * 2
        self._put(index, c, errors >> 2 & 3, errors & 0x30)
        self._put(index + 1, d, errors & 3, errors & 0x30)

        words, heard_in = self._words, self._heard_in
        if address == 0 and heard_in[0] == self._round and errors & 0x0C != 0x0C:
            if words[0] == 0x400D or (self._mirrored and words[0] == 0x40B0):
                self._reader.read_lone_end()
            else:
                self._reader.interrupt_lone_end()
        if self._page and (self._starts_like_header() or self._agrees_with_header(index)):
            self._page = 0
        if self._page >= 0:
            self._merge(address)

    def tick(self, elapsed_ms: int) -> None:
        self._page_idle_ms += elapsed_ms
        if self._frame:
            self._frame_idle_ms += elapsed_ms
        if self._page_idle_ms > _STALE_MS or self._frame_idle_ms > _STALE_MS:
            self.clear()

    def clear(self) -> None:
        self._round += 1
        self._turn(False)
        self._page_idle_ms = self._frame_idle_ms = 0
        if self._frame:
            self._frame = self._present = bytearray()

    def _put(self, index: int, word: int, level: int, address_corrected: int) -> None:
        if level == _UNUSABLE:
            return
        if self._mirrored:
            word = mirror(word)
        if (level or address_corrected) and self._corrected[index] != word:
            self._corrected[index] = word
            return
        if self._words[index] != word:
            heard_in = self._heard_in[index]
            if heard_in >= self._first_round:
                self._round += heard_in == self._round
                self._turn(not self._flagged)
            self._words[index] = word
        self._heard_in[index] = self._round

    def _turn(self, to_next_page: bool) -> None:
        self._first_round = self._round
        known = to_next_page and 0 <= self._page < _FRAME_WORDS // self._size - 1
        self._page = self._page + 1 if known else -1

    def _starts_like_header(self) -> bool:
        """The start code, then a month in either coding: a control character to RadioText."""
        return (
            self._words[0] >> 8 == 0x24
            and self._heard_in[0] >= self._first_round
            and self._heard_in[1] >= self._first_round
            and 1 <= self._words[1] >> 8 <= 0x12
        )

    def _agrees_with_header(self, index: int) -> bool:
        return (
            index < _SURE_HEADER_WORDS
            and bool(self._frame and self._present[index])
            and self._heard_in[index] >= self._first_round
            and self._words[index] == self._frame[2 * index] << 8 | self._frame[2 * index + 1]
        )

    def _merge(self, address: int) -> None:
        if not self._frame:
            self._frame, self._present = bytearray(2 * _FRAME_WORDS), bytearray(_FRAME_WORDS + 1)
        frame, present, size = self._frame, self._present, self._size
        start = self._page * size
        if not start:
            self._frame_idle_ms = 0
        changed = contradicted = False
        for index in range(size):
            if self._heard_in[index] >= self._first_round:
                at, word = start + index, self._words[index]
                if not present[at] or frame[2 * at] << 8 | frame[2 * at + 1] != word:
                    changed, contradicted = True, contradicted or bool(present[at])
                    frame[2 * at], frame[2 * at + 1], present[at] = word >> 8, word & 0xFF, 1
        if contradicted:
            for index in range(size):
                present[start + index] = self._heard_in[index] >= self._first_round
            if not start:
                present[size:] = bytes(_FRAME_WORDS + 1 - size)
        # The checksum of a header with n regions lies in segment n + 2.
        again = not changed and not start and address == frame[7] + 2
        if changed or again:
            self._reader.read(bytes(frame[: 2 * bytes(present).find(b"\0")]), again)
