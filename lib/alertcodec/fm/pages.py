"""Puts alarm frames together from RDS segments, block by block.

1. A block counts if it came without errors, or came corrected twice with the same value.
2. Blocks add up to the current page over any number of rounds through its segments. A block
   that contradicts the page, or a change of the A/B flag, leaves only the present round.
3. A page that starts like a header, or agrees with the header held, is a frame's first page.
   Each change of the flag after it turns to the next. Groups 5A and 9A have no flag; there the
   page turns when the address falls back.
4. Pages add up to the frame over its repeats. One that contradicts it voids those after it.
5. A header also adds up across turns while nothing contradicts it, since some senders change
   the flag with each repeat.
6. What has not been fed for a minute is dropped, so that it cannot complete a later frame.
"""

from struct import pack

from alertcodec.fm.frame import mirror
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from alertcodec.fm.frame import FrameReader

# Whole pages for a 30-byte header and 512 bytes of text. Every later page takes the last one's
# place, since only the end code matters there.
_FRAME_WORDS = const(384)
_MAX_PAGES = const(32)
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
        self._corrected = [-1] * (2 * size)  # a first page's are kept apart from the others'
        self._round = self._first_round = self._unbroken_round = 1
        self._address = self._flag = self._page_idle_ms = self._frame_idle_ms = 0
        self._header_round = self._lone_ends = 0
        self._flag_doubted = self._after_start_code = False
        self._page = -1  # this page's number in the frame, if it has one
        # Made when a header shows: the frame's bytes, and which of its words are there.
        self._frame = self._present = bytearray()

    def segment(self, address: int, flag: int, c: int, d: int, errors: int) -> None:
        """Take blocks C and D. `errors` has the levels of B, C and D in its low six bits."""
        if flag != self._flag and errors & 0x30 and not self._flag_doubted:
            self._flag_doubted = True
            return
        if flag != self._flag or address < self._address:
            self._round += 1
            if flag != self._flag or not self._flagged:
                self._first_round = self._round
                self._page = self._page + 1 if 0 <= self._page < _MAX_PAGES - 1 else -1
        self._flag, self._flag_doubted = flag, False
        self._address, self._page_idle_ms = address, 0
        if address == 0:
            self._after_start_code = c >> 8 == 0x24  # which is its own mirror image
        words = self._words
        if self._put(address * 2, c, errors >> 2 & 3, errors & 0x30) and address == 0:
            # The end code alone is short and unchecked: it must come twice.
            alone = words[0] == 0x400D or (self._mirrored and words[0] == 0x40B0)
            self._lone_ends = self._lone_ends + 1 if alone else 0
            if self._lone_ends == 2:
                self.clear()
                self._reader.read_lone_end()
        self._put(address * 2 + 1, d, errors & 3, errors & 0x30)

        start_code = words[0] >> 8 == 0x24
        if self._page and (
            (start_code and self._starts_like_header())
            or (self._frame and self._agrees_with_header(address))
        ):
            if self._page > 0:
                self._first_round = self._round
            self._page = 0
        # A second round through a later page has nothing to tell it from RadioText.
        if self._page == 0 or (self._page > 0 and self._round == self._first_round):
            self._merge(address)
        if start_code and self._unbroken_round < self._first_round:
            self._read_across_turns(address)

    def tick(self, elapsed_ms: int) -> None:
        self._page_idle_ms += elapsed_ms
        if self._frame:
            self._frame_idle_ms += elapsed_ms
        if self._page_idle_ms > _STALE_MS or self._frame_idle_ms > _STALE_MS:
            self.clear()

    def clear(self) -> None:
        self._round = self._first_round = self._unbroken_round = self._round + 1
        self._page = -1
        self._page_idle_ms = self._frame_idle_ms = self._lone_ends = 0
        self._reader.pause()
        if self._frame:
            self._frame = self._present = bytearray()

    def _put(self, index: int, word: int, level: int, address_corrected: int) -> bool:
        """Returns whether the word counts."""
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
            if heard_in >= self._first_round:
                self._round += heard_in == self._round
                self._first_round, self._page = self._round, -1
            if heard_in >= self._unbroken_round:
                self._unbroken_round = self._first_round
        self._heard_in[index] = self._round
        return True

    def _starts_like_header(self) -> bool:
        """A month in either coding, or a region count: both are control codes to RadioText."""
        words, heard_in, first = self._words, self._heard_in, self._first_round
        return heard_in[0] >= first and (
            (heard_in[1] >= first and 1 <= words[1] >> 8 <= 0x12 and words[1] >> 8 != 0x0D)
            or (heard_in[3] >= first and 1 <= words[3] & 0xFF <= 5)
        )

    def _agrees_with_header(self, address: int) -> bool:
        if address > min(self._frame[7], 5) + 2:
            return False
        for index in range(address * 2, address * 2 + 2):
            if self._heard_in[index] < self._first_round or not self._holds(index, index):
                return False
        return True

    def _holds(self, at: int, index: int) -> bool:
        """Whether the frame's word `at` is there and equals the page's word `index`."""
        word = self._frame[2 * at] << 8 | self._frame[2 * at + 1]
        return word == self._words[index] and self._present[at] == 1

    def _merge(self, address: int) -> None:
        if not self._frame:
            self._frame, self._present = bytearray(2 * _FRAME_WORDS), bytearray(_FRAME_WORDS + 1)
        frame, present, heard_in = self._frame, self._present, self._heard_in
        start = min(self._page * self._size, _FRAME_WORDS - self._size)
        heard = [index for index in range(self._size) if heard_in[index] >= self._first_round]
        new = [index for index in heard if not self._holds(start + index, index)]
        if any(present[start + index] for index in new):
            # The last place is used again and again: keep a text end that stood at its edge.
            if self._page * self._size > start and present[-2] and frame[-1] == 0x03:
                frame[2 * start - 1] = 0x03
            present[start:] = bytes(_FRAME_WORDS + 1 - start)
            new = heard
        for index in new:
            at, word = start + index, self._words[index]
            frame[2 * at], frame[2 * at + 1], present[at] = word >> 8, word & 0xFF, 1
        known = bytes(present).find(b"\0")
        # A header with n regions ends in segment n + 2. Its time, unchecked, must be fresh.
        again = (
            not start
            and address == (frame[7] + 2 if frame[7] <= 5 else 1)
            and known > 2 * address
            and min(heard_in[:4]) == self._round != self._header_round
        )
        if again:
            self._header_round = self._round
        if new or again:
            self._reader.read(bytes(frame[: 2 * known]), again)
        if not start or (new and self._reader.text_open):
            self._frame_idle_ms = 0

    def _read_across_turns(self, address: int) -> None:
        size = 6 + 2 * (self._words[3] & 0xFF)  # with the byte that follows the checksum
        if (
            2 * address < size <= 16
            and self._words[size - 1] >> 8 in (0x02, 0x0D, 0x40)
            and min(self._heard_in[:size]) >= self._unbroken_round
        ):
            self._reader.read(pack(">%dH" % size, *self._words[:size]))
