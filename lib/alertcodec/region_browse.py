"""Walking down the region table, as a menu does."""

from struct import unpack

from alertcodec.portable import TYPE_CHECKING

if TYPE_CHECKING:
    from alertcodec.regions import RegionTable


def children(table: "RegionTable", code: str | None) -> list[str]:
    """The next level down, in Korean order: provinces, districts, a city's 구, towns."""
    area = table.locate(code) if code else None
    if code and not area:
        return []
    # The list follows a region's names, and that of the provinces follows the centres.
    place = table.row(area[1])[3] if area else table.centres + table.districts * 12 << 8
    start = (place >> 8) + (place & 0xFF)
    count = table.read(start, 1)[0]
    return ["%08d00" % each for each in unpack("<%dI" % count, table.read(start + 1, count * 4))]


def label(table: "RegionTable", code: str, english: bool) -> str:
    area = table.locate(code)
    return table.names(table.row(area[1])[3])[english] if area else code
