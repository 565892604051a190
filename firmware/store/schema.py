"""Every setting, declared once. The menu, the console and the manual's page follow from this.

A row is: name, default, what is allowed, and for the menu its Korean and English label.
What is allowed is a range, a tuple of choices, `bool`, a kind that `values.py` reads,
or a list of [one of those, fewest, most]. A row's comment is its entry in the manual.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

_MUTABLE = (
    "flood storm winter fire land dust heat fog drought space terror chemical pollution disease"
    " accident utility civil information other"
)

SETTINGS: "tuple[tuple[Any, ...], ...]" = (
    # The language of the screen.
    ("language", "ko", ("ko", "en"), "언어", "Language"),
    # The owner's regions. With none, and no known transmitter, every alert is inside.
    ("regions", (), ["region", 0, 8]),
    # FM stations that carry alerts, in MHz. The radio rests on one, and takes the next when
    # it has had no RDS for 15 to 20 s. None is for a radio that its link alone feeds.
    ("alert_stations", ("97.3",), ["station", 0, 4]),
    # The volume of an alarm.
    ("alert_volume", 12, range(1, 16), "경보 음량", "Alert volume"),
    # Event classes whose alarms become silent notices.
    ("muted_classes", (), [tuple(_MUTABLE.split()), 0, 19], "소리 끌 재난", "Muted classes"),
    # The hour (KST) at which quiet hours begin. Equal hours mean none, and so does a clock
    # that two readings from broadcasts have not agreed on.
    ("quiet_from", 0, range(24), "방해 금지 시작", "Quiet from"),
    # The hour at which quiet hours end.
    ("quiet_until", 0, range(24), "방해 금지 종료", "Quiet until"),
    # A test broadcast switches the radio on and beeps, for 10 s. The relay stays open.
    ("audible_tests", False, bool, "시험 방송 소리", "Audible tests"),
    # The transmitter's region counts as well as the owner's.
    ("travel", False, bool, "여행 모드", "Travel mode"),
    # Double-size type on every screen.
    ("large_type", False, bool, "큰 글씨", "Large type"),
    # After this many minutes on a station that carries no alerts, the radio returns to the first
    # alert station; 0 for never.
    ("return_min", 0, range(0, 241, 30), "자동 복귀 (분)", "Return (min)"),
    # How long the siren sounds.
    ("siren_s", 30, range(5, 601)),
    # How long the relay stays closed at most; 0 leaves it open.
    ("relay_s", 300, range(3601)),
    # When a T-DMB transmission stops, the radio stays on until this long after the alarm began.
    ("hold_s", 300, range(3601)),
    # An alert that has no duration of its own ends when it has not been heard for this long.
    ("alarm_limit_min", 60, range(1, 1441)),
    # Days on duty without a test broadcast before that shows as a fault; 0 for never.
    ("test_overdue_days", 10, range(366)),
    # Whether the owner has the radio on.
    ("power", False, bool),
    # What the owner listens to. A DAB service is its channel and its id in hex.
    ("source", "fm:97.3", "source"),
    # The owner's volume.
    ("volume", 6, range(16)),
    # The owner's favourite sources.
    ("presets", (), ["source", 0, 6]),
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
    ("dab_channels", (), ["ensemble", 0, 4]),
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
    ("cable_channels", (), ["cable_channel", 0, 8]),
    # The first-boot questions have been answered. A radio that has a region skips them too.
    ("set_up", False, bool),
)


def rows(names: "Container[str]") -> list[tuple]:
    """A caller that walked SETTINGS itself would keep all of it on the heap."""
    return [row for row in SETTINGS if row[0] in names]


def menu_rows() -> list[tuple]:
    return [row for row in SETTINGS if len(row) > 3]
