"""What the cable tests share."""

from alertcodec.cable.receiver import CableDecoder
from bongsu.formats.encoders import cable
from support import Recorder

IN_BAND, OUT_OF_BAND = 0x1FFB, 0x1FFC


class Radio(Recorder):
    """A decoder, and all that it has reported."""

    def __init__(self, **options):
        super().__init__()
        self.passed_over = []
        self.decoder = CableDecoder(self, **options)

    def ignored(self, alert, reason):
        self.passed_over.append((alert, reason))

    @property
    def reasons(self):
        return [reason for _, reason in self.passed_over]

    def feed(self, packets):
        for packet in packets:
            self.decoder.feed(packet)
        return self

    def send(self, pid=IN_BAND, **fields):
        return self.feed(cable.packets([cable.section(**fields)], pid))

    def watch(self, **service):
        assert self.decoder.watch(cable.service_payload(**service))
        return self

    def wait(self, seconds):
        for _ in range(seconds * 5):
            self.decoder.tick(200)
        return self


def heard(pid=IN_BAND, **fields):
    (alert,) = Radio().send(pid, **fields).alerts
    return alert


def sealed(body):
    """A section from its bytes before the CRC, with its length put right."""
    body = bytearray(body)
    body[1:3] = (body[1] << 8 & 0xF000 | len(body) + 1).to_bytes(2, "big")
    return bytes(body) + cable.crc32(bytes(body)).to_bytes(4, "big")
