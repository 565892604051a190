"""Puts alarm frames together from RDS segments.

A *word* is block C or D, and a segment is two words. A *page* is what the segment addresses
reach: 64 bytes in group 2A, 128 in 5A and 9A. A *round* is one pass through those addresses.

1. A word counts if it came without errors, or came corrected twice with the same value.
2. Words add up to the current page over any number of rounds. A word that contradicts the
   page, or a change of the A/B flag, leaves only the present round.
3. A page that starts like a header, or agrees with the header held, is a frame's first page.
   Each change of the flag after it turns to the next. Groups 5A and 9A have no flag; there the
   page turns when the address falls back.
4. Pages add up to the frame over its repeats. One that contradicts it voids those after it.
5. A header also adds up across turns while nothing contradicts it, since some senders change
   the flag with each repeat.
6. What has not been fed for a minute is dropped, so that it cannot complete a later frame.
7. The end code on a page of its own is short and unchecked, so it has to come twice.

Nothing is erased, which would take time in every group. Each word notes the round in which it
last came, and belongs to the page if that is no earlier than the page's first.
"""

from struct import pack

from alertcodec.fm.header import mirror
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from alertcodec.fm.frame import FrameReader

# TTAS.KO-07.0019 table 1, and the end of a RadioText
_START_CODE = const(0x24)  # which is its own mirror image
_END_CODE = const(0x40)
_TEXT_START = const(0x02)
_TEXT_END = const(0x03)
_RETURN = const(0x0D)
_LONE_END = const(_END_CODE << 8 | _RETURN)
_LONE_END_PLAIN_RETURN = const(0x40B0)  # from a sender that mirrors the frame but not the 0x0D

# Figure 4 in words: start code and year, month and day, hour and minute, duration and count
_MONTH_WORD = const(1)
_COUNT_WORD = const(3)
_COUNT_BYTE = const(7)
_LAST_MONTH = const(0x12)  # in BCD
_MAX_REGIONS = const(5)
_EVENT_SEGMENT = const(2)  # holds event and checksum, once a segment for each region is added

_B_CORRECTED = const(0x30)  # in a group's errors
_UNUSABLE = const(3)  # a block's error level
_NO_PAGE = const(-1)
_MAX_PAGES = const(32)
# Whole pages for a 30-byte header and 512 bytes of text. Every later page takes the last one's
# place, since only the end code matters there.
_FRAME_WORDS = const(384)
_STALE_MS = const(60_000)


