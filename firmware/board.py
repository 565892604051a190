"""The pins and peripherals of an ESP32. This is the only module that touches `machine`.

The values below are the map `wroom`. `bongsu deploy --board` replaces them through board.txt.
"""

import gc
import select
import sys
import time

import machine
from machine import Pin
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

I2C_SDA = 21
I2C_SCL = 22
FM_RESET = 4
SPI_SCK = 18
SPI_MISO = 19
SPI_MOSI = 23
DAB_SELECT = 5
DAB_RESET = 27
BUTTON_POWER = 33
BUTTON_DOWN = 34
BUTTON_UP = 36
BUTTON_OK = 39
ALERT_LED = 2
TEST_LED = 13
STATUS_LED = 15  # lit when low
AMPLIFIER = 26
AUDIO_SELECT = 14  # low for the Si4703, high for the Si468x
BUZZER = 25
RELAY = 32
FEED_TX = 17
FEED_RX = 16
SUPPLY_SENSE = 35
SUPPLY = 0  # what that pin senses
DAB_PROFILE: dict = {}

BOOT_LOOP_RESTARTS = const(3)  # so many in the note make a boot loop

_MAINS = const(1)
_MAINS_AND_BATTERY = const(2)
# The sensing circuit halves the cell's voltage, and with mains it halves that again.
_MAINS_BELOW_MV = const(1200)
_ENOENT = const(2)

# `reset_cause` cannot tell these from a reset that was asked for, or from power-on.
_UNEXPLAINED = "panic or brownout"

_COLLECT_AFTER_BYTES = const(6144)
_WATCHDOG_MS = const(30_000)
_WATCHDOG_AT_REPL_MS = const(1_800_000)


def _read_wiring() -> bool:
    """Returns whether the wiring is known. The host writes the file, and has checked it."""
    import json
    from binascii import crc32

    try:
        with open("board.txt", "rb") as file:
            header, body = file.readline(32), file.read(1024)
    except OSError as error:
        return error.args[0] == _ENOENT
    if header != b"bongsu-board 1 %08x\n" % crc32(body):
        return False
    globals().update(json.loads(body)["firmware"])
    return True


# If not, any pin might be the relay. So none is driven, and the pull-downs hold the outputs off.
_known = _read_wiring()
del _read_wiring


def make_safe() -> None:
    if _known:
        for number in AMPLIFIER, BUZZER, RELAY, ALERT_LED, TEST_LED:
            Pin(number, Pin.OUT, value=0)
        Pin(STATUS_LED, Pin.OPEN_DRAIN, value=1)


class Board:
    dab_profile = DAB_PROFILE  # keyword arguments for `si468x.boot.boot`

    def __init__(self) -> None:
        while not _known:
            sys.stdout.buffer.write(
                b"OFF DUTY: board.txt is damaged. Run bongsu deploy --board\r\n"
            )
            time.sleep_ms(5000)
        machine.freq(240_000_000)
        # Left until the heap is full, the collector finds lasting objects strewn all over it.
        gc.threshold(_COLLECT_AFTER_BYTES)
        self.amplifier = Pin(AMPLIFIER, Pin.OUT, value=0)
        self.audio_select = Pin(AUDIO_SELECT, Pin.OUT, value=0)
        self.relay = Pin(RELAY, Pin.OUT, value=0)
        self.alert_led = Pin(ALERT_LED, Pin.OUT, value=0)
        self.test_led = Pin(TEST_LED, Pin.OUT, value=0)
        # Open drain, since it may share GPIO0 with the BOOT button.
        self.status_led = Pin(STATUS_LED, Pin.OPEN_DRAIN, value=1)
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
        self._timer: machine.Timer | None = None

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
        self.i2c = machine.I2C(0, scl=scl, sda=sda, freq=400_000)
        return self.i2c

    def open_dab(self) -> tuple[machine.SPI, Pin, Pin]:
        """The Si468x's bus, select and reset."""
        miso = Pin(SPI_MISO, Pin.IN, Pin.PULL_UP)  # without a chip, it would float
        bus = machine.SPI(2, 8_000_000, sck=Pin(SPI_SCK), mosi=Pin(SPI_MOSI), miso=miso)
        return bus, Pin(DAB_SELECT, Pin.OUT, value=1), Pin(DAB_RESET, Pin.OUT, value=0)

    def tone(self, hertz: int) -> None:
        """Sound the buzzer; 0 is silence."""
        if hertz:
            self._buzzer.freq(hertz)
        self._buzzer.duty_u16(32_768 if hertz else 0)

    def read_supply(self) -> tuple[bool | None, int | None]:
        """Whether there is mains, and the battery's millivolts. None for what is not fitted."""
        if SUPPLY < _MAINS:
            return None, None
        pin_mv = machine.ADC(Pin(SUPPLY_SENSE), atten=machine.ADC.ATTN_11DB).read_uv() // 1000
        mains = pin_mv < _MAINS_BELOW_MV
        return mains, pin_mv * (4 if mains else 2) if SUPPLY == _MAINS_AND_BATTERY else None

    def start_timer(self, period_ms: int, callback: "Callable[[machine.Timer], None]") -> None:
        self._timer = machine.Timer(0)
        self._timer.init(mode=machine.Timer.PERIODIC, period=period_ms, callback=callback)

    def rest_outputs(self) -> None:
        """As `make_safe`, which would take the buzzer's pin away from its PWM. Ends the timer."""
        if self._timer:
            self._timer.deinit()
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
        self.rest_outputs()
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
