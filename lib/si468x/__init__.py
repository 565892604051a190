"""Si4684, Si4685, Si4688 and Si4689 in DAB mode, over SPI (mode 0, at most 10 MHz).

This module is what a receiver needs all day. The package's other modules hold the rest,
and may be dropped from memory after use. One task owns the chip.
After a Si468xError of any kind but "refused", boot it again.
"""

import asyncio
import struct
import time

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8 = Any

# Flags from poll(): status byte 0, and status byte 1 above it
DATA = const(0x0010)
EVENT = const(0x2000)
FIBS = const(0x4000)

_CTS = const(0x80)
_ERR_CMD = const(0x40)
_STCINT = const(0x01)
_GET_SERVICE_DATA = b"\x84\x01"
_GET_FIC_DATA = b"\xba\x01"  # the argument is a guess: elsewhere, bit 0 acknowledges

_CTS_LIMIT_MS = const(1000)
_SPIN_STEPS = const(8)
_SPIN_STEP_US = const(100)
_REPLY_SIZE = const(464)  # 12 FIBs, and 80 bytes for whatever surrounds them
_WIDEST_STRIDE = const(38)


class Si468xError(OSError):
    """The message starts with the `kind`: "no chip", "no image", "bad image", "timeout",
    "fatal status", "reset by itself" or "refused"."""

    @property
    def kind(self) -> str:
        return str(self).split(":")[0]


@micropython.viper
def _sift(data: ptr8, at: int, step: int) -> int:
    """Check the CRC of the 32-byte window at every `step` bytes from `at` on.

    With a step of 1, return the place of the first good window, or 0. With any other,
    move the good ones to the front, and return their length.
    """
    kept = 0
    while at <= _REPLY_SIZE - 32:
        if data[at]:  # no FIG starts with a zero, and the unused part of a reply is all zeros
            crc = 0xFFFF
            index = at
            while index < at + 32:
                byte = crc >> 8 ^ data[index]
                byte ^= byte >> 4
                crc = (crc << 8 ^ byte << 12 ^ byte << 5 ^ byte) & 0xFFFF
                index += 1
            if crc == 0x1D0F:  # the remainder over data and check word together
                if step == 1:
                    return at
                index = at
                while index < at + 32:
                    data[kept] = data[index]
                    kept += 1
                    index += 1
        at += step
    return kept


