"""FM frames and DMB messages built from the standards, sharing no code with our encoders."""

import binascii
import io
import struct

from alertcodec.alert import Listener
from support import ROOT

CHARSET_PATH = ROOT / "lib" / "tables" / "ksx1001.bin"
PI = 0xE123
SEOUL, BUSAN, JEJU = "1111051500", "2635000000", "5013000000"
MIRROR = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def charset():
    return io.BytesIO(CHARSET_PATH.read_bytes())


class Log(Listener):
    """Copies what it hears, since a decoder goes on changing an Alert."""

    def __init__(self):
        self.alerts, self.texts, self.ends, self.repeats = {}, [], [], []
        self.in_force = {}

    def heard(self, alert):
        self.alerts[alert.key] = alert
        self.in_force[alert.key] = alert.regions
        if alert.text:
            self.texts.append(alert.text)

    def repeated(self, key):
        self.repeats.append(key)

    def ended(self, prefix, reason):
        for key in [key for key in self.in_force if key.startswith(prefix)]:
            del self.in_force[key]
            self.ends.append(reason)

    @property
    def only(self):
        (alert,) = self.alerts.values()
        return alert


def region(code, in_force=True):
    """TTAS.KO-07.0019 figure 3."""
    province, district, town = int(code[:2]), int(code[2:5]), int(code[5:8])
    last = district // 128 + 8 * (town // 128) + 64 * in_force
    return bytes((province, district % 128, town % 128, last))


def frame(event=7, regions=(SEOUL,), text="", time=(26, 7, 14, 12, 30), duration=6, released=()):
    """Figure 4, in the default profile."""
    covered = b"".join([*map(region, regions), *(region(code, False) for code in released)])
    head = bytes((0x24, *time, duration, len(covered) // 4))
    data = head + covered + bytes((event, (sum(covered) + event) % 256))
    return data + b"\x02" + text.encode("euc_kr") + b"\x03" if text else data


def group(kind, low_bits, c, d, pty=0, errors=0, pi=PI):
    return pi, kind << 12 | pty << 5 | low_bits, c, d, errors


def groups(*transmissions, toggle=False, kind=2, flag=0):
    """Frames or RadioText, one after another. `toggle` changes the flag between them too."""
    result, size = [], 64 if kind == 2 else 128
    for data in transmissions:
        if len(data) % size:
            data += b"\r   "[: 4 - len(data) % 4]
        for at in range(0, len(data), 4):
            flag ^= bool(at and at % size == 0)
            low_bits = at % size // 4 | (flag << 4 if kind == 2 else 0)
            result.append(group(kind, low_bits, *struct.unpack_from(">HH", data, at)))
        flag ^= toggle
    return result


def message(event="EQW", regions=(JEJU,), text=b"", priority=2, count=None, form=2, minute=30):
    """TTAS.KO-07.0046 table 1, issued on 2026-07-14 (MJD 61235) at 03:`minute` UTC."""
    count = len(regions) if count is None else count
    bits = f"{priority:02b}{61235:017b}{3:05b}{minute:06b}{form:03b}{count:04b}000"
    return event.encode() + int(bits, 2).to_bytes(5, "big") + "".join(regions).encode() + text


def fib(*figs):
    data = (b"".join(figs) + b"\xff" + bytes(30))[:30]
    return data + struct.pack(">H", binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF)


def fig(kind, body):
    return bytes((kind << 5 | len(body),)) + body


def fibs(data, identifier=0x25, flags=0x42):
    """Table 4: one segment a FIB."""
    parts = [data[at : at + 26] for at in range(0, len(data), 26)]
    return [
        fib(fig(5, bytes((flags, index << 4 | len(parts) - 1, identifier)) + part))
        for index, part in enumerate(parts)
    ]


PADDING = fib(fig(5, b"\x02"))
