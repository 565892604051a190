"""A command-level model of the Si468x DAB receiver on SPI: bus, reset and bootloader.

It keeps no timer: it works out its state from the clock whenever it is addressed.
No public source says how the chip hands over FIG 5/2, so `route` chooses among guesses.
It boots only the blobs of `stand_in_images()`. These parts are invented too:

Reply to 0xBA  a 4-byte header and up to 12 FIBs, from a queue of 24; `fib_header` and
               `fib_stride` vary the layout
Data packets   one FIG 5/2 each: whole, from its D1/D2 byte on, or the bare segment, which leaves
               out padding
Announcements  an event when a cluster's types change, or after 5 s without a mention
Delays         150 us a command, 250 ms to boot, 600 ms to lock, 300 ms more for the service list
Misuse         the error codes are real, but not the choice of one for each misuse. With `crystal`
               and `varactor`, other values count as misuse
Quality        derived from the RSSI
"""

import struct
from binascii import crc32

from bongsu.simboard.buses import Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.si468x_air import Band, Ensemble, Service, audio_service
from bongsu.simboard.si468x_dab import BAD_ARGUMENT, UNKNOWN_COMMAND, DabFirmware, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bongsu.simboard.si468x_dab import Commands

__all__ = ["Ensemble", "Service", "Si468xModel", "audio_service", "stand_in_images"]

FAULTS = ("no_answer", "all_ones", "all_zeros", "never_ready", "fatal")
FLASH_PATCH, FLASH_IMAGE = 0x4000, 0x92000  # as on the vendor's module

_RESET, _BOOTLOADER, _APPLICATION = 0, 2, 3
_BAD_NVM, _BAD_PATCH, _BAD_BOOT_MODE = 0x20, 0x30, 0x31
_AFTER_RESET_US = 3000
_AFTER_PATCH_US = 4000
_BUSY_US = {0x01: 2000, 0x05: 200_000, 0x07: 250_000}  # invented, as is `command_us`
_MOST_VIOLATIONS = 20


def stand_in_images() -> tuple[bytes, bytes]:
    """A patch and an image that only this model accepts. They hold nothing of the vendor's."""
    return b"Synthetic Si468x patch, for simulation only\n" * 20, (
        b"Synthetic Si468x image, for simulation only\n" * 100
    )


