"""What is fuzzed. A target has `seeds()`, and an instance whose `feed` takes any bytes.

Check words are made right on the way in, or a fuzzer would never get past them.
"""

import io
import queue
import shutil
import struct
import sys
import threading
from contextlib import suppress
from pathlib import Path

from alertcodec import feedlink, text
from alertcodec.alert import Listener
from alertcodec.cable.receiver import CableDecoder
from alertcodec.cable.sections import crc32
from alertcodec.dmb.fic import FicDecoder
from alertcodec.fm.frame import Profile
from alertcodec.fm.rds import RdsDecoder
from alertcodec.fm.stream import FrameStream
from alertcodec.region_search import search
from alertcodec.regions import Matcher, RegionTable
from alertcodec.transmitter import Directory, PositionLocation
from bongsu.common.errors import UserError
from bongsu.common.paths import DEVICE_ROOT, TABLES
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders import cable, dmb, fm
from bongsu.formats.encoders.draft import (
    cable_section,
    cycle_fibs,
    end_units,
    fm_frame,
    start_units,
)
from bongsu.simboard.runner import Runner
from support.radios import HOME, NEXT_DOOR, alert

CHARSET = io.BytesIO((TABLES / "ksx1001.bin").read_bytes())
REGIONS = RegionTable(io.BytesIO((TABLES / "regions.bin").read_bytes()))
WORDS = "지진 발생. Take cover."
FM, DMB, CABLE = (
    alert(bearer, regions=(HOME, NEXT_DOOR), text=WORDS) for bearer in ("fm", "dmb", "cable")
)
FORCED = alert("cable", "EVI", 15, cable={"details_channel": (15, 20), "exceptions": [(7, 1)]})
POSITION = dmb.transmitter_fib(7, 33.3, 126.5, [(1, 33.4, 126.6)])


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data) - size + 1, size)]


def section_packets(body):
    """A section without its CRC, as packets, with its length and CRC put right."""
    size = len(body) + 1
    data = body[:1] + bytes((0xB0 | size >> 8, size & 0xFF)) + body[3:]
    register = [0xFFFF, 0xFFFF]
    crc32(data, 0, len(data), register)
    return cable.packets([data + struct.pack(">HH", *register)])


class Checker(Listener):
    """What the rest of the firmware relies on in an alert."""

    def heard(self, alert):
        assert all(len(code) == 10 and code.isdigit() for code in alert.regions)
        assert len(alert.text) <= 1024 and "\x1b" not in alert.text
        (alert.event + alert.text + alert.note).encode()
        for code in alert.regions[:2]:
            Matcher(REGIONS, (HOME,)).match(code, alert.digits)
            REGIONS.name(code)

    def ignored(self, alert, reason):
        self.heard(alert)


class Rds:
    def __init__(self):
        profiles = Profile(), Profile("5A", "bcd", "xor", "mirrored")
        self._decoders = [RdsDecoder(Checker(), profile, CHARSET) for profile in profiles]

    @staticmethod
    def seeds():
        yield b"".join(start_units(FM, repeats=2) + end_units(FM))
        yield b"".join(start_units(alert("fm", text=WORDS * 5), repeats=1))
        yield b"".join(start_units(alert("fm", "PTY31")) + fm.end_page_groups())
        yield b"".join(fm.eon_groups(1, 2, 31, 89_100) * 3 + fm.station_groups(time=FM.issued))
        other = Profile("5A", "bcd", "xor", "mirrored")
        yield b"".join(fm.frame_groups(fm.frame(7, issued=0x6A000000, profile=other), 1, other))

    def feed(self, data):
        for decoder in self._decoders:
            for group in pieces(data, 9):
                decoder.feed(*struct.unpack(">HHHHB", group))
                decoder.tick(61_000 if group[8] == 0xFF else 88)
            repr((decoder.name, decoder.text, decoder.take_time()))


