"""Where the radio is, going by the DMB transmitter that it hears. See docs/maker/location.md.

Positions are (latitude, longitude) in the units of FIG 0/22: 90/2^19 and 180/2^19 degrees.
"""

from struct import unpack, unpack_from

from alertcodec.alert import INSIDE, NEIGHBOUR, OUTSIDE
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.regions import Matcher, overlap

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from alertcodec.portable import Buffer
    from alertcodec.regions import RegionTable

_ANYWHERE = const("0000000000")
_LATITUDE_33 = const(192_239)
_ABROAD_KM = const(200)  # No part of Korea is more than about 120 km from its district's centre.


class Directory:
    """Picks the heard transmitter's position out of FIG 0/22 (EN 300 401 V1.4.1)."""

    position: tuple[int, int] | None = None
    _main_id = _sub_id = -1
    _origin: tuple[int, int] | None = None
    _offset: tuple[int, ...] | None = None

    def select(self, main_id: int, sub_id: int) -> None:
        """Name the transmitter. SubId 0 stands for the main entry's own position."""
        if main_id != self._main_id or sub_id != self._sub_id:
            if main_id != self._main_id:
                self._origin = None
            self._main_id, self._sub_id = main_id, sub_id
            self._offset = None if sub_id else (0, 0)
            self.feed(b"")

    def feed(self, body: "Buffer") -> None:
        """Take the entries of one FIG 0/22. One that is cut short is left out."""
        start = 0
        while start + 2 <= len(body):
            is_sub = body[start] >> 7
            end = start + (2 + 6 * (body[start + 1] & 7) if is_sub else 6)
            if body[start] & 0x7F == self._main_id and end <= len(body):
                if not is_sub:
                    north, east, fine = unpack_from(">hhB", body, start + 1)
                    self._origin = north * 16 + (fine >> 4), east * 16 + (fine & 15)
                elif self._sub_id:
                    if end == start + 2:  # An empty list announces a change.
                        self._offset = None
                    for entry in range(start + 2, end, 6):
                        if body[entry] >> 3 == self._sub_id:
                            self._offset = unpack_from(">hh", body, entry + 2)
            start = end
        origin, offset = self._origin, self._offset
        self.position = origin and offset and (origin[0] + offset[0], origin[1] + offset[1])  # type: ignore[assignment]


def look_up(lines: "Iterable[str]", main_id: int, sub_id: int) -> tuple[str | None, str | None]:
    """The transmitter's region and its MainId's province in a stored TII table, where known."""
    lines = iter(lines)
    region = province = None
    for header in lines:
        if header.strip() != "bongsu-tii 1":
            break
        for line in lines:
            if not line.strip():
                continue
            main, sub, code = line.strip().split(",")
            if len(code) != 10 or not (main + sub + code).isdigit():
                raise ValueError("damaged TII table")
            if int(main) == main_id:
                if not sub:
                    province = code
                elif int(sub) == sub_id:
                    region = code
        return region, province
    raise ValueError("not a TII table of version 1")


class TableLocation:
    """The transmitter's region is inside; its province and what borders it are neighbours."""

    def __init__(
        self, table: "RegionTable | None", region: str | None, province: str | None
    ) -> None:
        self.code = region or province or _ANYWHERE
        self._table = table
        self._only_province = not region
        self._own = Matcher(table, (self.code,))
        self._wider = Matcher(table, (province or self.code, self.code[:2] + _ANYWHERE[2:]))

    def prepare(self) -> "Iterator[None]":
        """There is nothing to work out; this lets a caller treat both methods alike."""
        yield

    def match(self, code: str, digits: int = 8) -> int:
        match = self._own.match(code, digits)[0]
        if match == OUTSIDE:
            return NEIGHBOUR if self._wider.match(code, digits)[1] else OUTSIDE
        if match == INSIDE and self._only_province and self.code != _ANYWHERE and self._table:
            # Somewhere in the province, the radio is surely inside only what covers all of it.
            area = self._table.locate(code, digits)
            if area and code[2:8] != "000000" and area != self._table.locate(self.code):
                return NEIGHBOUR
        return match


class PositionLocation:
    """Districts by the distance of their centres. The nearest is always inside, and those that
    border it are at least neighbours. Until prepare() has run, and abroad, all is inside."""

    def __init__(
        self,
        table: "RegionTable | None",
        position: tuple[int, int],
        inside_km: int,
        neighbour_km: int,
    ) -> None:
        self.code = _ANYWHERE
        self._table = table
        self._position = position
        self._radii_km = inside_km, neighbour_km
        self._zones: tuple = ()  # pairs of a match and the spans that earn it

    def prepare(self) -> "Iterator[None]":
        table = self._table
        if not table:
            return
        latitude, longitude = self._position
        # Tenths of a kilometre in 1,000 units: 191 northward, and eastward 320 at 33° N.
        east_scale = 320 - (latitude - _LATITUDE_33) // 1483
        least, nearest = (_ABROAD_KM * 10) ** 2, -1
        spans: tuple[list[int], list[int]] = [], []
        previous_end = -1
        for index in range(table.districts):
            first, end, north, east = unpack("<HHii", table.read(table.centres + index * 12, 12))
            squared = ((north - latitude) * 191 // 1000) ** 2
            squared += ((east - longitude) * east_scale // 1000) ** 2
            if squared < least:
                least, nearest = squared, first
            for zone, radius_km in zip(spans, self._radii_km):
                if squared <= radius_km * radius_km * 100:
                    if zone and zone[-1] == previous_end:
                        zone[-1] = end
                    else:
                        zone += first, end
            previous_end = end
            yield
        code = "%08d00" % table.row(nearest)[0] if nearest >= 0 else _ANYWHERE
        area = table.locate(code)
        if area:
            self.code = code
            self._zones = (
                (INSIDE, area[3]),
                (INSIDE, spans[0]),
                (NEIGHBOUR, spans[1]),
                (NEIGHBOUR, table.area(area[2])[3]),
            )

    def match(self, code: str, digits: int = 8) -> int:
        area = self._table.locate(code, digits) if self._table and self._zones else None
        if not area:
            return INSIDE
        for match, spans in self._zones:
            if overlap(area[3], spans):
                return match
        return OUTSIDE
