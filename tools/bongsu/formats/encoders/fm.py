"""FM: the frame of TTAS.KO-07.0019 section 4 in this project's profile, and RDS groups.

A group is nine bytes, as on the feed link: blocks A to D, then their error levels.
"""

from collections.abc import Sequence
from functools import reduce
from operator import xor

from alertcodec.fm.frame import Profile
from bongsu.formats.encoders.fields import (
    NATIONWIDE,
    korean_time,
    ks_x_1001,
    mirrored,
    mjd_and_time,
    or_now,
    pack,
    ranged,
    region_code,
)

PI = 0xE001
PROFILE_CHOICES = {
    "carrier": ("2A", "5A", "9A"),
    "time": ("binary", "bcd"),
    "checksum": ("sum", "xor", "complement"),
    "bit_order": ("normal", "mirrored"),
}
_START, _END, _TEXT_START, _TEXT_END = b"\x24", b"\x40", b"\x02", b"\x03"
_MAX_TEXT_BYTES = 512


def frame(
    event: int,
    regions: Sequence[str] = (),
    text: str = "",
    issued: int | None = None,
    duration_min: int = 60,
    *,
    released: Sequence[str] = (),
    test: bool = False,
    end: bool = False,
    profile: Profile | None = None,
) -> bytes:
    """Figure 4, in the profile's bit order. `issued` is Unix time, by default now.

    No regions means the whole country, unless some are `released` (bit 30 clear).
    """
    profile = _checked(profile)
    if test and (regions or released):
        raise ValueError("an FM test frame has no regions")
    if not (test or regions or released):
        regions = (NATIONWIDE,)
    words = [_region_word(code, True) for code in regions]
    words += [_region_word(code, False) for code in released]
    ranged("the number of FM regions", len(words), 0, 5)
    if duration_min % 10 or not 10 <= duration_min <= 2560:
        raise ValueError(f"an FM duration is 10 to 2560 minutes in tens, not {duration_min}")

    covered = b"".join(words) + bytes((ranged("an FM event code", event, 0 if test else 1, 255),))
    checksums = {"sum": sum(covered), "xor": reduce(xor, covered), "complement": -sum(covered)}
    data = _START + _time(or_now(issued), profile) + pack((8, duration_min // 10), (8, len(words)))
    data += covered + pack((8, checksums[profile.checksum]))
    if text:
        data += _TEXT_START + _text(text) + _TEXT_END
    return _ordered(data + _END * end, profile)


def frame_groups(
    frame: bytes,
    pi: int = PI,
    profile: Profile | None = None,
    flag: int = 0,
    pty: int = 0,
    repeats: int = 1,
) -> list[bytes]:
    """`repeats` transmissions of a frame that was made with the same profile.

    `flag` is the first page's A/B flag. A frame of one page keeps it. Otherwise it changes with
    every page, also from the last to the next repeat's first: three pages go A B A, B A B.
    """
    profile = _checked(profile)
    ranged("the A/B flag", flag, 0, 1)
    if not frame or repeats < 0:
        raise ValueError("nothing to send: the frame is empty or the repeats are negative")
    kind = int(profile.carrier[:-1])
    size = 64 if kind == 2 else 128
    data = _terminated(frame, size, _ordered(b"\r   ", profile))
    pages = [data[at : at + size] for at in range(0, len(data), size)]
    groups = []
    for number, page in enumerate(pages * repeats):
        page_flag = (flag + number) % 2 if len(pages) > 1 else flag
        groups += _page_groups(pi, kind, pty, page_flag if kind == 2 else 0, page)
    return groups


def end_page_groups(
    pi: int = PI, profile: Profile | None = None, flag: int = 0, pty: int = 0
) -> list[bytes]:
    """The lone end code, twice."""
    return frame_groups(_ordered(_END, _checked(profile)), pi, profile, flag, pty, repeats=2)


def next_flag(groups: Sequence[bytes]) -> int:
    """The A/B flag for new text after these groups: the opposite of their last 2A's."""
    flags = [group[3] >> 4 & 1 for group in groups if group[2] >> 3 == 4]
    return 1 - flags[-1] if flags else 0


def station_groups(
    pi: int = PI,
    name: str = "BONGSU",
    text: str | None = None,
    pty: int = 0,
    time: int | None = None,
    flag: int = 0,
) -> list[bytes]:
    """The name in 0A, RadioText in 2A unless `text` is None, and 4A if a Unix time is given."""
    letters = ks_x_1001(name).ljust(8)
    ranged("the bytes of a station name", len(letters), 0, 8)
    # Music, and "no alternative frequencies" with a filler code.
    groups = [
        group(pi, 0, pty, 0x08 | at // 2, b"\xe0\xcd" + letters[at : at + 2])
        for at in (0, 2, 4, 6)
    ]
    if text is not None:
        data = ks_x_1001(text)
        ranged("the bytes of RadioText", len(data), 0, 64)
        groups += _page_groups(pi, 2, pty, flag, _terminated(data, 64, b"\r   "))
    if time is not None:
        mjd, hour, minute, _ = mjd_and_time(time)
        clock = pack((15, mjd), (5, hour), (6, minute), (6, 18))  # KST is 18 half hours ahead
        groups.append(group(pi, 4, pty, mjd >> 15, clock))
    return groups


def eon_groups(
    pi: int, other_pi: int, other_pty: int, other_khz: int | None = None, pty: int = 0
) -> list[bytes]:
    """14A about another network: its frequency if given (variant 4), then its PTY (13)."""
    other = pack((16, ranged("the other PI", other_pi, 0, 0xFFFF)))
    groups = []
    if other_khz is not None:
        code, rest = divmod(other_khz - 87_500, 100)
        if rest or not 1 <= code <= 204:
            raise ValueError(f"a frequency is 87600 to 107900 kHz in hundreds, not {other_khz}")
        groups.append(group(pi, 14, pty, 4, bytes((0xE1, code)) + other))  # a list of one
    programme = pack((5, ranged("the other PTY", other_pty, 0, 31)), (11, 0))
    return [*groups, group(pi, 14, pty, 13, programme + other)]


def group(pi: int, kind: int, pty: int, low_bits: int, data: bytes) -> bytes:
    """A version A group of type `kind`, with block B's last five bits and blocks C and D."""
    ranged("the bytes of blocks C and D", len(data), 4, 4)
    start = pack(
        (16, ranged("the PI", pi, 0, 0xFFFF)),
        (4, ranged("the group type", kind, 0, 15)),
        (2, 0),  # version A, no traffic programme
        (5, ranged("the PTY", pty, 0, 31)),
        (5, ranged("block B's last bits", low_bits, 0, 31)),
    )
    return start + data + b"\0"


def log_line(group: bytes) -> str:
    """A group as RDS Spy and redsea write it, without a time stamp."""
    blocks = group[:8].hex(" ", 2).upper().split()
    lost = [group[8] >> shift & 3 == 3 for shift in (6, 4, 2, 0)]
    return " ".join("----" if gone else block for block, gone in zip(blocks, lost, strict=True))


def _checked(profile: Profile | None) -> Profile:
    profile = profile or Profile()
    for name, choices in PROFILE_CHOICES.items():
        if getattr(profile, name) not in choices:
            raise ValueError(f"the profile's {name} must be one of {', '.join(choices)}")
    return profile


def _ordered(data: bytes, profile: Profile) -> bytes:
    return mirrored(data) if profile.bit_order == "mirrored" else data


def _time(issued: int, profile: Profile) -> bytes:
    time = korean_time(issued)
    year = ranged("an FM frame's year", time.year, 2000, 2099) - 2000
    fields = (year, time.month, time.day, time.hour, time.minute)
    if profile.time == "bcd":
        return bytes.fromhex("".join(f"{field:02}" for field in fields))
    return bytes(fields)


def _region_word(code: str, in_force: bool) -> bytes:
    """Figure 3. Bit n is bit n mod 8 of byte n div 8."""
    if not region_code(code).endswith("00"):
        raise ValueError(f"FM carries only the first eight digits of a region, so not {code}")
    province, district, town = int(code[:2]), int(code[2:5]), int(code[5:8])
    word = province | district % 128 << 8 | town % 128 << 16
    word |= district // 128 << 24 | town // 128 << 27 | in_force << 30
    return word.to_bytes(4, "little")


def _text(text: str) -> bytes:
    data = ks_x_1001(text)
    if any(byte < 0x20 and byte not in b"\t\n\r" for byte in data):
        raise ValueError("FM text cannot hold control characters")
    ranged("the bytes of FM text", len(data), 0, _MAX_TEXT_BYTES)
    return data


def _terminated(data: bytes, page_bytes: int, filler: bytes) -> bytes:
    """As in RadioText, what fills its page needs no terminator."""
    return data if data and len(data) % page_bytes == 0 else data + filler[: 4 - len(data) % 4]


def _page_groups(pi: int, kind: int, pty: int, flag: int, page: bytes) -> list[bytes]:
    return [
        group(pi, kind, pty, flag << 4 | at // 4, page[at : at + 4])
        for at in range(0, len(page), 4)
    ]
