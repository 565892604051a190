"""The alarm frame (TTAS.KO-07.0019 section 4), whatever carried it.

    24 | time (5) | duration | count | regions (4 each) | event | checksum | [02 text 03] | [40]

The control codes are all legal field values, so everything is found by position.
"""

from binascii import crc32

from alertcodec.alert import TEST, URGENT, Alert
from alertcodec.dates import KST_OFFSET_S, days_in_month, unix_time
from alertcodec.events import event_class
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import BinaryIO

    from alertcodec.alert import Listener
    from alertcodec.portable import Buffer

_START = const(0x24)
_MAX_REGIONS = const(5)
_MAX_TEXT_BYTES = const(512)
_MAX_LIVE = const(8)
_ENDED = "end code"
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
        self.key = "fm:%08x" % crc32(data[:size])
        self.in_force: list[str] = []
        self.released: list[str] = []
        for at in range(8, size - 2, 4):
            regions = self.in_force if data[at + 3] & 0x40 else self.released
            regions.append(_region(data[at : at + 4]))
        self.regions = () if _NATIONWIDE in self.in_force else tuple(self.in_force)

    def predates(self, alert: Alert) -> bool:
        return bool(self.issued and alert.issued and self.issued < alert.issued)

    def describes(self, alert: Alert) -> bool:
        """The same event and place, or a part of that place at the same time."""
        if alert.event != self.event or (alert.urgency == TEST) != self.test:
            return False
        if self.regions and self.issued == alert.issued:
            return set(self.regions) <= set(alert.regions)
        return set(self.regions) == set(alert.regions)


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


class _Live:
    def __init__(self, alert: Alert) -> None:
        self.alert = alert
        self.text_crc = 0  # decoding reads the flash, so it is done once for each text
        # The key last heard for it with another time. None once it has left the air.
        self.rival: str | None = None
        self.offered_min = alert.duration_min  # the duration in the last header
        self.pieced = False  # its header has come only in pieces, perhaps of different frames

    def superseded_by(self, header: Header, again: bool, text_crc: int) -> bool:
        """Whether a header with another time, which the checksum leaves out, is a new alert."""
        if self.rival is None:
            return True
        if self.rival == header.key:
            return again or bool(text_crc and self.text_crc not in (0, text_crc))
        if again and self.pieced:
            self.alert.issued, self.pieced = header.issued, False
        elif again:
            self.rival = header.key
        return False


