"""RDS groups (IEC 62106): the station's details, its programme type, and alarm frames.

Every block has an error level: 0 clean, 1 and 2 corrected, 3 unusable or lost.
"""

from alertcodec.alert import URGENT, Alert
from alertcodec.dates import from_mjd
from alertcodec.fm.frame import FrameReader, Profile
from alertcodec.fm.pages import Pages
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_euc_kr

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.alert import Listener

# In 14 hours of real logs, a stray PTY 30 or 31 never came twice running.
_PTY_VOTES = const(5)
_EON_VOTES = const(3)  # another network's PTY comes only every few seconds
_MAX_OTHER_NETWORKS = const(12)
_ALARM = const(31)
_ALARM_TEST = const(30)
_MAX_SIGNALLED = const(8)
_KOREAN_OFFSET = const(18)  # group 4A's sign and half hours for +9:00
_TYPE_CHANGED = const("programme type changed")


class RdsDecoder:
    """Feed it groups, and call `tick` a few times a second. `charset` is the open ksx1001.bin."""

    def __init__(
        self,
        listener: "Listener",
        profile: Profile | None = None,
        charset: "BinaryIO | None" = None,
    ) -> None:
        self._listener = listener
        self._charset = charset
        self.reader = FrameReader(listener, profile or Profile(), charset)
        self._carrier = int(self.reader.profile.carrier[:-1]) * 2
        self._pages = Pages(self.reader)
        self.groups = self.rejected = 0
        self._name = bytearray(8)
        self._text = bytearray(64)
        self.pi: int | None = None
        self._next_pi = self._time = self._votes = 0
        # The programme type alarms in force. Key: the frequency and PI that signalled it.
        self._signalled: dict[str, tuple[str, int | None]] = {}
        self.retune()

    def retune(self, khz: int = 0) -> None:
        """Start afresh on another station. Alerts that are in force stay so."""
        self._khz = khz
        self.reader.source = _source(khz)
        self._pages.clear()
        self._meet(None)

    def resume(self, alert: Alert) -> None:
        """Watch for the end of an alert from before a restart. Other bearers' are passed over."""
        if alert.key.startswith("fm:"):
            self.reader.resume(alert)
        elif alert.key.startswith("pty"):
            self._signalled[alert.key] = alert.source, int(alert.key[-4:], 16)

    def feed(self, a: int, b: int, c: int, d: int, errors: int = 0) -> None:
        """Take one group. `errors` holds the four levels, two bits each, A in the top two."""
        self.groups = self.groups + 1 & 0x3FFFFFFF
        if errors & 0x20:  # AN230: block B only at level 0 or 1, and C and D are void without it
            self.rejected = self.rejected + 1 & 0x3FFFFFFF
            return
        if errors < 0x80 and (a != self.pi or self._next_pi >= 0):
            self._follow_pi(a)
        pty = b >> 5 & 0x1F
        if pty != self.pty or pty >= _ALARM_TEST:
            self._vote(pty)
        elif self._votes:
            self._votes = 0

        kind = b >> 11  # the type, then the version
        if kind < 2:
            if errors & 3 != 3:
                name, at = self._name, (b & 3) * 2
                name[at] = d >> 8
                name[at + 1] = d & 0xFF
            return
        if kind == self._carrier and (kind == 4 or not self.applications.get(kind)):
            if kind == 4:
                self._pages.segment(b & 0x0F, b & 0x10, c, d, errors)
            else:
                self._pages.segment(b & 0x1F, 0, c, d, errors)
        if kind >> 1 == 2:
            self._read_text(b, c, d, errors)
        elif not errors & 0x3F:
            self._read_clean(kind, b, c, d)

    def tick(self, elapsed_ms: int) -> None:
        self._pages.tick(elapsed_ms)

    @property
    def name(self) -> str:
        return from_euc_kr(self._name, self._charset, True)

    @property
    def text(self) -> str:
        """The ordinary RadioText, as far as it has come."""
        return from_euc_kr(bytes(self._text).split(b"\r")[0], self._charset, True)

    def take_time(self, korean_only: bool = False) -> int | None:
        """The Unix time of a group 4A that has come since the last call.

        Many stations send their local time as UTC. `korean_only` passes over a clock whose
        offset is not +9:00, which shows that nobody has set its zone.
        """
        time, korean = self._time >> 1, self._time & 1
        self._time = 0
        if korean_only and not korean:
            return None
        return from_mjd(time >> 11, time >> 6 & 0x1F, time & 0x3F) if time else None

    def _follow_pi(self, pi: int) -> None:
        """Another station's PI has to come twice running."""
        if self.pi is None:
            self.pi = pi
        elif pi == self._next_pi != self.pi:
            self._meet(pi)
        self._next_pi = -1 if pi == self.pi else pi

    def _meet(self, pi: int | None) -> None:
        self.pi = pi
        self.pty: int | None = None
        self.applications: dict[int, int] = {}  # group (type * 2 + version): its AID, from 3A
        self._offered: dict[int, int] = {}  # the same, heard only once
        self._next_pi = self._next_pty = self._text_form = -1
        self._votes = self._time = 0
        self._pty_key = ""
        self._others: dict[int, list[int]] = {}  # PI: its kHz, whether in alarm, votes against
        self._name[:] = bytes(8)

    def _vote(self, pty: int) -> None:
        if pty == self.pty:
            self._votes = 0
            self._listener.repeated(self._pty_key)
            return
        self._votes = self._votes + 1 if pty == self._next_pty else 1
        self._next_pty = pty
        if self._votes < _PTY_VOTES:
            return
        before, self.pty, self._votes = self.pty, pty, 0
        if before is not None and before < _ALARM_TEST and pty < _ALARM_TEST:
            return
        # A new alarm is reported before an old one ends, so that the outputs do not drop between.
        station = "%04X" % (self.pi or 0)
        key_before, self._pty_key = self._pty_key, ""
        if pty >= _ALARM_TEST:
            self._pty_key = "pty%d:%s" % (pty, station)
            self._report(self._pty_key, pty, self._khz)
        if key_before:
            self._end(key_before)
        if before == _ALARM:
            self._end("eon:" + station)
        if before is None:
            # A station just met closes its alarms from before a restart or a retune, and those
            # of the station that had this frequency. The votes have shown that its PI is steady.
            for over in _ALARM_TEST, _ALARM:
                if over != pty:
                    self._end("pty%d:%s" % (over, station))
            for key in sorted(self._signalled):
                source, pi = self._signalled[key]
                if source == self.reader.source and pi != self.pi and None not in (pi, self.pi):
                    self._end(key, "another station took the frequency")

    def _report(self, key: str, pty: int, khz: int) -> None:
        if len(self._signalled) >= _MAX_SIGNALLED:
            del self._signalled[min(self._signalled)]  # other networks' go first
        self._signalled[key] = self.reader.source, self.pi
        alert = Alert("fm", key, "PTY%d" % pty, URGENT)
        alert.recurs = True
        alert.source = _source(khz)
        self._listener.heard(alert)

    def _end(self, key: str, reason: str = _TYPE_CHANGED) -> None:
        self._signalled.pop(key, None)
        self._listener.ended(key, reason)

    def _read_text(self, b: int, c: int, d: int, errors: int) -> None:
        text = self._text
        if b & 0x0810 != self._text_form:  # the version or the A/B flag
            self._text_form = b & 0x0810
            for at in range(64):
                text[at] = 0
        at = (b & 0x0F) * 2
        if not b & 0x0800:
            at = at * 2 + 2
            if errors & 0x0C != 0x0C:
                text[at - 2] = c >> 8
                text[at - 1] = c & 0xFF
        if errors & 3 != 3:
            text[at] = d >> 8
            text[at + 1] = d & 0xFF

    def _read_clean(self, kind: int, b: int, c: int, d: int) -> None:
        if kind == 6 and 0 < b & 0x1F < 31:
            # An assignment could close the alarm carrier, so it has to be heard twice.
            if self._offered.get(b & 0x1F) == d:
                self.applications[b & 0x1F] = d
            self._offered[b & 0x1F] = d
        elif kind == 8:
            time = (b & 3) << 26 | c << 10 | d >> 6  # MJD, hour and minute
            self._time = time << 1 | (d & 0x3F == _KOREAN_OFFSET)
        elif kind == 28 and (4 <= b & 0x0F <= 8 or b & 0x0F == 13):
            self._read_other_network(b & 0x0F, c, d)

    def _read_other_network(self, variant: int, c: int, pi: int) -> None:
        other = self._others.get(pi)
        if other is None:
            if len(self._others) >= _MAX_OTHER_NETWORKS:
                if variant != 13 or c >> 11 != _ALARM:
                    return
                del self._others[min((one[1], key) for key, one in self._others.items())[1]]
            other = self._others[pi] = [0, -1, 0]
        if variant != 13:
            mapped = variant > 4 and 87_500 + (c >> 8) * 100 == self._khz
            if (mapped or (variant == 4 and not other[0])) and 1 <= c & 0xFF <= 204:
                other[0] = 87_500 + (c & 0xFF) * 100
            return
        alarm = c >> 11 == _ALARM
        if alarm == other[1]:
            other[2] = 0
            if alarm:
                self._listener.repeated("eon:%04X" % pi)
            return
        # Votes for an alarm count up and votes against it down, each only in a row.
        other[2] = max(other[2], 0) + 1 if alarm else min(other[2], 0) - 1
        if abs(other[2]) == _EON_VOTES:
            other[1], other[2] = alarm, 0
            if alarm:
                self._report("eon:%04X" % pi, _ALARM, other[0])
            else:
                self._end("eon:%04X" % pi)


def _source(khz: int) -> str:
    return "fm:%d.%d" % (khz // 1000, khz // 100 % 10) if khz else ""
