"""The ESP32 itself: stands in for the `machine` module, and refuses what the chip would."""

from bongsu.simboard.buses import I2CBus, SPIBus, Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.serial_lines import FeedUart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FLASH_PINS = range(6, 12)
_INPUT_ONLY = range(34, 40)


class Restart(BaseException):
    """Ends the running firmware. No `except Exception` can catch it."""


class Esp32:
    PWRON_RESET, HARD_RESET, WDT_RESET = 1, 2, 3

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._wires: dict[int, Wire] = {}
        self.Pin = _PinFactory(self)
        self.i2c: I2CBus | None = None
        self.spi = SPIBus(clock)
        self.uart = FeedUart(clock, 0)
        self.buzzer = _Pwm()
        self.cause = self.PWRON_RESET
        self.watchdog_due_ms = self._watchdog_ms = 0
        self._rtc_memory = b""

    def wire(self, number: int) -> Wire:
        if number in _FLASH_PINS or not 0 <= number < 40:
            raise ValueError("invalid pin")
        return self._wires.setdefault(number, Wire())

    def let_go(self) -> None:
        """What a reset does to the pins and peripherals."""
        for number in sorted(self._wires):
            self._wires[number].drive(None)
        self.buzzer.deinit()
        self.watchdog_due_ms = self.uart.capacity = 0
        self.uart.received = b""
        if self.cause == self.PWRON_RESET:
            self._rtc_memory = b""

    def freq(self, hertz: int) -> None:
        if hertz not in (80_000_000, 160_000_000, 240_000_000):
            raise ValueError("frequency")

    def reset(self) -> None:
        self.cause = self.HARD_RESET
        raise Restart

    def reset_cause(self) -> int:
        return self.cause

    def I2C(self, unit: int, scl: "Pin", sda: "Pin", freq: int, timeout: int) -> I2CBus:
        if not self.i2c or (scl.wire, sda.wire) != (self.i2c.scl, self.i2c.sda) or freq > 400_000:
            raise ValueError("no such bus on this board")
        scl.wire.drive(None)
        sda.wire.drive(None)
        self.i2c.frequency, self.i2c.attached = freq, True
        return self.i2c

    def SPI(self, unit: int, baudrate: int, sck: "Pin", mosi: "Pin", miso: "Pin") -> SPIBus:
        if baudrate > 10_000_000:
            raise ValueError("too fast for the Si468x")
        self.spi.baudrate = baudrate
        return self.spi

    def UART(self, unit: int, baudrate: int, rxbuf: int = 256, **options: int) -> FeedUart:
        if baudrate != 115_200 or options.get("timeout"):
            raise ValueError("the feed link is 115200 baud, and must not block")
        self.uart.arrive()
        self.uart.capacity = rxbuf
        return self.uart

    def PWM(self, pin: "Pin", freq: int, duty_u16: int) -> "_Pwm":
        self.buzzer.wire = pin.wire
        self.buzzer.freq(freq)
        self.buzzer.duty_u16(duty_u16)
        return self.buzzer

    def WDT(self, timeout: int) -> "Esp32":
        self._watchdog_ms = timeout
        self.feed()
        return self

    def feed(self) -> None:
        self.watchdog_due_ms = self._clock.ms + self._watchdog_ms

    def RTC(self) -> "Esp32":
        return self

    def memory(self, data: bytes | None = None) -> bytes:
        if data is not None:
            if len(data) > 2048:
                raise ValueError("buffer too long")
            self._rtc_memory = bytes(data)
        return self._rtc_memory


class _Modes:
    IN, PULL_UP, OUT, OPEN_DRAIN = 1, 2, 3, 7


class _PinFactory(_Modes):
    def __init__(self, chip: Esp32) -> None:
        self._chip = chip

    def __call__(self, number: int, *arguments: int, **options: int) -> "Pin":
        pin = Pin(self._chip, number)
        if arguments:
            pin.init(*arguments, **options)
        return pin


class Pin(_Modes):
    def __init__(self, chip: Esp32, number: int) -> None:
        self._chip, self._number = chip, number
        self._mode = self.IN
        self.wire = chip.wire(number)

    def init(self, mode: int, pull: int = 0, value: int = 0) -> None:
        if self._number in _INPUT_ONLY and (mode != self.IN or pull):
            raise ValueError("pin can only be input, and has no pull resistor")
        bus = self._chip.i2c
        if bus and self.wire in (bus.sda, bus.scl):
            bus.attached = False
        if self.wire is self._chip.buzzer.wire:
            self._chip.buzzer.wire = None
        self._mode = mode
        self.wire.drive(None if mode == self.IN else value)

    def __call__(self, level: "Any" = None) -> int:
        if level is not None and self._mode == self.IN:
            raise AssertionError("GPIO %d is driven, but is no output" % self._number)
        return self.wire.value(level)


class _Pwm:
    def __init__(self) -> None:
        self._frequency = self._duty = 0
        self.wire: Wire | None = None  # lost when the pin is set up as a GPIO again

    @property
    def hertz(self) -> int:
        return self._frequency if self._duty and self.wire else 0

    def freq(self, hertz: int) -> None:
        if hertz < 1:
            raise ValueError("frequency must be from 1Hz to 40MHz")
        self._frequency = hertz

    def duty_u16(self, duty: int) -> None:
        self._duty = duty

    def deinit(self) -> None:
        self._duty = 0
