"""Si4703 FM tuner with RDS, on I2C with a 32.768 kHz crystal.

Follows the Si4702/03-C19 data sheet Rev 1.1 (DS), AN230 Rev 0.61 and AN243. Every failure is
an OSError. One task should own the tuner, and nothing may use the bus while `quiet` is set.
"""

import asyncio
import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import I2C, Pin

LOWEST_KHZ = const(87_500)
HIGHEST_KHZ = const(108_000)

_ADDRESS = const(0x10)
_STEP_KHZ = const(100)
_SEEK_RSSI = const(25)  # dBuV, AN230 table 23
_GROUP_MS = const(88)

# The chip has no register address: writes start at register 02 and reads at 0A.
# Bytes of the write buffer, and their bits
_POWER_HIGH = const(0)
_UNMUTE = const(0x40)
_VERBOSE_RDS = const(0x08)
_ENABLE = const(0x01)
_CHANNEL_HIGH = const(2)
_TUNE = const(0x80)
_CHANNEL_LOW = const(3)
_VOLUME = const(7)
_SPACE_100_KHZ = const(0x10)
# Bits of the first byte read
_RDS_READY = const(0x80)
_TUNE_COMPLETE = const(0x40)
_AFC_RAILED = const(0x10)


class Si4703:
    """`open_bus` creates the I2C object, which must happen after each reset of the chip."""

    def __init__(
        self, open_bus: "Callable[[], I2C]", reset: "Pin", sda: "Pin", scl: "Pin"
    ) -> None:
        self._open_bus = open_bus
        self._pins = reset, sda, scl
        self._settings = bytearray(10)  # registers 02 to 06
        self._status = bytearray(12)  # 0A to 0F
        self._registers = bytearray(32)
        self._was_ready = self._recounted = True
        self._counted_at = time.ticks_ms()
        self._channel = 0
        self.quiet = False
        self.khz = self.volume = 0
        self.audible = False
        # The last group, and its error levels: two bits a block, A in the top two.
        self.a = self.b = self.c = self.d = self.errors = 0

    async def start(self) -> None:
        """Reset and power up, muted and untuned. Takes 0.6 s."""
        self.khz = self.volume = 0
        self.audible = self.quiet = False
        reset, sda, scl = self._pins
        # DS 4.8: SDIO low at the rising edge of RST selects I2C.
        reset.init(reset.OUT, value=0)
        scl.init(scl.OPEN_DRAIN, value=1)
        sda.init(sda.OPEN_DRAIN, value=0)
        time.sleep_ms(1)
        reset(1)
        time.sleep_ms(1)
        sda(1)
        self.reopen_bus()

        self._read_identity()
        self._bus.writeto(_ADDRESS, bytes(10) + b"\x81\x00")  # start the crystal
        await asyncio.sleep_ms(502)
        self._bus.writeto(_ADDRESS, b"\x00\x01")
        await asyncio.sleep_ms(112)
        device, firmware = self._read_identity()
        if not firmware:
            raise OSError("Si4703 did not power up; check its crystal")
        if device != 9:
            raise OSError("tuner is no Si4703 and may lack RDS")
        # Verbose RDS, 75 us de-emphasis, 87.5 to 108 MHz in steps of 100 kHz
        self._settings[:] = bytes((_VERBOSE_RDS, _ENABLE, 0, 0, 0x10, 0, 0, _SPACE_100_KHZ, 0, 0))
        self._write()

    def reopen_bus(self) -> None:
        self._bus = self._open_bus()

    def set_volume(self, volume: int, audible: bool) -> None:
        """0 to 15, in steps of 2 dB. RDS goes on while the sound is muted."""
        if not 0 <= volume <= 15:
            raise ValueError("volume is 0 to 15")
        self._settings[_POWER_HIGH] = _VERBOSE_RDS | (_UNMUTE if audible else 0)
        self._settings[_VOLUME] = _SPACE_100_KHZ | volume
        self._write()
        self.volume, self.audible = volume, audible

    async def tune(self, khz: int) -> bool:
        """Returns whether there is a station."""
        if not LOWEST_KHZ <= khz <= HIGHEST_KHZ or khz % _STEP_KHZ:
            raise ValueError("frequency is 87.5 to 108.0 MHz")
        self.khz = 0
        if self._settings[_CHANNEL_HIGH]:
            await self._finish_tuning()  # the last attempt failed halfway
        self._channel = (khz - LOWEST_KHZ) // _STEP_KHZ
        self._settings[_CHANNEL_HIGH] = _TUNE
        self._settings[_CHANNEL_LOW] = self._channel
        self._write()
        # DS 4.7.1: with a crystal, any traffic during the 60 ms of tuning can mistune.
        self.quiet = True
        await asyncio.sleep_ms(62)
        self.quiet = False
        await self._wait_for(_TUNE_COMPLETE)
        found = not self._status[0] & _AFC_RAILED and self.rssi >= _SEEK_RSSI
        await self._finish_tuning()
        # Blocks of the old station may linger, so take whatever is there as counted.
        self.poll()
        self.khz = khz
        return found

    async def seek(self, step_khz: int, go_on: "Callable[[], bool]", wrap: bool = True) -> bool:
        """Step to the next station while `go_on()` holds. Finding none, stay at the last step.

        The chip's own seek would need a silent bus for up to 12 s, or its interrupt pin.
        """
        span_khz = HIGHEST_KHZ + _STEP_KHZ - LOWEST_KHZ
        for _ in range(span_khz // abs(step_khz)):
            khz = self.khz + step_khz
            if not go_on() or not (wrap or LOWEST_KHZ <= khz <= HIGHEST_KHZ):
                break
            if await self.tune(LOWEST_KHZ + (khz - LOWEST_KHZ) % span_khz):
                return True
        return False

    def poll(self) -> bool:
        """Whether a new group is in `a`, `b`, `c`, `d` and `errors`. Allocates nothing.

        Call it at least every 40 ms: the chip holds one group, and shows it for no longer.
        """
        status = self._status
        self._bus.readfrom_into(_ADDRESS, status)
        if status[3] != self._channel or status[2] & 3:
            raise OSError("Si4703 lost its channel")
        if not status[0] & _RDS_READY:
            self._was_ready = False
            return False
        b = status[6] << 8 | status[7]
        c = status[8] << 8 | status[9]
        d = status[10] << 8 | status[11]
        now = time.ticks_ms()
        same = self._was_ready and b == self.b and c == self.c and d == self.d
        # RDSR may stay high into the next group, which may be alike. But it has no upper limit,
        # so a group that just stands there is taken for a new one only once.
        if same and (self._recounted or time.ticks_diff(now, self._counted_at) <= _GROUP_MS):
            return False
        self._was_ready, self._recounted = True, same
        self._counted_at = now
        self.a = status[4] << 8 | status[5]
        self.b = b
        self.c = c
        self.d = d
        self.errors = (status[0] & 6) << 5 | status[2] >> 2
        return True

    def check(self) -> None:
        """Raise unless the chip is still set up as we left it. Allocates nothing."""
        registers = self._registers
        self._bus.readfrom_into(_ADDRESS, registers)
        if registers[17] != _ENABLE or registers[16 + _VOLUME] != self._settings[_VOLUME]:
            raise OSError("Si4703 lost its settings")

    @property
    def rssi(self) -> int:
        """In dBuV, as of the last poll."""
        return self._status[1]

    def _write(self) -> None:
        self._bus.writeto(_ADDRESS, self._settings)

    def _read_identity(self) -> tuple[int, int]:
        registers = self._registers
        self._bus.readfrom_into(_ADDRESS, registers)
        if registers[12:14] != b"\x12\x42":  # an RDA5807 answers at this address too
            raise OSError("no Si4703 at I2C address 0x10")
        return (registers[14] << 2 | registers[15] >> 6) & 0x0F, registers[15] & 0x3F

    async def _finish_tuning(self) -> None:
        self._bus.writeto(_ADDRESS, self._settings[:2] + bytes((0, self._channel)))
        self._settings[_CHANNEL_HIGH] = 0
        await asyncio.sleep_ms(2)
        await self._wait_for(0)

    async def _wait_for(self, complete: int) -> None:
        for _ in range(20):
            self._bus.readfrom_into(_ADDRESS, self._status)
            if self._status[0] & _TUNE_COMPLETE == complete:
                return
            await asyncio.sleep_ms(5)
        raise OSError("Si4703 did not finish tuning")
