"""Location codes to region codes, and telling Korean ones from those of SCTE 18.

    Korea    province 6 | city 8                      | town 10
    SCTE 18  state 8        | subdivision 4 | ones 2  | county 10

Nothing in a section names its layout. Read as Korean, US states 0 to 3 would be the whole
country, 44 and 45 Seoul, and 48 and 49 province 12.
"""

from alertcodec.portable import const

_MAX_LOCATIONS = const(31)
_US_ORIGINATORS = (b"EAS", b"CIV", b"WXR", b"PEP", b"EAN")


def codes(data: memoryview) -> list[int]:
    return [data[at] << 16 | data[at + 1] << 8 | data[at + 2] for at in range(0, len(data), 3)]


def korean_regions(locations: list[int], originator: bytes) -> tuple[str, ...] | None:
    """Ten-digit codes; empty for the whole country, and None if no location is in Korea."""
    from_us = originator in _US_ORIGINATORS
    if not locations:
        return None if from_us else ()
    if originator.isalpha() and all(_reads_as_us(code, from_us) for code in locations):
        return None
    regions: list[str] = []
    for code in locations:
        province, city, town = code >> 18, code >> 10 & 0xFF, code & 0x3FF
        if not province:
            return ()
        # Wider than table 5-1: provinces 50 to 52 are newer, and real codes have towns under 100.
        if province > 10 and city < 100 and town < 1000:
            if len(regions) >= _MAX_LOCATIONS:
                city = town = 0  # More than the standard allows: widen, to bound the memory.
            region = "%02d%02d%03d000" % (province, city, town)
            if region not in regions:
                regions.append(region)
    return tuple(regions) or None


def _reads_as_us(code: int, from_us: bool) -> bool:
    state, subdivision, county = code >> 16, code >> 12 & 15, code & 0x3FF
    if state > 99 or subdivision > 9 or county > 999:
        return False
    if 0 < state < 4:
        return True
    if code & 0xC00 != 0xC00:
        return False
    if not state:
        return code == 0xC00
    if subdivision and state in (44, 45, 48, 49):
        # A Korean district may have these very bits. The state's last county tells most apart.
        return from_us and 0 < county <= (9, 91, 0, 0, 507, 57)[state - 44]
    return True
