"""What an event code means, read from events.bin. The builder gives the layout:
`bongsu.maintenance.builders.events`.

Codes are the three letters of T-DMB and cable, or the two hex digits of TTAS.KO-07.0019 table 2.
"""

from binascii import crc32

from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import BinaryIO

TEST_EVENTS = ("NPT", "RMT", "RWT", "STT", "DMO", "PTY30")
NATIONAL_EMERGENCY = "EAN"
ALL_CLEAR = "EAT"
# No setting silences these classes.
CRITICAL_CLASSES = ("earthquake", "tsunami", "air_raid", "nuclear", "evacuation", "national")

BUCKETS = const(509)
_LONGEST_BUCKET = const(2048)
_WHOLE = 0x2144DF1C  # the CRC-32 of any data followed by its own, low byte first
_table: "BinaryIO | None" = None


class Event:
    """The meaning of a code. Where tables clash, the alert's `text` picks between them.

    code      as sent, but with "-2" for the milder meaning of a clash
    hazard    the class that picks the siren and that the owner may mute
    kind      "warning", "watch", "information", "release" or "test"
    ends      the codes that a release ends or a watch steps down from, parted by spaces
    twins     other codes for the same event, likewise
    critical  no setting may silence it. So it is with every code that damage has made unreadable
    """

    unclear = False  # a clash that the text does not settle: this is the graver meaning

    def __init__(self, code: str, text: str = "") -> None:
        row = read_row(code)
        if row and row[5] and "-" not in code and not _mentions(text, row[5]):
            milder = read_row(code + "-2")
            if milder and _mentions(text, milder[5]):
                row = milder
            else:
                self.unclear = True
        # Table 2 keeps 31 to 3F for further states of emergency.
        hazard = "national" if len(code) == 2 and code[0] == "3" else "other"
        fields = row or [code, hazard, "warning", "", ""]
        self.code, self.hazard, self.kind, self.ends, self.twins = fields[:5]
        self.critical = row is None or self.hazard in CRITICAL_CLASSES

    def same_as(self, other: "Event") -> bool:
        return other.code == self.code or other.code in self.twins.split()

    def name(self, english: bool = False) -> str:
        """Both names, if it is unclear."""
        row = read_row(self.code)
        if not row:
            return ("Alert %s" if english else "재난 경보 %s") % self.code
        milder = self.unclear and read_row(self.code + "-2")
        return row[7 + english] + (" / " + milder[7 + english] if milder else "")

    def headline(self, english: bool = False) -> str:
        """A name that fits one row of double-size type."""
        row = read_row(self.code)
        return row[9 + english] if row else ("경보 ", "Alert ")[english] + self.code

    def advice(self, english: bool = False) -> tuple[str, str]:
        """The one thing to do, as short as a headline, and the whole advice.

        Both are empty for a release or a test, and when the table cannot be read.
        """
        event = read_row(self.code)
        row = read_row("advice " + (event[6] if event else "general"))
        return (row[1 + english], row[3 + english]) if row else ("", "")


def use_table(file: "BinaryIO | None") -> None:
    """Read this open events.bin from now on. Without one, each look-up opens the installed one."""
    global _table
    _table = file


def read_row(key: str) -> list[str] | None:
    """The fields filed under a key: none if there is no such row, and None if nobody can tell."""
    if _table:
        return _read_row(_table, key)
    here = __file__[: __file__.rfind("events.")]
    # As mip installs it, in a wheel, and on a radio whose modules are frozen
    for folder in here + "../tables/", here, "lib/tables/":
        try:
            with open(folder + "events.bin", "rb") as file:
                return _read_row(file, key)
        except OSError:
            pass
    return None


def _read_row(file: "BinaryIO", key: str) -> list[str] | None:
    try:
        name = key.encode()
        file.seek(8 + crc32(name) % BUCKETS * 4)
        span = file.read(8)
        # Three bytes of each, to keep a damaged offset within what seek() takes on 32 bits
        start, end = int.from_bytes(span[:3], "little"), int.from_bytes(span[4:7], "little")
        file.seek(start)
        bucket = file.read(min(max(end - start, 0), _LONGEST_BUCKET))
    except (OSError, ValueError):
        return None
    if crc32(bucket) != _WHOLE:
        return None
    at = bucket.find(b"\n" + name + b"\t") + 1
    row = bucket[at : bucket.find(b"\n", at)].decode().split("\t")
    return row if at and row[0] == key else []


def _mentions(text: str, words: str) -> bool:
    return any(word in text for word in words.split())


def is_drill(text: str) -> bool:
    """Whether a text says so. Drills use real codes, and real alerts may deny being one."""
    marks = (
        "훈련 [시험] (시험) [연습] (연습) 시험방송 [test] [drill] [exercise] isadrill isanexercise"
    )
    denials = "[실제] (실제) 실제입니다 훈련이아 훈련아님 훈련아닙 훈련아닌 notadrill"
    text = text.lower()
    for noise in " ", "상황", "훈련장", "훈련소", "훈련원":  # the last three are places
        text = text.replace(noise, "")
    return _mentions(text, marks) and not _mentions(text, denials)


def event_class(event: str) -> str:
    """The class that picks the siren and that the owner may mute; "other" for unknown codes."""
    return Event(event).hazard


def is_watch_or_statement(event: str) -> bool:
    return Event(event).kind in ("watch", "information")


def same_event(first: str, second: str) -> bool:
    """Whether two codes, perhaps from different bearers, can name one event."""
    event = Event(first)
    twins = event.twins + " " + (Event(first + "-2").twins if event.unclear else "")
    return first == second or second in twins.replace("-2", "").split()