class Si468x:
    def __init__(self, spi: "Any", select: "Any", reset: "Any") -> None:
        self.spi, self.select, self.reset = spi, select, reset
        self.fibs = bytearray(_REPLY_SIZE)  # valid until the next read_fibs or read_data
        self.raw = bytearray(80)  # how the last reply to either of them began
        self.status = bytearray(5)  # the four status bytes and the error code
        self.lost = 0  # packets that overflowed or were damaged, and replies never collected
        self.awaited: bytes | None = None  # a request whose reply outlasted the spin
        self.busy_since: Any = None
        self._first, self._stride = 4, 32  # where the FIBs of a reply were last found
        self._witness = 0

    def write(self, frame: "bytes | bytearray | memoryview") -> None:
        self.select(0)
        self.spi.write(frame)
        self.select(1)

    def read(self, reply: bytearray) -> bytearray:
        """Fill `reply` from the first status byte on. Reading consumes nothing."""
        self.select(0)
        self.spi.write(b"\0")
        self.spi.readinto(reply)
        self.select(1)
        return reply

    def poll(self) -> int:
        """Check the chip's health and return its flags. Allocates nothing."""
        status = self.read(self.status)
        if status[3] & 0xDF != 0xC0:
            if status[0] == status[3] and status[0] in (0, 0xFF):
                raise Si468xError("no chip")
            if status[3] < 0xC0:
                raise Si468xError("reset by itself")
            raise Si468xError("fatal status: 0x%02X" % status[3])
        if status[0] & _CTS:
            self.busy_since = None
        elif self.busy_since is None:
            self.busy_since = time.ticks_ms()
        elif time.ticks_diff(time.ticks_ms(), self.busy_since) > _CTS_LIMIT_MS:
            raise Si468xError("timeout: never ready")
        if self.awaited:
            return status[0] | status[1] << 8 | (FIBS if self.awaited is _GET_FIC_DATA else DATA)
        return status[0] | status[1] << 8

    def _fetch(self, request: bytes) -> bool:
        """Get a reply into `fibs` without awaiting. A late one is left for the next call."""
        if self.awaited is not request:
            if not self.poll() & _CTS:
                return False
            self._send(request)
            self.awaited = request
        for _ in range(_SPIN_STEPS):
            time.sleep_us(_SPIN_STEP_US)
            if self.poll() & _CTS:
                self.awaited = None
                self.read(self.fibs)
                return not self.read(self.raw)[0] & _ERR_CMD
        return False

    def _send(self, frame: bytes) -> None:
        if self.awaited:
            self.awaited = None
            self.lost += 1
        self.write(frame)

    def read_fibs(self) -> int:
        """Leave the next good FIBs at the front of `fibs`, and return their length.

        The reply's layout is unknown, so the CRC finds it. One window in 65536 passes by
        chance, so a new layout needs two witnesses: neighbours, or one place twice running.
        Allocates nothing.
        """
        if not self._fetch(_GET_FIC_DATA):
            return 0
        data = self.fibs
        length = _sift(data, self._first, self._stride)
        if length > 64:  # a wrong stride can hit two FIBs, but not three
            return length
        if length:
            self.read(data)  # undo the packing
        first = _sift(data, 4, 1)
        stride = _sift(data, first + 32, 1) - first
        if 0 < stride <= _WIDEST_STRIDE:
            self._stride, self._witness = stride, first
        if first and first == self._witness:
            self._first = (first - 4) % self._stride + 4
        self._witness = first
        return _sift(data, self._first, self._stride)

    def read_data(self) -> bytes | None:
        """The payload of the next packet of a data service, if there is a sound one."""
        if self._fetch(_GET_SERVICE_DATA):
            reply = self.fibs
            end = 24 + reply[18] + (reply[19] << 8)
            damaged = reply[6] == 4 or end > _REPLY_SIZE
            self.lost += damaged or reply[4] >> 1 & 1
            if end > 24 and reply[7] < 0x40 and not damaged:  # not PAD or a dynamic label
                return bytes(reply[24:end])
        return None

    async def command(self, frame: bytes, length: int = 4) -> bytearray:
        """Send a command, and return `length` bytes of its reply, the status included."""
        while not self.poll() & _CTS:
            await asyncio.sleep_ms(1)
        self._send(frame)
        while not self.poll() & _CTS:
            await asyncio.sleep_ms(1)
        if self.status[0] & _ERR_CMD:
            raise Si468xError("refused: command 0x%02X, code 0x%02X" % (frame[0], self.status[4]))
        return self.read(bytearray(length))

    async def attempt(self, frame: bytes, length: int = 4) -> bytearray | None:
        """As `command`, but a refusal gives None and leaves its code in `status[4]`."""
        try:
            return await self.command(frame, length)
        except Si468xError as error:
            if error.kind != "refused":
                raise
        return None

    async def set_property(self, key: int, value: int) -> None:
        await self.command(struct.pack("<HHH", 0x13, key, value))

    async def set_volume(self, level: int, muted: bool = False) -> None:
        """From 0 (silent) to 63, in steps of 1 dB."""
        await self.set_property(0x0300, max(0, min(63, level)))
        await self.set_property(0x0301, 3 * muted)

    async def tune(self, khz: int) -> bool:
        """Returns whether an ensemble is there. Services must be started afresh."""
        await self.command(struct.pack("<II", 0x01B8, khz))  # a frequency table of one
        await self.command(b"\xb0\0\0\0\0\0")
        for _ in range(175):  # 3.5 s: the chip's own limits for acquisition and sync, and more
            await asyncio.sleep_ms(20)
            if self.poll() & _STCINT:
                return (await self.signal())[0]
        raise Si468xError("timeout: tuning")

    async def signal(self) -> tuple[bool, int, int, int]:
        """Whether it is locked, RSSI in dBuV, SNR in dB, and FIC quality from 0 to 100."""
        reply = await self.command(b"\xb2\x01", 9)
        return reply[5] & 5 == 5, (reply[6] ^ 0x80) - 0x80, reply[7], reply[8]

    async def start(self, service: int, component: int) -> bool:
        """Start a service; audio replaces audio. False if the chip refuses for 1.2 s."""
        for _ in range(60):
            if await self.attempt(struct.pack("<III", 0x81, service, component)):
                return True
            await asyncio.sleep_ms(20)
        return False

    async def stop(self, service: int, component: int) -> None:
        await self.attempt(struct.pack("<III", 0x82, service, component))