class FmBytes:
    def __init__(self):
        self._stream = FrameStream(Checker(), None, CHARSET)

    @staticmethod
    def seeds():
        yield fm_frame(FM) + fm_frame(FM, True) + b"@\r@\r"
        yield fm_frame(FM) + fm.frame(7, (HOME,), "", FM.issued, released=(NEXT_DOOR,))

    def feed(self, data):
        self._stream.feed(data)
        self._stream.tick(100 * len(data))


class Fibs:
    def __init__(self):
        self._decoder = FicDecoder(Checker(), CHARSET)

    @staticmethod
    def seeds():
        rest = [*dmb.ensemble_fibs("봉수", FM.issued), dmb.padding_fib(), POSITION]
        for blocks in cycle_fibs(DMB) * 2, cycle_fibs(alert("dab")) + rest:
            yield b"".join(block[:30] for block in blocks)

    def feed(self, data):
        decoder = self._decoder
        for block in pieces(data, 30):
            decoder.feed(dmb.with_crc(block))
            decoder.tick(200 * block[-1])
        decoder.feed(data)
        decoder.feed_alert_data(data[:30])
        repr((decoder.label, decoder.take_time()))


class Transmitters:
    def __init__(self):
        self._directory = Directory()

    @staticmethod
    def seeds():
        yield bytes((7, 1)) + POSITION[2 : 1 + (POSITION[0] & 0x1F)]

    def feed(self, data):
        self._directory.select(*data[:2].ljust(2, b"\0"))
        self._directory.feed(data[2:30])
        if self._directory.position:
            location = PositionLocation(REGIONS, self._directory.position, 10, 50)
            list(location.prepare())
            location.match(HOME)


class Cable:
    def __init__(self):
        self._decoder = CableDecoder(Checker(), CHARSET)

    @staticmethod
    def seeds():
        yield cable_section(CABLE)[:-4]
        yield cable_section(FORCED)[:-4]
        yield b"".join(cable.packets([cable_section(CABLE)], cable.IN_BAND_PID + 1))
        yield cable.service_payload(major=7, minor=1)

    def feed(self, data):
        self._decoder.watch(data[:11])
        for packet in section_packets(data[:4000]) + pieces(data, 188):
            self._decoder.feed(packet)
        self._decoder.tick(11_000)


class Text:
    @staticmethod
    def seeds():
        yield WORDS.encode("euc_kr")
        yield (WORDS + "🌊\r\n").encode("utf-16")

    def feed(self, data):
        for read in (
            text.from_unknown(data, CHARSET),
            text.from_euc_kr(data, None),
            text.from_utf16(data, True),
        ):
            assert all(sign >= " " or sign == "\n" for sign in read)


class RegionSearch:
    @staticmethod
    def seeds():
        return [name.encode() for name in ("제주 서귀포시", "Busan Jung-gu", "5013025021", "중구")]

    def feed(self, data):
        for step, _ in enumerate(search(REGIONS, data.decode(errors="ignore"))):
            assert step < 50_000


class Captures:
    @staticmethod
    def seeds():
        yield "\n".join(map(fm.log_line, start_units(FM))).encode()
        yield b"".join(cycle_fibs(DMB) * 3)
        yield b"".join(start_units(CABLE))
        yield cable_section(CABLE)

    def feed(self, data):
        Path("capture").write_bytes(data)
        with suppress(UserError):
            list(open_capture("capture"))


