"""The wiring of an ESP32-WROOM-32. This is the only module that touches `machine`.

To move a signal, change its number here; docs/hardware.md follows from this file.
"""

import gc
import select
import sys
import time

import machine
from machine import Pin
from micropython import const

I2C_SDA = const(21)  # Si4703 and display; 4.7 k pull-up
I2C_SCL = const(22)  # Si4703 and display; 4.7 k pull-up
FM_RESET = const(4)  # Si4703 RST; 10 k pull-down
SPI_SCK = const(18)  # Si468x SCLK
SPI_MISO = const(19)  # Si468x MISO
SPI_MOSI = const(23)  # Si468x MOSI
DAB_SELECT = const(5)  # Si468x SSB; 10 k pull-up
DAB_RESET = const(27)  # Si468x RSTB; 10 k pull-down
BUTTON_POWER = const(33)  # to ground; internal pull-up
BUTTON_DOWN = const(34)  # to ground; external 10 k pull-up
BUTTON_UP = const(36)  # to ground; external 10 k pull-up
BUTTON_OK = const(39)  # to ground; external 10 k pull-up
ALERT_LED = const(2)  # red, to ground
TEST_LED = const(13)  # yellow, to ground
STATUS_LED = const(15)  # green, from 3.3 V: lit when low
AMPLIFIER = const(26)  # high switches it on; 10 k pull-down
AUDIO_SELECT = const(14)  # low for the Si4703, high for the Si468x
BUZZER = const(25)  # passive, through a transistor; 10 k pull-down
RELAY = const(32)  # through a transistor, with a flyback diode; 10 k pull-down
FEED_TX = const(17)  # feed link, 3.3 V
FEED_RX = const(16)  # feed link, 3.3 V

# `reset_cause` cannot tell these from a reset that was asked for, or from power-on.
_UNEXPLAINED = "panic or brownout"

_COLLECT_AFTER_BYTES = const(6144)
_WATCHDOG_MS = const(30_000)
_WATCHDOG_AT_REPL_MS = const(1_800_000)


def make_safe() -> None:
    for number in AMPLIFIER, BUZZER, RELAY, ALERT_LED, TEST_LED:
        Pin(number, Pin.OUT, value=0)
    Pin(STATUS_LED, Pin.OUT, value=1)


class Board:
    def __init__(self) -> None:
        machine.freq(240_000_000)
        # Left until the heap is full, the collector finds lasting objects strewn all over it.
        gc.threshold(_COLLECT_AFTER_BYTES)
        self.amplifier = Pin(AMPLIFIER, Pin.OUT, value=0)
        self.audio_select = Pin(AUDIO_SELECT, Pin.OUT, value=0)
        self.relay = Pin(RELAY, Pin.OUT, value=0)
        self.alert_led = Pin(ALERT_LED, Pin.OUT, value=0)
        self.test_led = Pin(TEST_LED, Pin.OUT, value=0)
        self.status_led = Pin(STATUS_LED, Pin.OUT, value=1)
        self._buzzer = machine.PWM(Pin(BUZZER), freq=1000, duty_u16=0)
        self.buttons = (
            Pin(BUTTON_POWER, Pin.IN, Pin.PULL_UP),
            Pin(BUTTON_DOWN, Pin.IN),
            Pin(BUTTON_UP, Pin.IN),
            Pin(BUTTON_OK, Pin.IN),
        )
        self.fm_pins = Pin(FM_RESET, Pin.OUT, value=0), Pin(I2C_SDA), Pin(I2C_SCL)
        self.i2c: machine.I2C | None = None  # the Si4703 must be reset before the bus opens
        # 4096 bytes hold 0.8 s of FIBs, which outlasts a flash write.
        self.feed = machine.UART(
            2, 115_200, tx=FEED_TX, rx=FEED_RX, rxbuf=4096, txbuf=512, timeout=0
        )
        self.console_in = sys.stdin.buffer
        self.console_out = sys.stdout.buffer
        self.console_poll = select.poll()
        self.console_poll.register(sys.stdin, select.POLLIN)
        self._watchdog: machine.WDT | None = None

    def open_i2c(self) -> machine.I2C:
        """Open the bus, first clocking out any device that was cut off in mid-byte."""
        _, sda, scl = self.fm_pins
        sda.init(Pin.OPEN_DRAIN, value=1)
        scl.init(Pin.OPEN_DRAIN, value=1)
        for _ in range(9):
            if sda():
                break
            for level in 0, 1:
                scl(level)
                time.sleep_us(5)
        if not (sda() and scl()):  # on such a bus, a transfer may block for 100 ms a byte
            self.i2c = None
            raise OSError("the I2C bus is held low")
        self.i2c = machine.I2C(0, scl=scl, sda=sda, freq=400_000, timeout=10_000)
        return self.i2c

    def open_dab(self) -> tuple[machine.SPI, Pin, Pin]:
        """The Si468x's bus, select and reset."""
        bus = machine.SPI(2, 8_000_000, sck=Pin(SPI_SCK), mosi=Pin(SPI_MOSI), miso=Pin(SPI_MISO))
        return bus, Pin(DAB_SELECT, Pin.OUT, value=1), Pin(DAB_RESET, Pin.OUT, value=0)

    def tone(self, hertz: int) -> None:
        """Sound the buzzer; 0 is silence."""
        if hertz:
            self._buzzer.freq(hertz)
        self._buzzer.duty_u16(32_768 if hertz else 0)

    def rest_outputs(self) -> None:
        """As `make_safe`, which would take the buzzer's pin away from its PWM."""
        for pin in self.amplifier, self.relay, self.alert_led, self.test_led:
            pin(0)
        self.status_led(1)
        self.tone(0)

    def feed_watchdog(self) -> None:
        """The first call arms it, for good."""
        if not self._watchdog:
            self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)
        self._watchdog.feed()

    def stand_down(self) -> None:
        """Leave the board to the REPL. If it is forgotten there, it returns to duty by itself."""
        self._buzzer.deinit()
        make_safe()
        write_note(0, "")
        machine.WDT(timeout=_WATCHDOG_AT_REPL_MS)


def read_note() -> tuple[int, str]:
    """What `write_note` left, or the watchdog if that struck unexplained.

    The note outlives a reset but not a power cut, and wears no flash.
    """
    note = bytes(machine.RTC().memory()) or b"\0"
    cause = note[1:].decode()
    if cause in ("", _UNEXPLAINED) and machine.reset_cause() == machine.WDT_RESET:
        cause = "watchdog"
    return note[0], cause


def write_note(restarts: int, cause: str = _UNEXPLAINED) -> None:
    """How many restarts nobody has asked for, and what the next boot is to blame."""
    machine.RTC().memory(bytes((restarts,)) + cause.encode())


def restart(cause: str = "") -> None:
    """Without a cause, the restart was asked for."""
    write_note(read_note()[0], cause)
    machine.reset()
