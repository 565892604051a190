"""The ESP32 itself: stands in for the `machine` module, and refuses what the chip would."""

from bongsu.simboard.buses import I2CBus, SPIBus, Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.serial_lines import FeedUart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FLASH_PINS = range(6, 12)
_PSRAM_PINS = (16, 17)
_NO_SUCH_PINS = (20, 24, 28, 29, 30, 31, 37, 38)  # not in the chip, or not led out of the module
_INPUT_ONLY = range(34, 40)
_ADC1_PINS = range(32, 40)
_LEAST_I2C_TIMEOUT_US = 20_000  # two ticks of FreeRTOS: a single one may pass at once


class Restart(BaseException):
    """Ends the running firmware. No `except Exception` can catch it."""


class Esp32:
    PWRON_RESET, HARD_RESET, WDT_RESET = 1, 2, 3

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._wires: dict[int, Wire] = {}
        self.psram = False
        self.Pin = _PinFactory(self)
        self.ADC = _AdcFactory()
        self.i2c: I2CBus | None = None
        self.spi = SPIBus(clock)
        self.uart = FeedUart(clock, 0)
        self.wired: dict[str, tuple] = {}  # by peripheral, the wires that its part is on
        self.buzzer = _Pwm()
        self.cause = self.PWRON_RESET
        self.watchdog_due_ms = self._watchdog_ms = 0
        self._rtc_memory = b""

    def wire(self, number: int) -> Wire:
        if number in _FLASH_PINS or number in _NO_SUCH_PINS or not 0 <= number < 40:
            raise ValueError("invalid pin")
        if self.psram and number in _PSRAM_PINS:
            raise ValueError("GPIO %d belongs to the PSRAM" % number)
        return self._wires.setdefault(number, Wire())

    def let_go(self) -> None:
        """What a reset does to the pins and peripherals."""
        for number in sorted(self._wires):
            self._wires[number].pulled_up = False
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

    def I2C(self, unit: int, scl: "Pin", sda: "Pin", freq: int, timeout: int = 50_000) -> I2CBus:
        if timeout < _LEAST_I2C_TIMEOUT_US:
            raise ValueError("an I2C timeout under 20 ms fails sound transfers at random")
        if not self.i2c or (scl.wire, sda.wire) != (self.i2c.scl, self.i2c.sda) or freq > 400_000:
            raise ValueError("no such bus on this board")
        scl.wire.drive(None)
        sda.wire.drive(None)
        self.i2c.frequency, self.i2c.timeout_us, self.i2c.attached = freq, timeout, True
        return self.i2c

    def SPI(self, unit: int, baudrate: int, sck: "Pin", mosi: "Pin", miso: "Pin") -> SPIBus:
        if baudrate > 10_000_000:
            raise ValueError("too fast for the Si468x")
        self._check_wires("SPI", sck.wire, mosi.wire, miso.wire)
        self.spi.baudrate, self.spi.miso = baudrate, miso.wire
        return self.spi

    def UART(self, unit: int, baudrate: int, rxbuf: int = 256, **options: int) -> FeedUart:
        if baudrate != 115_200 or options.get("timeout"):
            raise ValueError("the feed link is 115200 baud, and must not block")
        self._check_wires("UART", self.wire(options["tx"]), self.wire(options["rx"]))
        self.uart.arrive()
        self.uart.capacity = rxbuf
        return self.uart

    def PWM(self, pin: "Pin", freq: int, duty_u16: int) -> "_Pwm":
        self._check_wires("PWM", pin.wire)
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

    def driven_pins(self) -> list[int]:
        return sorted(number for number in self._wires if self._wires[number].driven is not None)

    def _check_wires(self, peripheral: str, *wires: Wire) -> None:
        if self.wired.get(peripheral, wires) != wires:
            raise ValueError("%s is on other pins of this board" % peripheral)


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
        self._chip, self.number = chip, number
        self._mode = self.IN
        self.wire = chip.wire(number)

    def init(self, mode: int, pull: int = 0, value: int = 0) -> None:
        if self.number in _INPUT_ONLY and (mode != self.IN or pull):
            raise ValueError("pin can only be input, and has no pull resistor")
        if self.number == 0 and mode == self.OUT:
            raise ValueError("the BOOT button would short GPIO0: use open drain")
        bus = self._chip.i2c
        if bus and self.wire in (bus.sda, bus.scl):
            bus.attached = False
        if self.wire is self._chip.buzzer.wire:
            self._chip.buzzer.wire = None
        self._mode = mode
        self.wire.pulled_up = pull == self.PULL_UP
        self.wire.drive(None if mode == self.IN else value)

    def __call__(self, level: "Any" = None) -> int:
        if level is not None and self._mode == self.IN:
            raise AssertionError("GPIO %d is driven, but is no output" % self.number)
        return self.wire.value(level)


class _AdcFactory:
    ATTN_11DB = 3

    def __call__(self, pin: Pin, atten: int = 0) -> "_Adc":
        if pin.number not in _ADC1_PINS or atten != self.ATTN_11DB:
            raise ValueError("only ADC1 at 11 dB can read this board's supply")
        return _Adc(pin.wire)


class _Adc:
    def __init__(self, wire: Wire) -> None:
        self._wire = wire

    def read_uv(self) -> int:
        """At 11 dB it is blind below about 0.14 V and above 3.1 V."""
        return max(142, min(3100, self._wire.millivolts)) * 1000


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
