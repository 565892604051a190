"""Cable alerts on the feed link, and the tuning requests that go back up it."""

import json

from alertcodec import feedlink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import UART

    from alertcodec.cable.receiver import CableDecoder
    from firmware.clock import Clock


class CableSource:
    def __init__(
        self,
        decoder: "CableDecoder",
        clock: "Clock",
        settings: dict,
        uart: "UART",
    ) -> None:
        self.decoder, self.tick = decoder, decoder.tick
        self._clock, self._settings, self._uart = clock, settings, uart
        self._requested: dict | None = None

    def take(self, kind: int, payload: bytearray) -> bool:
        """Returns whether the frame made sense."""
        if kind == feedlink.CABLE_SERVICE:
            return self.decoder.watch(payload)
        if len(payload) != 188:
            return False
        if payload[1:3] != b"\x1f\xff":  # a null packet only says that the stream is alive
            self.decoder.now = self._clock.now
            self.decoder.feed(payload)
        return True

    def request(self, channel: dict | None) -> str:
        """Ask the host for a details channel, or with None for the viewer's own again (7.6).

        Returns the radio's own source for that channel, if the owner has named one.
        """
        if channel != self._requested:
            # 7.2: one details channel gives way to another by way of the viewer's own.
            if self._requested:
                self._send(feedlink.RESTORE, {})
            if channel:
                self._send(feedlink.TUNE, channel)
            self._requested = channel
        if channel:
            number = "%s.%s" % (channel.get("major"), channel.get("minor"))
            for pair in self._settings["cable_channels"]:
                name, source = pair.split("=")
                if name in (number, str(channel.get("source_id"))):
                    return source
        return ""

    def _send(self, kind: int, details: dict) -> None:
        self._uart.write(feedlink.frame(kind, json.dumps(details).encode()))