class Si468xModel:
    """`route` is "fib" (both routes work), "service" or "none". The other options:

    payload        a data packet holds the whole "fig", its "body" from the D1/D2 byte on,
                   or the bare "segment"
    silent         routes that the chip accepts but on which nothing ever comes
    announcements  False for older firmware, which lacks them
    flash          True preloads the stand-ins at FLASH_PATCH and FLASH_IMAGE
    crystal        the start-up bias and the trim that this module needs; None takes any
    varactor       likewise, its antenna's slope and intercept
    """

    def __init__(
        self,
        clock: Clock,
        select_wire: Wire,
        reset_wire: Wire,
        route: str = "fib",
        payload: str = "fig",
        silent: tuple[str, ...] = (),
        announcements: bool = True,
        flash: bool = False,
        crystal: tuple[int, int] | None = None,
        varactor: tuple[int, int] | None = None,
    ) -> None:
        if route not in ("fib", "service", "none") or payload not in ("fig", "body", "segment"):
            raise ValueError("unknown route or payload form")
        self._clock, self._select, self._reset = clock, select_wire, reset_wire
        self.route, self.payload, self.silent = route, payload, silent
        self.announcements, self.crystal, self.varactor = announcements, crystal, varactor
        self.flash = dict(zip((FLASH_PATCH, FLASH_IMAGE), stand_in_images())) if flash else {}
        self.fib_header = 4  # bytes between the status and the first FIB of a 0xBA reply
        self.fib_stride = 32  # 30 leaves out the CRC; up to 40 puts filler between FIBs
        self.command_us = 150
        self.service_list: bytes | None = None  # replaces that reply, from its byte 4 on
        self.violations: list[str] = []
        self.lost = 0  # FIBs and packets dropped because the host read late
        self._ensembles = Band(clock)
        self._fault: str | None = None
        self._fatal = self._disturbed = False
        self._dab: DabFirmware | None = None
        self._restart()
        select_wire.watchers.append(self._on_select)
        reset_wire.watchers.append(lambda _: self._restart())

    @property
    def ensembles(self) -> dict[int, Ensemble]:
        return self._ensembles

    @ensembles.setter
    def ensembles(self, ensembles: dict[int, Ensemble]) -> None:
        self._ensembles = Band(self._clock)
        for khz in ensembles:
            self._ensembles[khz] = ensembles[khz]

    @property
    def volume(self) -> int:
        return self._dab.properties[0x0300] if self._dab else 0

    @property
    def muted(self) -> bool:
        return not self._dab or self._dab.properties[0x0301] == 3

    @property
    def playing(self) -> tuple[int, int] | None:
        """The kHz and the service id of the audio service that is started."""
        if self._dab and self._dab.receiver.audio and not self._fatal:
            return self._dab.receiver.khz, self._dab.receiver.audio[0]
        return None

    @property
    def fault(self) -> str | None:
        """With "no_answer" and "never_ready" commands are lost; with a stuck MISO line
        ("all_ones", "all_zeros") they still arrive. "fatal" lasts until the next reset."""
        return self._fault

    @fault.setter
    def fault(self, fault: str | None) -> None:
        if fault is not None and fault not in FAULTS:
            raise ValueError("unknown fault %r" % fault)
        self._fault = fault
        self._fatal |= fault == "fatal"
        self._disturbed |= fault is not None

    def reset_by_itself(self) -> None:
        self._restart()
        self._disturbed, self._awake_us = True, 0

    def violate(self, text: str) -> None:
        # A host cannot be blamed for what it does between a fault and its next reset.
        if not self._disturbed and len(self.violations) < _MOST_VIOLATIONS:
            self.violations.append("%d ms: %s" % (self._clock.ms, text))

    def transfer(self, data: bytes) -> bytes:
        answer = b""
        if self._select.value():
            self.violate("clocked while not selected")
        elif not self._reset.value() or self._clock.us < self._awake_us:
            self.violate("addressed in reset, or within 3 ms of it")
        elif data:
            at = len(self._frame)
            self._frame += data
            if self._frame[0] == 0:
                if not at:  # the byte received during RD_REPLY means nothing
                    self._answer = b"\x5a" + self._read_reply()
                answer = self._answer[at : at + len(data)]
        if self._fault in ("no_answer", "all_zeros", "all_ones"):
            return (b"\xff" if self._fault == "all_ones" else b"\0") * len(data)
        return answer + bytes(len(data) - len(answer))

    def _restart(self) -> None:
        if self._dab:
            self._dab.receiver.leave()
        self._dab = None
        self._power = _RESET
        self._fatal = self._fault == "fatal"
        self._disturbed = self._fault is not None
        self._awake_us = self._clock.us + _AFTER_RESET_US
        self._ready_us = self._settled_us = 0
        self._frame = self._answer = self._reply = self._whole_reply = b""
        self._refused = self._patched = False
        self._loaded: int | None = None  # CRC-32 of what came since LOAD_INIT
        self._commands: Commands = {0x01: (16, self._power_up)}

    def _read_reply(self) -> bytes:
        first = second = 0
        if self._dab:
            self._dab.receiver.catch_up()
            first, second = self._dab.interrupts()
        last = self._power << 6 | self._fatal << 4
        if self._power == _BOOTLOADER and not self._patched:
            second, last = 0x2C, last | 0x09  # junk, as one user saw; these values are invented
        if self._clock.us < self._ready_us or self._fault == "never_ready":
            return bytes((first, second, 0, last))
        return bytes((0x80 | self._refused << 6 | first, second, 0, last)) + self._reply

    def _on_select(self, level: int) -> None:
        command, self._frame = self._frame, b""
        if not level or not command or not command[0]:
            return
        if self._fault in ("no_answer", "never_ready"):
            return
        if self._clock.us < self._ready_us:
            self.violate("command 0x%02X before CTS" % command[0])
            return
        if self._clock.us < self._settled_us:
            self.violate("command 0x%02X within 4 ms of the patch" % command[0])
        self._ready_us = self._clock.us + _BUSY_US.get(command[0], self.command_us)
        try:
            self._refused, self._reply = False, self._execute(command)
        except Refusal as refusal:
            self._refused, self._reply = True, bytes(refusal.args)
        if command[0] != 0x10:
            self._whole_reply = self._reply

    def _execute(self, command: bytes) -> bytes:
        if command[0] not in self._commands:
            raise Refusal(UNKNOWN_COMMAND)
        length, handler = self._commands[command[0]]
        if len(command) < length:
            self.violate("command 0x%02X is too short" % command[0])
            raise Refusal(BAD_ARGUMENT + 1)
        if self._dab:
            self._dab.receiver.catch_up()
        return handler(command)

    def _enter(self, power: int, commands: "Commands") -> None:
        self._power = power
        self._commands = {
            0x08: (2, lambda _: struct.pack("<BBHH", 2, 0, 0, 4684)),
            0x09: (2, lambda _: b"\x02" if self._dab else b"\x00"),
            0x10: (4, self._read_offset),
        }
        self._commands.update(commands)

    def _read_offset(self, command: bytes) -> bytes:
        if command[2] & 3:
            raise Refusal(BAD_ARGUMENT + 2)
        return self._whole_reply[command[2] | command[3] << 8 :]

    def _power_up(self, command: bytes) -> bytes:
        if command[9] != 0x10 or any(command[10:13] + command[14:]):
            self.violate("POWER_UP with wrong fixed bytes")
        if not command[2] & 0x30 or struct.unpack_from("<I", command, 4)[0] != 19_200_000:
            self.violate("POWER_UP does not match the 19.2 MHz crystal")
        if self.crystal and (command[3], command[8]) != tuple(self.crystal):
            self.violate("POWER_UP with another module's crystal bias or trim")
        self._enter(
            _BOOTLOADER,
            {
                0x04: (5, self._host_load),
                0x05: (8, self._flash_load),
                0x06: (2, self._load_init),
                0x07: (2, self._boot),
            },
        )
        return b""

    def _load_init(self, _: bytes) -> bytes:
        if self._loaded and not self._patched:
            raise Refusal(_BAD_PATCH)
        self._loaded = 0
        return b""

    def _load(self, data: bytes) -> bytes:
        if self._loaded is None:
            self.violate("loading without LOAD_INIT")
            raise Refusal(_BAD_BOOT_MODE)
        self._loaded = crc32(data, self._loaded)
        if self._loaded == crc32(stand_in_images()[0]):
            self._patched, self._loaded = True, None
            self._settled_us = self._ready_us + _AFTER_PATCH_US
        return b""

    def _host_load(self, command: bytes) -> bytes:
        if len(command) > 4100 or any(command[1:4]):
            self.violate("HOST_LOAD of over 4096 bytes, or with a wrong header")
        return self._load(command[4:])

    def _flash_load(self, command: bytes) -> bytes:
        if not self._patched:  # every documented sequence loads a patch from the host first
            raise Refusal(_BAD_PATCH)
        if command[1] == 0x10:  # sets the flash clock
            return b""
        address = struct.unpack_from("<I", command, 4)[0]
        if len(command) != 12 or address not in self.flash:
            raise Refusal(_BAD_NVM)
        return self._load(self.flash[address])

    def _boot(self, _: bytes) -> bytes:
        if not self._patched or self._loaded != crc32(stand_in_images()[1]):
            raise Refusal(_BAD_BOOT_MODE)
        self._dab = DabFirmware(self, self._clock)
        self._enter(_APPLICATION, self._dab.commands)
        return b""
