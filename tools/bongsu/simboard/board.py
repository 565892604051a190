"""The simulated board: wires the chips to the pins that firmware.board names, and probes them.

It is built once, as board.txt on its flash says. A later change to that file moves no wire.
"""

import json

from bongsu.simboard import si4703, ssd1306
from bongsu.simboard.buses import I2CBus
from bongsu.simboard.clock import Clock
from bongsu.simboard.esp32 import Esp32
from bongsu.simboard.flash import Flash
from bongsu.simboard.fm_air import Station
from bongsu.simboard.serial_lines import ConsolePort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BUTTONS = ("power", "down", "up", "ok")
_SUPPLIES = ("none", "mains", "battery")


class SimulatedBoard:
    """`pins` is firmware.board. `options`: screen (bool), dab (arguments of Si468xModel)."""

    def __init__(self, clock: Clock, esp32: Esp32, pins: "Any", options: dict) -> None:
        self.clock, self.esp32 = clock, esp32
        esp32.psram = _has_psram()
        wire = esp32.wire
        esp32.wired = {
            "SPI": (wire(pins.SPI_SCK), wire(pins.SPI_MOSI), wire(pins.SPI_MISO)),
            "UART": (wire(pins.FEED_TX), wire(pins.FEED_RX)),
            "PWM": (wire(pins.BUZZER),),
        }
        self._supply_gpio, self._senses = pins.SUPPLY_SENSE, _SUPPLIES[pins.SUPPLY]
        self.set_supply(True, 4100)
        self.buttons = {name: wire(getattr(pins, "BUTTON_" + name.upper())) for name in BUTTONS}
        pulled_up = [pins.I2C_SDA, pins.I2C_SCL, pins.DAB_SELECT, pins.STATUS_LED]
        for each in [wire(number) for number in pulled_up] + list(self.buttons.values()):
            each.resting = 1
        self._amplifier, self._audio_select = wire(pins.AMPLIFIER), wire(pins.AUDIO_SELECT)
        self._relay, self._test_led = wire(pins.RELAY), wire(pins.TEST_LED)
        self._alert_led, self._status_led = wire(pins.ALERT_LED), wire(pins.STATUS_LED)

        self.stations: dict[int, Station] = {}
        self.i2c = esp32.i2c = I2CBus(clock, wire(pins.I2C_SDA), wire(pins.I2C_SCL))
        self.fm = si4703.Si4703Model(clock, self.i2c, wire(pins.FM_RESET), self.stations)
        self.screen = ssd1306.Ssd1306Model()
        self.screen.fault = None if options.get("screen", True) else "no_answer"
        self.i2c.devices.update({si4703.ADDRESS: self.fm, ssd1306.ADDRESS: self.screen})
        self.dab: Any = None
        if options.get("dab") is not None:
            from bongsu.simboard.si468x import Si468xModel

            select, reset = wire(pins.DAB_SELECT), wire(pins.DAB_RESET)
            self.dab = esp32.spi.device = Si468xModel(clock, select, reset, **options["dab"])
        self.console = ConsolePort(clock)
        self.flash = Flash()

    def set_supply(self, mains: bool, battery_mv: int) -> None:
        """The divider of the schematic's supply sheet. Without a cell, it hangs on 3.3 V."""
        if self._senses != "none":
            top_mv = battery_mv if self._senses == "battery" else 3300
            self.esp32.wire(self._supply_gpio).millivolts = top_mv // (4 if mains else 2)

    def speaker_hertz(self) -> int:
        """The siren joins the audio after the switch, so only the amplifier can keep it out."""
        return self.esp32.buzzer.hertz if self._amplifier.value() else 0

    def outputs(self) -> tuple:
        """Power, source, volume, relay and test LED, from the pins and the chips' registers."""
        power = self._amplifier.value()
        source: Any
        if self._audio_select.value() and self.dab:
            # The Si468x counts down from 63 in 1 dB steps, the Si4703 from 15 in steps of 2.
            source, muted = self.dab.playing, self.dab.muted
            volume = max(0, 15 - (63 - self.dab.volume) // 2)
        else:
            source, muted, volume = self.fm.khz, self.fm.muted, self.fm.volume
        volume = 0 if power and muted else volume
        return power, source, volume, self._relay.value(), self._test_led.value()

    def lamps(self) -> dict[str, bool]:
        return {
            "alert_led": bool(self._alert_led.value()),
            "status_led": not self._status_led.value(),
        }

    def violations(self) -> list[str]:
        return (
            self.fm.violations + self.screen.violations + (self.dab.violations if self.dab else [])
        )


def _has_psram() -> bool:
    try:
        with open("board.txt", "rb") as file:
            return json.loads(file.readlines()[1])["psram"]
    except (OSError, ValueError, LookupError):
        return False


def describe_outputs(outputs: tuple) -> dict:
    power, source, volume, relay, test_led = outputs
    if isinstance(source, int):
        name = "fm:%d.%d" % (source // 1000, source // 100 % 10)
    else:
        name = "dab:%s:%04X" % (_channel(source[0]), source[1]) if source else "dab:none"
    return {
        "power": bool(power),
        "source": name,
        "volume": volume,
        "relay": bool(relay),
        "test_led": bool(test_led),
    }


def _channel(khz: int) -> str:
    """The Korean name, such as 12B; elsewhere the frequency."""
    row, rest = divmod(khz - 175_280, 6000)
    return "%d%s" % (7 + row, "ABC"[rest // 1728]) if rest in (0, 1728, 3456) else str(khz)
