"""Lets the FM tuner be polled in the middle of long decoding, which cannot await."""

from micropython import const

from alertcodec.dmb.fic import FicDecoder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.radio import Radio

_SEEKS_BETWEEN_POLLS = const(24)


class InterleavedTable:
    """Stands in for the open ksx1001.bin, where a long text takes hundreds of seeks."""

    def __init__(self, radio: "Radio", file: "Any") -> None:
        self._radio, self._file = radio, file
        self._seeks = 0
        self.readinto = file.readinto

    def seek(self, position: int) -> None:
        self._seeks = (self._seeks + 1) % _SEEKS_BETWEEN_POLLS
        if not self._seeks:
            self._radio.fm.catch_group()
        self._file.seek(position)


class InterleavedFicDecoder(FicDecoder):
    """Any segment may be the one that completes a message."""

    def __init__(self, radio: "Radio") -> None:
        super().__init__(radio.dispatcher, radio.charset)
        self.radio = radio

    def feed_alert_data(self, data: bytes) -> None:
        self.radio.fm.catch_group()
        super().feed_alert_data(data)
        self.radio.feed.hurry(self.carousel.is_assembling())
