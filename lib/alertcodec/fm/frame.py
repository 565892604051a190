"""The alarm frame (TTAS.KO-07.0019 section 4), whatever carried it.

    24 | time (5) | duration | count | regions (4 each) | event | checksum | [02 text 03] | [40]

The control codes are all legal field values, so everything is found by position.
"""

from binascii import crc32

from alertcodec.alert import TEST, URGENT, Alert
from alertcodec.dates import KST_OFFSET_S, days_in_month, unix_time
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.alert import Listener
    from alertcodec.portable import Buffer

_START = const(0x24)
_END = const(0x40)
_TEXT_START = const(0x02)
_MAX_REGIONS = const(5)
_MAX_TEXT_BYTES = const(512)
_MAX_LIVE = const(8)
_NATIONWIDE = "0000000000"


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
        if len(data) < 10 or data[0] != _START or data[7] > _MAX_REGIONS:
            raise ValueError("no frame")
        self.size = size = 10 + 4 * data[7]
        if len(data) < size or profile.check_byte(data[8 : size - 1]) != data[size - 1]:
            raise ValueError("checksum")
        self.test = data[7] == 0
        if not data[size - 2] and not self.test:
            raise ValueError("event code")
        self.event = "%02X" % data[size - 2]
        self.issued = _time(data[1:6], profile.time == "bcd")
        self.duration_min = (data[6] or 256) * 10
        self.in_force: list[str] = []
        self.released: list[str] = []
        for at in range(8, size - 2, 4):
            regions = self.in_force if data[at + 3] & 0x40 else self.released
            regions.append(_region(data[at : at + 4]))


def _time(fields: "Buffer", bcd: bool) -> int | None:
    if bcd and any(field & 0x0F > 9 for field in fields):
        raise ValueError("time")
    year, month, day, hour, minute = (field - bcd * 6 * (field >> 4) for field in fields)
    if not (1 <= month <= 12 and 1 <= day <= 31 and hour < 24 and minute < 60):
        raise ValueError("time")
    if year > 99 or day > days_in_month(2000 + year, month):
        return None  # a wrong clock at the sender, which does not stop the alert
    return unix_time(2000 + year, month, day, hour, minute) - KST_OFFSET_S


def _region(word: "Buffer") -> str:
    province = word[0]
    district = word[1] | (word[3] & 7) << 7
    town = word[2] | (word[3] >> 3 & 7) << 7
    if (word[1] | word[2]) & 0x80 or province > 99 or district > 999 or town > 999:
        raise ValueError("region")
    if (province < 11 and province | district) or (town and not district):
        raise ValueError("region")
    return "%02d%03d%03d00" % (province, district, town)


class FrameReader:
    """Follows alerts from frame to frame: their start, text, partial release and end."""

    def __init__(self, listener: "Listener", profile: Profile, charset: "BinaryIO | None") -> None:
        self._listener = listener
        self.profile = profile
        self._charset = charset
        self._live: list[Alert] = []
        self._doubted = self._finished = ""
        self._lone_ends = 0
        self.source = ""
        self.rejected = 0

    def resume(self, alert: Alert) -> None:
        """Watch for the release of an alert that was heard before a restart."""
        self._live.append(alert)
        del self._live[:-_MAX_LIVE]

    def read(self, data: bytes, again: bool = False) -> None:
        """Take as much of a frame as is known. `again`: its header has just come once more."""
        try:
            header = Header(data, self.profile)
        except ValueError:
            self.rejected += again
            return
        self._lone_ends = 0
        text, over = _text_and_end(data[header.size :])
        key = "fm:%08x" % crc32(data[: header.size])
        if key == self._finished:
            return
        if header.released:
            self._release(header)
            if not header.in_force:
                return
        regions = () if _NATIONWIDE in header.in_force else tuple(header.in_force)
        alert = self._find(header, regions, over)
        if alert is None:
            # The checksum leaves out the time. If that is all that is new, hear it twice.
            if self._find(header, regions, True) and not (again and key == self._doubted):
                self._doubted = key
                return
            alert = self._start(key, header, regions)
        elif not text or alert.text == from_euc_kr(text, self._charset):
            text = b""
            self._listener.repeated(alert.key)
        if text or alert not in self._live:
            alert.text = from_euc_kr(text, self._charset)
            if alert not in self._live:
                self.resume(alert)
            self._listener.heard(alert)
        if over:
            self._finished = key
            self._end(alert, "end code")

    def read_lone_end(self) -> None:
        """An end code with no frame before it. It is short and unchecked: it must come twice."""
        self._lone_ends += 1
        if self._lone_ends == 2:
            self._live.clear()
            self._listener.ended("fm:", "end code")

    def interrupt_lone_end(self) -> None:
        self._lone_ends = 0

    def _find(self, header: Header, regions: tuple, at_any_time: bool) -> Alert | None:
        """The live alert that this frame goes on with."""
        for alert in reversed(self._live):
            if (
                alert.event == header.event
                and (alert.urgency == TEST) == header.test
                and (at_any_time or header.released or alert.issued == header.issued)
                and bool(regions) == bool(alert.regions)
                and all(region in alert.regions for region in regions)
            ):
                return alert
        return None

    def _start(self, key: str, header: Header, regions: tuple) -> Alert:
        urgency = TEST if header.test else URGENT
        alert = Alert("fm", key, header.event, urgency, regions, header.issued)
        alert.duration_min = header.duration_min
        alert.limit_s = header.duration_min * 60
        alert.source = self.source
        return alert

    def _release(self, header: Header) -> None:
        everywhere = _NATIONWIDE in header.released
        for alert in [alert for alert in self._live if alert.event == header.event]:
            left = tuple(region for region in alert.regions if region not in header.released)
            if everywhere or (alert.regions and not left):
                self._end(alert, "region released")
            elif left != alert.regions:
                alert.regions = left
                self._listener.heard(alert)

    def _end(self, alert: Alert, reason: str) -> None:
        self._live.remove(alert)
        self._listener.ended(alert.key, reason)


def _text_and_end(rest: bytes) -> tuple[bytes, bool]:
    """The text, once it is whole or too long, and whether the end code follows."""
    if not rest or rest[0] != _TEXT_START:
        return b"", bool(rest) and rest[0] == _END
    stop = rest.find(b"\x03")
    if stop < 0 and len(rest) <= _MAX_TEXT_BYTES + 1:
        return b"", False
    text = rest[1 : stop if 0 < stop <= _MAX_TEXT_BYTES else _MAX_TEXT_BYTES + 1]
    if len(text) == _MAX_TEXT_BYTES and sum(byte >> 7 for byte in text) % 2:
        text = text[:-1]  # the cut went through a syllable
    return text, stop > 0 and rest[stop + 1 : stop + 2] == b"\x40"
