"""Region codes: their names, and whether an alert's region concerns the owner's.

regions.bin numbers the present regions depth first, so each one covers a span of rows. Every
code, present or abolished, leads to an *area*: a few such spans. Two regions overlap when
their spans do. Its builder, `bongsu.maintenance.builders.regions`, gives the layout.
"""

from struct import unpack

from alertcodec.alert import INSIDE, NEIGHBOUR, OUTSIDE
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import BinaryIO

    # Flags, the row that names it, the number of the area around it, its spans.
    Area = tuple[int, int, int, tuple[int, ...]]

_HEADER_SIZE = const(36)
_BUCKETS = const(4093)
_SEVEN_DIGIT_KEYS = const(100_000_000)
_LONGEST_READ = const(1024)
_DEPTH = const(4)  # province, city, 구, town
_DAMAGED = const("damaged region table")


def overlap(spans: "Sequence[int]", others: "Sequence[int]") -> bool:
    """Each is a sorted run of spans: first row, row after the last, first row, and so on."""
    one = other = 0
    while one < len(spans) and other < len(others):
        if spans[one + 1] <= others[other]:
            one += 2
        elif others[other + 1] <= spans[one]:
            other += 2
        else:
            return True
    return False


class RegionTable:
    """Seeks in the open regions.bin. Damage raises ValueError or OSError, and nothing else."""

    def __init__(self, file: "BinaryIO") -> None:
        self._file = file
        mark, date, size, self._areas, self._rows, self.centres, self.districts = unpack(
            "<6s10s5I", self.read(0, _HEADER_SIZE)
        )
        if mark != b"BRGN\x01\x00" or file.seek(0, 2) != size + 4:
            raise ValueError("not a whole region table of version 1")
        self.date = date.decode()

    def read(self, start: int, size: int) -> bytes:
        # The limit on `start` keeps a damaged offset within what seek() takes on 32 bits.
        if start < 1 << 24 and 0 <= size <= _LONGEST_READ:
            self._file.seek(start)
            data = self._file.read(size)
            if len(data) == size:
                return data
        raise ValueError(_DAMAGED)

    def find(self, key: int) -> list[int]:
        """The numbers of the areas filed under a key."""
        start, end = unpack("<HH", self.read(_HEADER_SIZE + key % _BUCKETS * 2, 4))
        data = self.read(_HEADER_SIZE + _BUCKETS * 2 + 2 + start * 6, (end - start) * 6)
        entries = unpack("<" + "IH" * (end - start), data)
        found = []
        for index in range(0, len(entries), 2):
            if entries[index] == key:
                found.append(entries[index + 1])
        return found

    def area(self, number: int) -> "Area":
        start = self._areas + number * 4
        flags, row, around, count = unpack("<4H", self.read(start, 8))
        return flags, row, around, unpack("<%dH" % (count * 2), self.read(start + 8, count * 4))

    def locate(self, code: str, digits: int = 8) -> "Area | None":
        """The area of a code, else of its district, else of its province. None is the whole
        country: what code zero says, and the safe reading of an unknown province."""
        if code.isdigit():
            key = int(code[:8])
            # Seven digits stand for all the codes that start with them.
            seven = _SEVEN_DIGIT_KEYS + key // 10
            for attempt in (seven, key, key - key % 1000, key - key % 1_000_000)[digits > 7 :]:
                for number in self.find(attempt):
                    return self.area(number)
        return None

    def row(self, number: int) -> tuple[int, ...]:
        """Eight-digit code, parent's row (a province's own), end of span, place of the names."""
        return unpack("<IHHI", self.read(self._rows + number * 12, 12))

    def names(self, place: int) -> list[str]:
        """Korean, English, then both again as they stand before the name of a part."""
        return self.read(place >> 8, place & 0xFF).decode().split("\t") * 4

    def name(self, code: str, english: bool = False, full: bool = True) -> str:
        area = self.locate(code)
        if not area:
            return code if code.strip("0") else "Nationwide" if english else "전국"
        number = area[1]
        _, parent, _, place = self.row(number)
        name = self.names(place)[english]
        for _ in range(_DEPTH - 1):
            if parent == number:
                break
            number = parent
            _, parent, _, place = self.row(number)
            above = self.names(place)[english if full else english + 2]
            longer = name + ", " + above if english else above + " " + name
            if not full and len(longer) > (20 if english else 10):
                break
            name = longer
        return name if self.find(int(code[:8])) else name + " " + code


class Matcher:
    """Compares alerts' regions with the owner's. `table` is None if it is missing or damaged."""

    def __init__(self, table: RegionTable | None, own_codes: "Sequence[str]") -> None:
        self._table = table
        self._codes = own_codes
        self._spans = []
        if table:
            for code in own_codes:
                area = table.locate(code)
                self._spans.append(area[3] if area else (0, 0xFFFF))
        else:
            from alertcodec.region_fields import match_fields

            self._match_fields = match_fields

    def match(self, code: str, digits: int = 8) -> tuple[int, int]:
        """OUTSIDE, NEIGHBOUR or INSIDE, and a mask with a bit for each own region inside."""
        table = self._table
        if not table:
            return self._match_fields(code, self._codes, digits)
        area = table.locate(code, digits)
        if not area or not self._spans:
            return INSIDE, (1 << len(self._spans)) - 1
        mask = 0
        for index, spans in enumerate(self._spans):
            mask |= overlap(area[3], spans) << index
        if mask:
            return INSIDE, mask
        around = table.area(area[2])[3]
        for spans in self._spans:
            if overlap(around, spans):
                return NEIGHBOUR, 0
        return OUTSIDE, 0
