"""The fields of a reassembled message (TTAS.KO-07.0046 table 1)."""

from alertcodec.alert import ORDINARY, UNKNOWN, URGENT, Alert
from alertcodec.dates import from_mjd
from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.text import from_unknown

if TYPE_CHECKING:
    from typing import BinaryIO

_HEADER_BYTES = const(8)
_CODE_BYTES = const(10)
_NATIONWIDE = const(0)
_ADMINISTRATIVE = const(2)
_RECEIVER_NUMBERS = const(7)  # reserved in the standard; a head-end's for special receivers
_MAX_CODES = const(16)


class Message:
    """Raises ValueError for bytes that are no message. Time and text are never the cause."""

    def __init__(self, data: bytes) -> None:
        if len(data) < _HEADER_BYTES or not all(0x20 < byte < 0x7F for byte in data[:3]):
            raise ValueError("no event code and header")
        self.event = data[:3].decode()
        self.priority = data[3] >> 6
        mjd = (data[3] & 0x3F) << 11 | data[4] << 3 | data[5] >> 5
        self.issued = from_mjd(mjd, data[5] & 0x1F, data[6] >> 2)
        self.region_format = (data[6] & 3) << 1 | data[7] >> 7
        self.region_count = data[7] >> 3 & 0x0F

        # The standard's count is the number of codes; later receiver chips read one more.
        most = 0 if self.region_format == _NATIONWIDE else self.region_count + 1
        special = self.region_format == _RECEIVER_NUMBERS
        if special and not self.region_count:
            most = _MAX_CODES
        codes: list[str] = []
        at = _HEADER_BYTES
        while len(codes) < most:
            code = data[at : at + _CODE_BYTES]
            if len(code) < _CODE_BYTES or not code.isdigit():
                break
            codes.append(code.decode())
            at += _CODE_BYTES
        self.receivers = codes if special else None
        too_few = len(codes) < self.region_count
        if too_few and self.region_format == _ADMINISTRATIVE:
            raise ValueError("fewer region codes than announced")
        # A format that nobody has defined, and whose codes do not fit, may well mean the owner.
        self.regions = () if special or too_few or "0000000000" in codes else tuple(codes)
        self.text_bytes = data[at:]

    def alert(self, key: str, charset: "BinaryIO | None" = None) -> Alert:
        urgency = (UNKNOWN, ORDINARY, URGENT, URGENT)[self.priority]
        text = from_unknown(self.text_bytes, charset)
        alert = Alert("dmb", key, self.event, urgency, self.regions, self.issued, text)
        alert.priority = self.priority
        return alert


def links(text: str) -> list[str]:
    """The links in a message's text: what stands in double quotes and looks like a locator."""
    quoted = text.replace("“", '"').replace("”", '"').split('"')[1:-1:2]
    return [link for link in quoted if " " not in link and ("://" in link or link[:4] == "www.")]
