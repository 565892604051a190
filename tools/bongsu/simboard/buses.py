"""Wires, I2C and SPI: what joins the firmware's pins to the chip models.

A transfer takes its true time on the clock. What a real chip would not tolerate, but would
not report either, a model records in its `violations` list.
"""

from bongsu.simboard.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ENODEV = 19
_ETIMEDOUT = 116


class Wire:
    """One GPIO line. Serves a driver directly as its `Pin`."""

    def __init__(self, resting: int = 0) -> None:
        self.resting = resting  # what its pull resistor gives
        self.driven: int | None = None  # by the ESP32
        self.held_low = False  # by a button or a chip
        self.pulled_up = False  # inside the ESP32
        self.millivolts = 1500  # for the ADC; an open pin shows anything
        self.watchers: list[Callable[[int], None]] = []

    def value(self, level: int | None = None) -> int:
        if level is not None:
            self.drive(1 if level else 0)
        if self.held_low:
            return 0
        return self.resting if self.driven is None else self.driven

    __call__ = value

    def drive(self, level: int | None) -> None:
        before = self.value()
        self.driven = level
        if self.value() != before:
            for watcher in self.watchers:
                watcher(1 - before)


class I2CBus:
    """Devices have `answers()`, `read(count)` and `write(data)`."""

    def __init__(self, clock: Clock, sda: Wire, scl: Wire) -> None:
        self._clock = clock
        self.sda, self.scl = sda, scl
        self.devices: dict[int, Any] = {}
        self.frequency, self.timeout_us = 400_000, 50_000
        self.attached = False  # whether the I2C peripheral has the pins
        self.on_traffic: Callable[[], None] | None = None
        self._pulses_to_free: int | None = 0
        scl.watchers.append(self._on_clock_edge)

    def jam(self, pulses: int | None) -> None:
        """A device holds SDA low until it has seen so many clock pulses; None is for good."""
        self._pulses_to_free = pulses
        self.sda.held_low = pulses != 0

    def _on_clock_edge(self, level: int) -> None:
        if level and self._pulses_to_free:
            self.jam(self._pulses_to_free - 1)

    def _address(self, address: int, count: int) -> "Any":
        if self.sda.held_low or not self.attached:
            self._clock.sleep_us(self.timeout_us)
            raise OSError(_ETIMEDOUT)
        if self.on_traffic:
            self.on_traffic()
        device = self.devices.get(address)
        present = device is not None and device.answers()
        self._clock.sleep_us((1 + (count if present else 0)) * 9_000_000 // self.frequency)
        if not present:
            raise OSError(_ENODEV)
        return device

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        buffer[:] = self._address(address, len(buffer)).read(len(buffer))

    def writeto(self, address: int, data: bytes) -> int:
        self._address(address, len(data)).write(bytes(data))
        return len(data)


class SPIBus:
    """The device has `transfer(data)`, which returns as many bytes. It watches its own select."""

    def __init__(self, clock: Clock, device: "Any" = None, baudrate: int = 10_000_000) -> None:
        self._clock = clock
        self.device = device
        self.baudrate = baudrate
        self.miso = Wire()
        self.noise = 1  # the state of the generator for a floating MISO

    def _transfer(self, data: bytes) -> bytes:
        self._clock.sleep_us(len(data) * 8_000_000 // self.baudrate + 1)
        if self.device:
            return self.device.transfer(data)
        return bytes(0xFF if self.miso.pulled_up else self._pick_up() for _ in data)

    def _pick_up(self) -> int:
        self.noise = self.noise * 75 % 65537
        return self.noise >> 4 & 0xFF

    def write(self, data: bytes) -> None:
        self._transfer(bytes(data))

    def readinto(self, buffer: bytearray, write: int = 0) -> None:
        buffer[:] = self._transfer(bytes((write,)) * len(buffer))
