"""Follows alerts from frame to frame (TTAS.KO-07.0019 section 4), whatever carried the frames.

    header | [02 text 03] | [40]

1. The first valid header starts an alert (4.라). Its text follows as an update.
2. A header with the same event, place and time is a repeat.
3. The checksum leaves out the time, so another time alone has to come twice running. It is then
   a correction if the first time was heard only once, a short while ago, and else a new alert.
4. Another time is a new alert at once after a pause in the frames, or when it brings new text.
5. The checksum leaves out the duration too, so a new one has to come twice running.
6. A region with bit 30 clear is released (4.마), and the end code ends all of a frame's regions
   (4.라). Neither touches an alert that was issued later than the frame.
"""

from binascii import crc32

from alertcodec.alert import TEST, URGENT, Alert
from alertcodec.events import event_class
from alertcodec.fm.header import Header, Profile, mirror  # noqa: F401 - at home here too
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import BinaryIO

    from alertcodec.alert import Listener

# Table 1
_TEXT_START = const(b"\x02")
_TEXT_END = const(b"\x03")
_END_CODE = const(b"\x40")
_END_CODE_AND_RETURN = const(b"\x40\x0d")

_PAGE_BYTES = const(64)
_MAX_TEXT_BYTES = const(512)
_MAX_LIVE = const(8)
_DOUBT_FRAMES = const(32)  # rule 3's short while: four turns of as many alerts as are followed
_ENDED = const("end code")
_NATIONWIDE = const("0000000000")


class _Live:
    """An alert in force, and how far its unchecked fields can be trusted."""

    def __init__(self, alert: Alert) -> None:
        self.alert = alert
        self.text_crc = 0  # decoding reads the flash, so it is done once for each text
        self.offered_min = alert.duration_min  # the duration in the last header
        # The key of the last header if that had another time, else "". None after a pause.
        self.rival: str | None = None
        self.pieced = False  # its header has come only in pieces, perhaps of different frames
        self.doubt = 0  # for how many more frames its time may be corrected