class Firmware:
    """The whole firmware on the simulated board, in a thread that runs only inside `run`."""

    lasting = True  # one boot serves every input

    def __init__(self):
        shutil.copytree(TABLES, "lib/tables", dirs_exist_ok=True)
        sys.path.insert(0, str(DEVICE_ROOT))
        self._asked, self._done = queue.SimpleQueue(), queue.SimpleQueue()
        self._runner = Runner(str(DEVICE_ROOT), {}, self._take_turn)
        self.board = self._runner.board
        threading.Thread(target=self._live, daemon=True).start()
        self._done.get()
        self.run(2000)

    def run(self, duration_ms):
        """Returns what the console has printed."""
        self._asked.put(duration_ms)
        if error := self._done.get():
            raise error
        events, self._runner.events = self._runner.events, []
        for event in events:
            assert event.get("fault") != "task", event
            assert event["type"] != "boot" or event["cause"] == "power or reset", event
        return b"".join(
            bytes.fromhex(each["data"]) for each in events if each["type"] == "console"
        )

    def _live(self):
        try:
            self._runner.run()
        except BaseException as error:
            self._done.put(error)

    def _take_turn(self):
        self._done.put(None)
        self._runner.until_ms = self._runner.clock.ms + self._asked.get()


class FeedLink(Firmware):
    """Frames of any kind and length, each after those two bytes; then the same bytes raw."""

    @staticmethod
    def seeds():
        for frames in (
            [(feedlink.RDS_GROUP, group) for group in start_units(FM, repeats=1)],
            [(feedlink.RDS_GROUP, group) for group in start_units(alert("fm", "PTY31"))],
            [(feedlink.FIBS, block[:30]) for block in cycle_fibs(DMB)],
            [(feedlink.FIBS, block[:30]) for block in cycle_fibs(alert("dab"))],
            [(feedlink.FM_BYTES, fm_frame(FM)), (feedlink.FM_BYTES, fm_frame(FM, True))],
            [(feedlink.TRANSMITTER, b"\x07\x01"), (feedlink.FIBS, POSITION[:30])],
            [(feedlink.CABLE_SERVICE, cable.service_payload(major=7, minor=2))],
            [(feedlink.CABLE_PACKET, cable_section(FORCED)[:-4])],
        ):
            yield b"".join(bytes((kind, len(payload))) + payload for kind, payload in frames)

    def feed(self, data):
        line, rest = b"", data
        while len(rest) > 1:
            kind, end = rest[0], 2 + rest[1] % 193
            payloads, rest = [rest[2:end]], rest[end:]
            if kind == feedlink.FIBS:
                payloads = [dmb.with_crc(payloads[0]) if len(payloads[0]) == 30 else payloads[0]]
            elif kind == feedlink.CABLE_PACKET and payloads[0][:1] == b"\xd8":
                payloads = section_packets(payloads[0])
            line += b"".join(feedlink.frame(kind, payload) for payload in payloads)
        self.board.esp32.uart.send(line + data)
        self.run(100 + len(line + data) // 11)


class Console(Firmware):
    @staticmethod
    def seeds():
        lines = (
            "status;help;get;get volume;set volume 3;set power on;set source dab:12B:E001;"
            "set alert_stations 97.3,89.1;set cable_channels 15.20=fm:89.1;set fm_carrier 5A;"
            "set muted_classes flood;set language en;region add 서귀포;region remove 5013000000;"
            "region set 26,11;find 중구;log faults 3;log 2;ack;selftest;seek up;dab;json on;"
            "json off;tii begin;tii add 7,1,5013000000;tii save;tii clear;reboot;ab\b\x1b[A"
        )
        return [line.encode() for line in lines.split(";")]

    def feed(self, data):
        port = self.board.console
        port.send(data[:250] + b"\n")
        for _ in range(2000):
            if not self.run(110) and not port.received:
                return
        raise AssertionError("the console has stopped reading")


class Leaky(FmBytes):
    """The control for growth."""

    def feed(self, data):
        self.kept = [getattr(self, "kept", None), text.from_unknown(data * 9, CHARSET)]


class Fragile(FmBytes):
    """The control for exceptions: trusts the region count, as a careless parser would."""

    def feed(self, data):
        if len(data) > 7:
            data[8 + 4 * data[7]]


PARSERS = (Rds, FmBytes, Fibs, Transmitters, Cable, Text, RegionSearch, Captures)
TARGETS = {target.__name__: target for target in (*PARSERS, FeedLink, Console, Leaky, Fragile)}
