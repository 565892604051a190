"""The fields of an alarm frame up to its checksum (TTAS.KO-07.0019 section 4, figure 4).

    byte  0   1-5    6          7       8 ...               size - 2   size - 1
          24  time   duration   count   regions (4 each)    event      checksum

The control codes are all legal field values, so everything is found by position. The checksum
covers only regions and event (4.나.7), so every field's range is checked as well.
"""

from binascii import crc32

from alertcodec.alert import TEST
from alertcodec.dates import KST_OFFSET_S, days_in_month, unix_time
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from alertcodec.alert import Alert
    from alertcodec.portable import Buffer

_START_CODE = const(0x24)
_TIME_AT = const(1)
_DURATION_AT = const(6)
_COUNT_AT = const(7)
_REGIONS_AT = const(8)
_SIZE_WITHOUT_REGIONS = const(10)
_REGION_BYTES = const(4)
_MAX_REGIONS = const(5)
_IN_FORCE = const(0x40)  # S/E: bit 30 of a region, so in its last byte
_FIRST_PROVINCE = const(11)  # Seoul
_NATIONWIDE = const("0000000000")


class Profile:
    """What the standard leaves open. The defaults are this project's convention.

    carrier: 2A, 5A or 9A. time: binary or bcd. checksum: sum, xor or complement.
    bit_order: normal or mirrored.
    """

    def __init__(
        self,
        carrier: str = "2A",
        time: str = "binary",
        checksum: str = "sum",
        bit_order: str = "normal",
    ) -> None:
        self.carrier = carrier
        self.time = time
        self.checksum = checksum
        self.bit_order = bit_order

    def check_byte(self, covered: "Buffer") -> int:
        if self.checksum != "xor":
            return (sum(covered) if self.checksum == "sum" else -sum(covered)) & 0xFF
        result = 0
        for byte in covered:
            result ^= byte
        return result


def mirror(word: int) -> int:
    """Reverse the bits within each of up to two bytes."""
    word = (word & 0xF0F0) >> 4 | (word & 0x0F0F) << 4
    word = (word & 0xCCCC) >> 2 | (word & 0x3333) << 2
    return (word & 0xAAAA) >> 1 | (word & 0x5555) << 1


class Header:
    """Raises ValueError unless `data` starts with a header whose every field is in range."""

    def __init__(self, data: "Buffer", profile: Profile) -> None:
        if len(data) < _SIZE_WITHOUT_REGIONS or data[0] != _START_CODE:
            raise ValueError("no frame")
        count = data[_COUNT_AT]
        self.size = size = _SIZE_WITHOUT_REGIONS + count * _REGION_BYTES
        if count > _MAX_REGIONS or len(data) < size:
            raise ValueError("no frame")
        event_at, checksum_at = size - 2, size - 1
        if profile.check_byte(data[_REGIONS_AT:checksum_at]) != data[checksum_at]:
            raise ValueError("checksum")
        if count and not data[event_at]:
            raise ValueError("event")

        self.key = "fm:%08x" % crc32(data[:size])
        self.test = count == 0  # 4.나.4
        self.event = "%02X" % data[event_at]
        self.issued = _time(data[_TIME_AT:_DURATION_AT], profile.time == "bcd")
        self.duration_min = (data[_DURATION_AT] or 256) * 10  # 4.나.3
        self.in_force: list[str] = []
        self.released: list[str] = []  # 4.마
        for at in range(_REGIONS_AT, event_at, _REGION_BYTES):
            word = data[at : at + _REGION_BYTES]
            regions = self.in_force if word[-1] & _IN_FORCE else self.released
            regions.append(_region(word))
        self.regions = () if _NATIONWIDE in self.in_force else tuple(self.in_force)

    def predates(self, alert: "Alert") -> bool:
        return bool(self.issued and alert.issued and self.issued < alert.issued)

    def describes(self, alert: "Alert") -> bool:
        """The same event and place, or a part of that place at the same time."""
        if alert.event != self.event or (alert.urgency == TEST) != self.test:
            return False
        if self.regions and self.issued == alert.issued:
            return set(self.regions) <= set(alert.regions)
        return set(self.regions) == set(alert.regions)


def _time(fields: "Buffer", bcd: bool) -> int | None:
    """Unix time from year, month, day, hour and minute in KST."""
    values = []
    for field in fields:
        tens, units = field >> 4, field & 0x0F
        if bcd and units > 9:
            raise ValueError("time")
        values.append(tens * 10 + units if bcd else field)
    year, month, day, hour, minute = values
    if not (1 <= month <= 12 and 1 <= day <= 31 and hour < 24 and minute < 60):
        raise ValueError("time")
    if year > 99 or day > days_in_month(2000 + year, month):
        return None  # a wrong clock at the sender, which does not stop the alert
    return unix_time(2000 + year, month, day, hour, minute) - KST_OFFSET_S


def _region(word: "Buffer") -> str:
    """Figure 3: seven bits in each of three bytes, then three more for district and for town."""
    province, district_low, town_low, high_bits = word
    district = (high_bits & 7) << 7 | district_low
    town = (high_bits >> 3 & 7) << 7 | town_low
    in_range = (district_low | town_low) < 0x80 and district <= 999 and town <= 999
    # A town lies in a district, and a district in a province. All zeros is the whole country.
    province_fits = _FIRST_PROVINCE <= province <= 99 or not (province or district)
    if not (in_range and province_fits) or (town and not district):
        raise ValueError("region")
    return "%02d%03d%03d00" % (province, district, town)
