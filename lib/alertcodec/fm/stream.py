"""Finds alarm frames in a plain stream of bytes, as a DARC decoder delivers them."""

from alertcodec.fm.frame import FrameReader
from alertcodec.fm.header import Header, Profile, mirror
from alertcodec.portable import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.alert import Listener
    from alertcodec.portable import Buffer

_LONGEST_HEADER = const(30)
_LONGEST_FRAME = const(546)
_PAUSE_MS = const(60_000)


class FrameStream:
    """Looks for a header behind every byte, so that a frame cut short never hides the next."""

    def __init__(
        self,
        listener: "Listener",
        profile: Profile | None = None,
        charset: "BinaryIO | None" = None,
    ) -> None:
        self.reader = FrameReader(listener, profile or Profile(), charset)
        self._recent = bytes(_LONGEST_HEADER)
        self._frame = bytearray()
        self._in_text = False
        self._idle_ms = 0

    def feed(self, data: "Buffer") -> None:
        mirrored = self.reader.profile.bit_order == "mirrored"
        for byte in data:
            byte = mirror(byte) if mirrored else byte
            self._recent = self._recent[1:] + bytes((byte,))
            header = self._header()
            if header:
                self._frame, self._in_text = bytearray(header), False
                self._recent, self._idle_ms = bytes(_LONGEST_HEADER), 0
                self.reader.read(header, True)
            elif self._frame:
                self._extend(byte)
            elif self._recent[-4:] == b"\x40\x0d\x40\x0d" or self._recent[-6:] == b"@\r  @\r":
                self.reader.read_lone_end()

    def tick(self, elapsed_ms: int) -> None:
        self._idle_ms += elapsed_ms
        if self._idle_ms > _PAUSE_MS:
            self._idle_ms = 0
            self.reader.pause()

    def _header(self) -> bytes:
        for count in range(6):
            start = _LONGEST_HEADER - 10 - 4 * count
            if self._recent[start] == 0x24 and min(self._recent[start + 7], 5) == count:
                try:
                    Header(self._recent[start:], self.reader.profile)
                except ValueError:
                    # Text has a "$" too, but no control codes where month and hour would be.
                    month, hour = self._recent[start + 2], self._recent[start + 4]
                    self.reader.rejected += month < 0x20 and (month != 0x0D or hour < 0x20)
                else:
                    return self._recent[start:]
        return b""

    def _extend(self, byte: int) -> None:
        frame = self._frame
        if not self._in_text:
            frame.append(byte)
            self._in_text = byte == 0x02 and len(frame) == 11 + 4 * frame[7]
            if not self._in_text:
                self._frame = bytearray()
                if byte == 0x40:
                    self.reader.read(bytes(frame))
        elif byte < 0x20 and byte not in (0x03, 0x09, 0x0A, 0x0D):
            self._frame = bytearray()  # no text holds this: bytes were lost
        elif byte == 0x03 or len(frame) < _LONGEST_FRAME:
            frame.append(byte)
            self._in_text = byte != 0x03
            if byte == 0x03 or len(frame) == _LONGEST_FRAME:
                self.reader.read(bytes(frame))
