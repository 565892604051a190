"""Every setting, declared once. The menu, the console and docs/settings.md follow from this.

A row is: name, default, what is allowed, and for the menu its Korean and English label.
What is allowed is a range, a tuple of choices, `bool`, a function that reads one value, or a
list of [one of those, fewest, most]. The comment above a row is its entry in the manual.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def region(text: str) -> str:
    if len(text) != 10 or not text.isdigit() or text[0] == "0":
        raise ValueError("a ten-digit region code")
    return text


def station(text: str) -> str:
    whole, _, tenths = text.partition(".")
    tenths = tenths.rstrip("0") or "0"
    if not (whole + tenths).isdigit() or len(tenths) > 1 or not 875 <= int(whole + tenths) <= 1080:
        raise ValueError("87.5 to 108.0")
    return "%d.%s" % (int(whole), tenths)


def ensemble(text: str) -> str:
    if not (text[:-1].isdigit() and 5 <= int(text[:-1]) <= 13 and "A" <= text[-1].upper() <= "F"):
        raise ValueError("a channel such as 12B")
    return text.upper()


def source(text: str) -> str:
    parts = text.upper().split(":")
    try:
        if len(parts) == 3 and parts[0] == "DAB" and 0 <= int(parts[2], 16) <= 0xFFFF:
            return "dab:%s:%04X" % (ensemble(parts[1]), int(parts[2], 16))
        return "fm:" + station(text[3:] if parts[0] == "FM" else text)
    except ValueError:
        raise ValueError("fm:87.5 to fm:108.0, or dab:CHANNEL:SERVICE such as dab:12B:E001")


def cable_channel(text: str) -> str:
    name, _, target = text.partition("=")
    if not name.replace(".", "", 1).isdigit() or len(name) > 9 or not target:
        raise ValueError("MAJOR.MINOR=SOURCE or SOURCE_ID=SOURCE")
    return "%s=%s" % (name, source(target))


_MUTABLE = ("flood", "storm", "winter", "fire", "land", "dust", "civil", "information", "other")

SETTINGS: "tuple[tuple[Any, ...], ...]" = (
    # The language of the screen.
    ("language", "ko", ("ko", "en"), "언어", "Language"),
    # The owner's regions. With none, and no known transmitter, every alert is inside.
    ("regions", (), [region, 0, 8]),
    # FM stations that carry alerts, in MHz. The radio rests on one, and takes the next when
    # it has had no RDS for 15 to 20 s.
    ("alert_stations", ("97.3",), [station, 1, 4]),
    # The volume of an alarm.
    ("alert_volume", 12, range(1, 16), "경보 음량", "Alert volume"),
    # Event classes whose alarms become silent notices.
    ("muted_classes", (), [_MUTABLE, 0, 9], "소리 끌 재난", "Muted classes"),
    # The hour (KST) at which quiet hours begin. Equal hours mean none, and so does a clock
    # that no broadcast has set.
    ("quiet_from", 0, range(24), "방해 금지 시작", "Quiet from"),
    # The hour at which quiet hours end.
    ("quiet_until", 0, range(24), "방해 금지 종료", "Quiet until"),
    # A test broadcast switches the radio on and beeps, for 10 s. The relay stays open.
    ("audible_tests", False, bool, "시험 방송 소리", "Audible tests"),
    # The transmitter's region counts as well as the owner's.
    ("travel", False, bool, "여행 모드", "Travel mode"),
    # How long the siren sounds.
    ("siren_s", 30, range(5, 601)),
    # How long the relay stays closed at most; 0 leaves it open.
    ("relay_s", 300, range(3601)),
    # An alert that has no duration of its own ends when it has not been heard for this long.
    ("alarm_limit_min", 60, range(1, 1441)),
    # Days on duty without a test broadcast before that shows as a fault; 0 for never.
    ("test_overdue_days", 10, range(366)),
    # Whether the owner has the radio on.
    ("power", False, bool),
    # What the owner listens to. A DAB service is its channel and its id in hex.
    ("source", "fm:97.3", source),
    # The owner's volume.
    ("volume", 6, range(16)),
    # The owner's favourite sources.
    ("presets", (), [source, 0, 6]),
    # FM profile: the RDS group that carries the frame.
    ("fm_carrier", "2A", ("2A", "5A", "9A")),
    # FM profile: how the five bytes of the time are coded.
    ("fm_time", "binary", ("binary", "bcd")),
    # FM profile: the checksum rule; complement is the two's complement of the sum.
    ("fm_checksum", "sum", ("sum", "xor", "complement")),
    # FM profile: whether each byte arrives with its bits reversed.
    ("fm_bit_order", "normal", ("normal", "mirrored")),
    # The Si468x's channel table.
    ("dab_band", "korea", ("korea", "europe")),
    # Channels that carry alerts. With none, the Si468x tries every channel in turn.
    ("dab_channels", (), [ensemble, 0, 4]),
    # Where the full patch is in the Si468x module's own flash, if dab/patch.bin is only the mini
    # patch; else 0.
    ("dab_flash_patch", 0, range(0x1000000)),
    # Where the image is in the module's own flash; 0 to load dab/image.bin.
    ("dab_flash_image", 0, range(0x1000000)),
    # A district whose centre is this near the transmitter is inside.
    ("tii_inside_km", 10, range(1, 201)),
    # A district whose centre is this near the transmitter is a neighbour.
    ("tii_neighbour_km", 50, range(1, 401)),
    # The radio's own source for a cable details channel, as in 15.20=fm:89.1.
    ("cable_channels", (), [cable_channel, 0, 8]),
    # The first-boot questions have been answered.
    ("set_up", False, bool),
)


def check(name: str, value: "Any") -> "Any":
    """The value as it is stored, from what was typed or stored. Raises ValueError."""
    for row in SETTINGS:
        if row[0] == name:
            try:
                return _read(row[2], value)
            except ValueError as error:
                raise ValueError("%s takes %s" % (name, error))
    raise ValueError("there is no setting called %s" % name)


def _read(allowed: "Any", value: "Any") -> "Any":
    if isinstance(allowed, list):
        return _read_list(allowed, value)
    text = str(value).strip()
    if allowed is bool:
        if text.lower() not in ("true", "on", "yes", "1", "false", "off", "no", "0"):
            raise ValueError("on or off")
        return text.lower() in ("true", "on", "yes", "1")
    if isinstance(allowed, range):
        base = 16 if text[:2].lower() == "0x" else 10
        number = text[2:] if base == 16 else text
        if not number or len(number) > 8 or number.lower().strip("0123456789abcdef"[:base]):
            number = "-1"
        if not allowed[0] <= int(number, base) <= allowed[-1]:
            raise ValueError("%d to %d" % (allowed[0], allowed[-1]))
        return int(number, base)
    if isinstance(allowed, tuple):
        for choice in allowed:
            if choice.lower() == text.lower():
                return choice
        raise ValueError("one of " + ", ".join(allowed))
    return allowed(text)


def _read_list(allowed: list, value: "Any") -> tuple:
    item, fewest, most = allowed
    if not isinstance(value, (list, tuple)):
        value = [] if value == "none" else str(value).replace(",", " ").split()
    items: list = []
    for each in value:
        each = _read(item, each)
        if each not in items:
            items.append(each)
    if not fewest <= len(items) <= most:
        raise ValueError("%d to %d values" % (fewest, most))
    return tuple(items)
