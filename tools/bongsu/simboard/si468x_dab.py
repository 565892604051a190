"""The commands of the simulated Si468x once its DAB image runs.

A handler takes the command and returns the reply from its byte 4 on. Which error code a
misuse gets is not documented, so the choice among the real codes is invented.
"""

import struct

from bongsu.simboard.clock import Clock
from bongsu.simboard.si468x_air import FRAME_FIBS, Service
from bongsu.simboard.si468x_receiver import Receiver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bongsu.simboard.si468x import Si468xModel

    Commands = dict[int, tuple[int, Callable[[bytes], bytes]]]

NOT_AVAILABLE = 0x03
BAD_FREQUENCY = 0x05
UNKNOWN_COMMAND = 0x10
BAD_ARGUMENT = 0x10  # plus its number
BAD_PROPERTY = 0x40
NOT_ACQUIRED = 0x50

_DEFAULTS = {
    0x0000: 0, 0x0001: 0, 0x0300: 63, 0x0301: 0, 0x0302: 0, 0x0800: 0x8001,
    0x0900: 0, 0x0901: 250, 0x0902: 750, 0x0903: 8, 0x1710: 0, 0x1711: 0, 0x1712: 1,
    0x8100: 0, 0x8101: 200, 0xB000: 0, 0xB200: 30, 0xB201: 12, 0xB202: 2000, 0xB203: 1200,
    0xB204: 35, 0xB300: 0, 0xB301: 10, 0xB400: 1, 0xB700: 0x07FF,
}  # fmt: skip
_MAXIMA = {0x0300: 63, 0x0301: 3, 0x0903: 31, 0xB200: 63, 0xB202: 2047, 0xB203: 2047}


class Refusal(Exception):
    """Sets ERR_CMD; the argument is the error code."""


def _label(text: str | bytes) -> bytes:
    return ((text.encode() if isinstance(text, str) else text) + b" " * 16)[:16]


def _record(service: Service) -> bytes:
    is_data, count = service.id > 0xFFFF, len(service.components)
    head = struct.pack("<IBBH", service.id, is_data, count, service.charset)
    return head + _label(service.label) + b"".join(service.components)