class FrameReader:
    """Follows alerts from frame to frame: their start, text, partial release and end."""

    def __init__(self, listener: "Listener", profile: Profile, charset: "BinaryIO | None") -> None:
        self._listener = listener
        self.profile = profile
        self._charset = charset
        self._live: list[_Live] = []
        self._finished = ""
        self.text_open = False  # the frame last read had begun a text and not ended it
        self.source = ""
        self.rejected = 0

    def resume(self, alert: Alert) -> None:
        """Watch for the release of an alert that was heard before a restart."""
        others = [live for live in self._live if live.alert.key != alert.key]
        self._live = others[1 - _MAX_LIVE :] + [_Live(alert)]

    def read(self, data: bytes, again: bool = False) -> None:
        """Take as much of a frame as is known.

        `again` is true once for each transmission, when its header has come.
        """
        try:
            header = Header(data, self.profile)
        except ValueError:
            self.rejected += again
            return
        text, end = _text(data, header.size)
        self.text_open = not end
        # At the top of a page, a bare 0x40 may be the "@" of the next RadioText.
        over = data[end : end + (1 if end % 64 else 2)] in (b"@", b"@\r")
        if header.key != self._finished:
            if header.released:
                self._release(header, header.released, "region released")
            if header.in_force or header.test:
                self._follow(header, text, over, again)

    def pause(self) -> None:
        """Frames have stopped, so the next is no repeat of these unless its time says so."""
        for live in self._live:
            live.rival = None

    def read_lone_end(self) -> None:
        """An end code that came twice with no frame before it."""
        self._live.clear()
        self._listener.ended("fm:", _ENDED)

    def _follow(self, header: Header, text: bytes, over: bool, again: bool) -> None:
        text_crc = crc32(text)
        twins = [live for live in self._live if header.describes(live.alert)]
        if over or header.released:
            twins = [live for live in twins if not header.predates(live.alert)]
        same = [live for live in twins if live.alert.issued == header.issued]
        live = (same or twins)[-1] if twins else None
        if live and (same or over or header.released):
            live.rival, live.pieced = "", live.pieced and not again
        elif live and live.superseded_by(header, again, text_crc):
            live = None

        news = not live
        live = live or self._start(header, again)
        if again and live in same:
            news |= self._restate_duration(live, header)
        if text and text_crc != live.text_crc:
            live.text_crc, before = text_crc, live.alert.text
            live.alert.text = from_euc_kr(text, self._charset)
            news = news or live.alert.text != before
        if news:
            self._listener.heard(live.alert)
        elif again:
            self._listener.repeated(live.alert.key)
        if over:
            self._finished = header.key
            for twin in twins or [live]:
                self._end(twin, _ENDED)
            self._release(header, header.in_force, _ENDED)

    def _start(self, header: Header, again: bool) -> _Live:
        self.resume(self._alert(header))
        live = self._live[-1]
        live.rival, live.pieced = "", not again
        return live

    def _alert(self, header: Header) -> Alert:
        urgency = TEST if header.test else URGENT
        alert = Alert("fm", header.key, header.event, urgency, header.regions, header.issued)
        alert.duration_min = header.duration_min
        alert.limit_s = header.duration_min * 60
        alert.source = self.source
        return alert

    def _restate_duration(self, live: _Live, header: Header) -> bool:
        """The checksum leaves out the duration too, so a new one has to come twice running."""
        offered, live.offered_min = live.offered_min, header.duration_min
        old = live.alert
        if old.duration_min == offered or offered != header.duration_min:
            return False
        live.alert = self._alert(header)
        live.alert.key, live.alert.regions, live.alert.text = old.key, old.regions, old.text
        return True

    def _release(self, header: Header, codes: "Sequence[str]", reason: str) -> None:
        """Take these regions, and what lies in them, from the earlier alerts of this event.

        An end code also closes the watch that a warning of the same hazard has followed.
        """
        nationwide = _NATIONWIDE in codes
        hazard = event_class(header.event) if reason == _ENDED else "other"
        for live in self._live[:]:
            alert = live.alert
            related = alert.event == header.event or event_class(alert.event) == hazard != "other"
            if not related or alert.urgency == TEST or header.predates(alert):
                continue
            left = tuple(region for region in alert.regions if not _lies_in(region, codes))
            emptied = not left and (alert.regions or nationwide)
            if emptied or (nationwide and (reason == _ENDED or not header.in_force)):
                self._end(live, reason)
            elif left != alert.regions:
                alert.regions = left
                self._listener.heard(alert)

    def _end(self, live: _Live, reason: str) -> None:
        self._live.remove(live)
        self._listener.ended(live.alert.key, reason)


def _lies_in(region: str, codes: "Sequence[str]") -> bool:
    return region in codes or region[:5] + "00000" in codes or region[:2] + "00000000" in codes


def _text(data: bytes, start: int) -> tuple[bytes, int]:
    """The text, once it is whole or too long, and where the frame ends: 0 if not yet known."""
    if data[start : start + 1] != b"\x02":
        return b"", start
    end = data.find(b"\x03", start) + 1
    text = data[start + 1 : end - 1 if end else len(data)]
    if len(text) > _MAX_TEXT_BYTES:
        text = text[:_MAX_TEXT_BYTES]
        # An odd number of high bytes: the cut went through a syllable.
        return text[: _MAX_TEXT_BYTES - sum(byte >> 7 for byte in text) % 2], end
    return text if end else b"", end