class FrameReader:
    def __init__(self, listener: "Listener", profile: Profile, charset: "BinaryIO | None") -> None:
        self._listener = listener
        self.profile = profile
        self._charset = charset
        self._live: list[_Live] = []
        self._finished = ""  # the key of the last header that came with an end code
        self._misread = ""  # the key of the last alert that was corrected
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
        if end % _PAGE_BYTES:
            over = data.startswith(_END_CODE, end)
        else:  # At the top of a page, a bare 0x40 may be the "@" of the next RadioText.
            over = data[end : end + 2] in (_END_CODE, _END_CODE_AND_RETURN)
        if header.key == self._finished:
            return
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
        ending = over or bool(header.released)  # such a frame may well bear the time of the end
        twins: list[_Live] = []  # the alerts of this event and place
        live = None
        for other in self._live:
            other.doubt = max(0, other.doubt - again)
            correcting = other.doubt and other.rival == header.key
            spared = ending and header.predates(other.alert) and not correcting  # rule 6
            if header.describes(other.alert) and not spared:
                twins.append(other)
                if other.alert.issued == header.issued:
                    live = other

        before = live.alert if live else None
        text_crc = crc32(text)
        if live:
            self._repeat(live, header, again)
        elif twins:
            live, before = twins[-1], twins[-1].alert
            if ending:
                live.rival = ""
                live.pieced &= not again
            elif self._is_reissued(live, header, again, text_crc):
                live = None
        if not live:
            came_twice = twins and twins[-1].rival == header.key
            self.resume(self._alert(header))
            live = self._live[-1]
            live.rival, live.pieced = "", not again
            live.doubt = 0 if came_twice else _DOUBT_FRAMES

        alert = live.alert
        news = alert is not before
        if text and text_crc != live.text_crc:
            live.text_crc, old_text = text_crc, alert.text
            alert.text = from_euc_kr(text, self._charset)
            news |= alert.text != old_text
        if news:
            self._listener.heard(alert)
        elif again:
            self._listener.repeated(alert.key)
        if over:
            self._finished = header.key
            for twin in twins or [live]:
                self._end(twin, _ENDED)
            self._release(header, header.in_force, _ENDED)

    def _repeat(self, live: _Live, header: Header, again: bool) -> None:
        """Rules 2 and 5."""
        live.rival = ""
        if again:
            if not live.pieced:
                live.doubt = 0
            if live.alert.duration_min != header.duration_min == live.offered_min:
                self._correct(live, header)
            live.pieced, live.offered_min = False, header.duration_min

    def _is_reissued(self, live: _Live, header: Header, again: bool, text_crc: int) -> bool:
        """Rules 3 and 4, for a header that differs from a running alert's in its time."""
        if live.rival is None:
            return True
        if live.rival == header.key:
            new_text = text_crc and live.text_crc not in (0, text_crc)
            if new_text or (again and not live.doubt):
                return True
            if again:
                self._correct(live, header)
                live.rival, live.doubt = "", 0
        elif again and live.pieced:  # one whole header outweighs the pieces
            self._correct(live, header)
            live.pieced = False
        elif again:
            live.rival = header.key
        return False

    def _correct(self, live: _Live, header: Header) -> None:
        """Take the header's time and duration, in a new Alert so that the change can be seen."""
        old = live.alert
        live.alert = alert = self._alert(header)
        alert.key, alert.regions, alert.text = old.key, old.regions, old.text
        self._misread = old.key

    def _alert(self, header: Header) -> Alert:
        urgency = TEST if header.test else URGENT
        # What was once misread may later be sent in earnest, and must not pass for a repeat.
        key = "fm:+" + header.key[3:] if header.key == self._misread else header.key
        alert = Alert("fm", key, header.event, urgency, header.regions, header.issued)
        alert.duration_min = header.duration_min
        alert.limit_s = header.duration_min * 60
        alert.source = self.source
        return alert

    def _release(self, header: Header, codes: "Sequence[str]", reason: str) -> None:
        """Rule 6: take these regions, and what lies in them, from the alerts of this event.

        An end code also closes the watch that a warning of the same hazard has followed.
        """
        by_end_code = reason == _ENDED
        hazard = event_class(header.event) if by_end_code else "other"
        for live in self._live[:]:
            alert = live.alert
            related = alert.event == header.event
            if not related and hazard != "other":
                related = event_class(alert.event) == hazard
            if not related or alert.urgency == TEST or header.predates(alert):
                continue
            left: tuple[str, ...] = ()
            for region in alert.regions:
                district, province = region[:5] + "00000", region[:2] + "00000000"
                if not (region in codes or district in codes or province in codes):
                    left += (region,)
            if _NATIONWIDE in codes:
                # A frame can release the country and keep some regions in force.
                over = by_end_code or not header.in_force or not left
            else:
                over = bool(alert.regions) and not left
            if over:
                self._end(live, reason)
            elif left != alert.regions:
                alert.regions = left
                self._listener.heard(alert)

    def _end(self, live: _Live, reason: str) -> None:
        self._live.remove(live)
        self._listener.ended(live.alert.key, reason)


def _text(data: bytes, start: int) -> tuple[bytes, int]:
    """The text, once it is whole or too long, and where the frame ends: 0 if not yet known."""
    if not data.startswith(_TEXT_START, start):
        return b"", start
    end = data.find(_TEXT_END, start) + 1
    text = data[start + 1 : end - 1 if end else len(data)]
    if len(text) <= _MAX_TEXT_BYTES:
        return text if end else b"", end
    cut = 0
    while (after := cut + (2 if text[cut] > 0x80 else 1)) <= _MAX_TEXT_BYTES:
        cut = after  # only between characters
    return text[:cut], end