class DabFirmware:
    def __init__(self, model: "Si468xModel", clock: Clock) -> None:
        self._model, self._clock = model, clock
        self.properties = dict(_DEFAULTS)
        self._frequencies = [174_928]  # of the European default table, only 5A is modelled
        self._index = 0
        self._tuning = False  # until STCINT is cleared
        self.receiver = Receiver(model, clock, self.properties, 0)
        # Opcode: the least length, and the handler
        self.commands: Commands = {
            0x12: (2, self._get_func_info),
            0x13: (6, self._set_property),
            0x14: (4, self._get_property),
            0x80: (2, self._get_service_list),
            0x81: (12, self._start_service),
            0x82: (12, self._stop_service),
            0x84: (2, self._get_service_data),
            0xB0: (6, self._tune),
            0xB2: (2, self._get_signal),
            0xB3: (2, self._get_events),
            0xB4: (2, self._get_ensemble),
            0xB8: (8, self._set_frequencies),
            0xBC: (2, self._get_time),
        }
        if model.announcements:
            self.commands[0xB6] = 1, self._get_announcement
        if model.route == "fib":
            self.commands[0xBA] = 1, self._get_fic_data
            self.properties.update({0xB800: 0, 0xB801: 0x40})

    def interrupts(self) -> tuple[int, int]:
        """Status bytes 0 and 1, without CTS and ERR_CMD."""
        receiver = self.receiver
        data = bool(receiver.packets and self.properties[0x8100] & 1)
        event = bool(receiver.events & self.properties[0xB300])
        return data << 4 | (self._tuning and receiver.tuned), bool(receiver.fibs) << 6 | event << 5

    def _get_func_info(self, _: bytes) -> bytes:
        if self._model.route == "fib":
            return b"\x06\x00\x09"
        return b"\x05\x00\x05" if self._model.announcements else b"\x04\x00\x03"

    def _set_property(self, command: bytes) -> bytes:
        key, value = struct.unpack_from("<HH", command, 2)
        if key not in self.properties:
            raise Refusal(BAD_PROPERTY)
        if value > _MAXIMA.get(key, 0xFFFF):
            self._model.violate("property 0x%04X set to %d, out of range" % (key, value))
        self.properties[key] = value
        return b""

    def _get_property(self, command: bytes) -> bytes:
        key = command[2] | command[3] << 8
        if key not in self.properties:
            raise Refusal(BAD_PROPERTY)
        values = [self.properties.get(key + index, 0) for index in range(command[1])]
        return struct.pack("<%dH" % len(values), *values)

    def _set_frequencies(self, command: bytes) -> bytes:
        count = command[1]
        if not 1 <= count <= 48 or len(command) != 4 + 4 * count:
            raise Refusal(BAD_ARGUMENT + 1)
        frequencies = list(struct.unpack_from("<%dI" % count, command, 4))
        if min(frequencies) < 168_160 or max(frequencies) > 239_200:
            raise Refusal(BAD_FREQUENCY)
        self._frequencies = frequencies
        return b""

    def _tune(self, command: bytes) -> bytes:
        if command[1] > 2:
            raise Refusal(BAD_ARGUMENT + 1)
        if command[2] >= len(self._frequencies):
            raise Refusal(BAD_ARGUMENT + 2)
        if command[4] | command[5] << 8 > 128:
            raise Refusal(BAD_ARGUMENT + 4)
        varactor = self._model.varactor
        if varactor and tuple(varactor) != (self.properties[0x1710], self.properties[0x1711]):
            self._model.violate("tuned with another module's antenna values")
        self._index, self._tuning = command[2], True
        self.receiver.leave()
        khz = self._frequencies[self._index]
        self.receiver = Receiver(self._model, self._clock, self.properties, khz)
        return b""

    def _get_signal(self, command: bytes) -> bytes:
        receiver = self.receiver
        if command[1] & 1 and receiver.tuned:
            self._tuning = False
        locked, rssi = receiver.locked, receiver.rssi
        valid = locked and rssi >= self.properties[0xB201] and self.properties[0x1712] & 1
        snr = min(20, rssi // 3) if locked else 0  # invented, as are the other qualities
        head = struct.pack("<BBbBBB", 0, locked << 2 | valid, rssi, snr, 100 * locked, snr)
        return head + struct.pack("<HIBbHHB", 0, receiver.khz, self._index, 0, 0, 0, 8 * locked)

    def _get_events(self, command: bytes) -> bytes:
        receiver = self.receiver
        available = receiver.has_list | bool(receiver.announcements) << 4
        reply = struct.pack("<BBH", receiver.events, available, receiver.has_list)
        if command[1] & 1:
            receiver.events = 0
        return reply

    def _get_ensemble(self, _: bytes) -> bytes:
        ensemble = self.receiver.ensemble
        if not ensemble or not self.receiver.locked:
            raise Refusal(NOT_ACQUIRED)
        if not self.receiver.has_list:
            return b""
        return struct.pack("<H", ensemble.id) + _label(ensemble.label) + b"\xf1\x00\x00\xff"

    def _services(self) -> list[Service]:
        ensemble = self.receiver.ensemble
        return ensemble.services if ensemble and self.receiver.has_list else []

    def _get_service_list(self, _: bytes) -> bytes:
        if self._model.service_list is not None:
            return self._model.service_list
        services = self._services()
        body = b"".join([_record(service) for service in services])
        return struct.pack("<HHI", 6 + len(body), 1, len(services)) + body

    def _component(self, command: bytes) -> tuple[int, tuple[int, int]]:
        """The TMId and the ids of the listed component that the command names."""
        if command[1]:
            raise Refusal(BAD_ARGUMENT + 1)
        service_id, component = struct.unpack_from("<II", command, 4)
        for service in self._services():
            for entry in service.components:
                if service.id == service_id and entry[:2] == command[8:10]:
                    return entry[1] >> 6, (service_id, component)
        raise Refusal(NOT_AVAILABLE)

    def _start_service(self, command: bytes) -> bytes:
        mode, ids = self._component(command)
        if mode == 0:
            self.receiver.audio = ids
        elif mode == 2:  # invented: that an FIDC component can be started at all
            if self._model.route == "none":
                raise Refusal(NOT_AVAILABLE)
            self.receiver.data = ids
        return b""

    def _stop_service(self, command: bytes) -> bytes:
        receiver, service_id = self.receiver, struct.unpack_from("<I", command, 4)[0]
        is_audio = command[9] >> 6 == 0
        running = receiver.audio if is_audio else receiver.data
        if not running or running[0] != service_id:
            raise Refusal(NOT_AVAILABLE)
        if is_audio:
            receiver.audio = None
        else:
            receiver.data = None
            receiver.packets.clear()
        return b""

    def _get_service_data(self, command: bytes) -> bytes:
        receiver = self.receiver
        flags = bool(receiver.packets) | receiver.packets_overflowed << 1
        if command[1] & 1:
            receiver.packets_overflowed = False
        if command[1] & 0x10 or not receiver.packets or not receiver.data:
            return bytes((flags, len(receiver.packets)))
        payload = receiver.packets.pop(0)
        # Invented: DATA_SRC 0 with DSCTy 2, and one FIG to a packet.
        head = struct.pack("<BBBBII", flags, len(receiver.packets), 0, 2, *receiver.data)
        return head + struct.pack("<HHHH", 0, len(payload), 0, 1) + payload

    def _get_announcement(self, _: bytes) -> bytes:
        receiver = self.receiver
        entry = receiver.announcements.pop(0) if receiver.announcements else b""
        # Invented: the count leaves out the entry returned.
        head = bytes((receiver.announcements_overflowed, len(receiver.announcements)))
        receiver.announcements_overflowed = False
        return head + entry

    def _get_time(self, command: bytes) -> bytes:
        # Invented: zeros before any FIG 0/10, and local time that is always Korea's.
        return struct.pack("<HBBBBB", *self.receiver.time(0 if command[1] else 9 * 3600))

    def _get_fic_data(self, _: bytes) -> bytes:
        """Invented from end to end: no public source gives this reply."""
        model, queue = self._model, self.receiver.fibs
        fibs, self.receiver.fibs = queue[:FRAME_FIBS], queue[FRAME_FIBS:]
        header = (bytes((len(fibs),)) + b"\xa5" * model.fib_header)[: model.fib_header]
        return header + b"".join([(fib + b"\x5a" * 8)[: model.fib_stride] for fib in fibs])