class Pages:
    def __init__(self, reader: "FrameReader") -> None:
        self._reader = reader
        self._mirrored = reader.profile.bit_order == "mirrored"
        self._flagged = reader.profile.carrier == "2A"
        size = 32 if self._flagged else 64
        self._words = [0] * size
        self._heard_in = [0] * size  # the round in which each word last came
        self._corrected = [-1] * (2 * size)  # a first page's are kept apart from the others'
        self._after_start_code = False  # which of those two this round goes by
        self._round = 1
        self._first_round = 1  # of this page
        self._unbroken_round = 1  # nothing since has been contradicted, whatever the flag did
        self._header_round = 0  # the last whose header was passed on as a transmission
        self._page = _NO_PAGE  # its number in the frame
        self._address = self._flag = self._lone_ends = 0
        self._flag_doubted = False
        self._page_idle_ms = self._frame_idle_ms = 0
        # Made when a header shows: the frame's bytes, and which of its words are there.
        self._frame = self._present = bytearray()

    def segment(self, address: int, flag: int, c: int, d: int, errors: int) -> None:
        """Take blocks C and D. `errors` has the levels of B, C and D in its low six bits."""
        address_corrected = errors & _B_CORRECTED
        flag_changed = flag != self._flag
        if flag_changed and address_corrected and not self._flag_doubted:
            self._flag_doubted = True
            return
        if flag_changed or address < self._address:
            self._round += 1
            if flag_changed or not self._flagged:  # rule 3
                self._first_round = self._round
                self._page = self._page + 1 if _NO_PAGE < self._page < _MAX_PAGES - 1 else _NO_PAGE
        self._flag, self._flag_doubted = flag, False
        self._address, self._page_idle_ms = address, 0
        if address == 0:
            self._after_start_code = c >> 8 == _START_CODE

        words = self._words
        if self._put(address * 2, c, errors >> 2 & 3, address_corrected) and address == 0:
            word = words[0]  # rule 7
            alone = word == _LONE_END or (self._mirrored and word == _LONE_END_PLAIN_RETURN)
            self._lone_ends = self._lone_ends + 1 if alone else 0
            if self._lone_ends == 2:
                self.clear()
                self._reader.read_lone_end()
        self._put(address * 2 + 1, d, errors & 3, address_corrected)

        start_code = words[0] >> 8 == _START_CODE
        if not (start_code or self._frame):
            return  # ordinary RadioText
        if self._page != 0 and self._is_first_page(address):
            if self._page != _NO_PAGE:
                self._first_round = self._round
            self._page = 0
        # A second round through a later page has nothing to tell it from RadioText.
        if self._page == 0 or (self._page > 0 and self._round == self._first_round):
            self._merge(address)
        if start_code and self._unbroken_round < self._first_round:
            self._read_across_turns(address)

    def tick(self, elapsed_ms: int) -> None:
        """Rule 6."""
        self._page_idle_ms += elapsed_ms
        if self._frame:
            self._frame_idle_ms += elapsed_ms
        if self._page_idle_ms > _STALE_MS or self._frame_idle_ms > _STALE_MS:
            self.clear()

    def clear(self) -> None:
        self._round = self._first_round = self._unbroken_round = self._round + 1
        self._page = _NO_PAGE
        self._page_idle_ms = self._frame_idle_ms = self._lone_ends = 0
        self._reader.pause()
        if self._frame:
            self._frame = self._present = bytearray()

    def _put(self, index: int, word: int, level: int, address_corrected: int) -> bool:
        """Rules 1 and 2. Returns whether the word counts."""
        if level == _UNUSABLE:
            return False
        if self._mirrored:
            word = mirror(word)
        if level or address_corrected:
            place = 2 * index + self._after_start_code
            if self._corrected[place] != word:
                self._corrected[place] = word
                return False
        if self._words[index] != word:
            self._words[index] = word
            heard_in = self._heard_in[index]
            if heard_in == self._round:  # so a new round has begun unnoticed
                self._round += 1
            if heard_in >= self._first_round:
                self._first_round, self._page = self._round, _NO_PAGE
            if heard_in >= self._unbroken_round:
                self._unbroken_round = self._first_round
        self._heard_in[index] = self._round
        return True

    def _is_first_page(self, address: int) -> bool:
        """Rule 3."""
        words, heard_in, first = self._words, self._heard_in, self._first_round
        if heard_in[0] >= first and words[0] >> 8 == _START_CODE:
            # A text may start with "$" too, but a month or a count is a control code to it.
            month, count = words[_MONTH_WORD] >> 8, words[_COUNT_WORD] & 0xFF
            if heard_in[_MONTH_WORD] >= first and 1 <= month <= _LAST_MONTH and month != _RETURN:
                return True
            if heard_in[_COUNT_WORD] >= first and 1 <= count <= _MAX_REGIONS:
                return True
        frame = self._frame
        if not frame or address > _EVENT_SEGMENT + min(frame[_COUNT_BYTE], _MAX_REGIONS):
            return False
        c, d = address * 2, address * 2 + 1
        on_page = heard_in[c] >= first and heard_in[d] >= first
        return on_page and self._holds(c, c) and self._holds(d, d)

    def _holds(self, at: int, index: int) -> bool:
        """Whether the frame's word `at` is there and equals the page's word `index`."""
        word = self._frame[2 * at] << 8 | self._frame[2 * at + 1]
        return word == self._words[index] and self._present[at] == 1

    def _merge(self, address: int) -> None:
        """Rule 4: copy the page into the frame, and pass on as much as has no gap."""
        if not self._frame:
            # One word more, which never comes, ends the search for the first gap.
            self._frame, self._present = bytearray(2 * _FRAME_WORDS), bytearray(_FRAME_WORDS + 1)
        frame, present, heard_in = self._frame, self._present, self._heard_in
        size = len(heard_in)
        start = min(self._page * size, _FRAME_WORDS - size)
        heard = []
        news = contradicted = False
        for index in range(size):
            if heard_in[index] >= self._first_round:
                heard.append(index)
                if not self._holds(start + index, index):
                    news = True
                    contradicted |= present[start + index] == 1
        if contradicted:
            # The last place is used again and again: keep a text end that stood at its edge.
            overflowed = self._page * size > start
            if overflowed and present[_FRAME_WORDS - 1] and frame[-1] == _TEXT_END:
                frame[2 * start - 1] = _TEXT_END
            present[start:] = bytes(_FRAME_WORDS + 1 - start)
        for index in heard:
            at, word = start + index, self._words[index]
            frame[2 * at], frame[2 * at + 1], present[at] = word >> 8, word & 0xFF, 1
        known = bytes(present).find(b"\0")

        # A header with an impossible count ends with that count, so that it is still rejected.
        count = frame[_COUNT_BYTE]
        last_segment = _EVENT_SEGMENT + count if count <= _MAX_REGIONS else _COUNT_WORD // 2
        header_ends = start == 0 and address == last_segment and known > 2 * address
        # Time and duration are unchecked, so a transmission counts only if it has brought them.
        time_is_fresh = min(heard_in[: _COUNT_WORD + 1]) == self._round
        again = header_ends and time_is_fresh and self._header_round != self._round
        if again:
            self._header_round = self._round
        if news or again:
            self._reader.read(bytes(frame[: 2 * known]), again)
        if start == 0 or (news and self._reader.text_open):
            self._frame_idle_ms = 0

    def _read_across_turns(self, address: int) -> None:
        """Rule 5. The code that follows the checksum has to make sense as well."""
        count = self._words[_COUNT_WORD] & 0xFF
        last_segment = _EVENT_SEGMENT + count
        size = 2 * last_segment + 2
        if count > _MAX_REGIONS or address > last_segment:
            return
        if self._words[size - 1] >> 8 not in (_TEXT_START, _RETURN, _END_CODE):
            return
        if min(self._heard_in[:size]) >= self._unbroken_round:
            self._reader.read(pack(">%dH" % size, *self._words[:size]))
