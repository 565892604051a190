"""The fields that the encoders share. A check raises ValueError with the field's name."""

import re
import time
from datetime import datetime, timedelta, timezone

from alertcodec.dates import MJD_OF_1970

KST = timezone(timedelta(hours=9), "KST")
NATIONWIDE = "0000000000"
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def ranged(name: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")
    return value


def region_code(code: str) -> str:
    if not re.fullmatch(r"[0-9]{10}", code):
        raise ValueError(f"a region code has ten digits, unlike {code!r}")
    return code


def or_now(unix_time: int | None) -> int:
    return int(time.time()) if unix_time is None else unix_time


def mjd_and_time(unix_time: int) -> tuple[int, int, int, int]:
    """Modified Julian Date, hour, minute and second, in UTC."""
    days, seconds = divmod(unix_time, 86_400)
    if not 0 <= days < (1 << 17) - MJD_OF_1970:
        raise ValueError("the time must lie between 1970 and 2217")
    return days + MJD_OF_1970, seconds // 3600, seconds // 60 % 60, seconds % 60


def korean_time(unix_time: int) -> datetime:
    return datetime(1970, 1, 1, 9, tzinfo=KST) + timedelta(seconds=unix_time)


def ks_x_1001(text: str) -> bytes:
    """EUC-KR, without the eight-byte sequences that Python makes up for other syllables."""
    for character in text:
        if len(character.encode("euc_kr", "ignore")) not in (1, 2):
            raise ValueError(f"KS X 1001 has no character {character!r}")
    return text.encode("euc_kr")


def mirrored(data: bytes) -> bytes:
    """Each byte with its bits reversed."""
    return data.translate(_MIRRORED)


def pack(*fields: tuple[int, int]) -> bytes:
    """Join (width in bits, value) pairs, most significant first. Negative values wrap."""
    number = bits = 0
    for width, value in fields:
        number = number << width | value & (1 << width) - 1
        bits += width
    return number.to_bytes(bits // 8, "big")
