"""The radio's signals, the maps that come with Bongsu, and what an ESP32's pins can carry."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple


class Signal(NamedTuple):
    """`role` says what the pin must be able to do, and how the line rests during a reset:

    loud    an output that must not stir before boot.py runs; pulled down
    low     an output that nothing pulls up
    high    a line that is pulled up, or that another part may drive high
    sink    an output that only lights a LED from 3.3 V
    input   needs no output driver and no pull resistor of the ESP32's
    analog  needs ADC1
    """

    role: Literal["loud", "low", "high", "sink", "input", "analog"]
    wroom: int
    wrover: int
    purpose: str


SIGNALS = {
    "I2C_SDA": Signal("high", 21, 21, "Si4703 SDIO, display SDA"),
    "I2C_SCL": Signal("high", 22, 22, "Si4703 SCLK, display SCL"),
    "FM_RESET": Signal("low", 4, 4, "Si4703 RST"),
    "SPI_SCK": Signal("high", 18, 18, "Si468x SCLK"),
    "SPI_MISO": Signal("high", 19, 19, "Si468x MISO"),
    "SPI_MOSI": Signal("high", 23, 23, "Si468x MOSI"),
    "DAB_SELECT": Signal("high", 5, 5, "Si468x SSB"),
    "DAB_RESET": Signal("low", 27, 27, "Si468x RSTB"),
    "BUTTON_POWER": Signal("high", 33, 33, "To ground; pulled up inside"),
    "BUTTON_DOWN": Signal("input", 34, 34, "To ground"),
    "BUTTON_UP": Signal("input", 36, 36, "To ground; often labelled VP"),
    "BUTTON_OK": Signal("input", 39, 39, "To ground; often labelled VN"),
    "ALERT_LED": Signal("low", 2, 2, "Red, lit when high"),
    "TEST_LED": Signal("low", 13, 12, "Yellow, lit when high"),
    "STATUS_LED": Signal("sink", 15, 0, "Green, lit when low"),
    "AMPLIFIER": Signal("loud", 26, 26, "High switches it on"),
    "AUDIO_SELECT": Signal("low", 14, 14, "Low for the Si4703, high for the Si468x"),
    "BUZZER": Signal("loud", 25, 25, "The siren, to piezo and amplifier"),
    "RELAY": Signal("loud", 32, 32, "High closes it"),
    "FEED_TX": Signal("high", 17, 15, "Feed link, to the adapter's RX"),
    "FEED_RX": Signal("input", 16, 13, "Feed link, from the adapter's TX"),
    "SUPPLY_SENSE": Signal("analog", 35, 35, "Mains and battery; read only with `--supply`"),
}
MAPS = {
    "wroom": {name: signal.wroom for name, signal in SIGNALS.items()},
    "wrover": {name: signal.wrover for name, signal in SIGNALS.items()},
}
PSRAM_PINS = frozenset((16, 17))

_USABLE = {0, 2, 4, 5, *range(12, 20), 21, 22, 23, 25, 26, 27, *range(32, 37), 39}
_RULES = (  # pins, the roles that may not have them, and why
    ({0}, "loud low high input", "starts the bootloader if low at reset"),
    ({2}, "high sink input", "stops flashing if high at reset"),
    ({12}, "high sink input", "stops the boot if high at reset"),
    ({5, 14, 15}, "loud", "is high or toggles at boot"),
    ({34, 35, 36, 39}, "loud low high sink", "is an input only, with no pull resistor"),
    (_USABLE - set(range(32, 40)), "analog", "is not on ADC1: use GPIO 32 to 39"),
)


def problems(pins: Mapping[str, int], psram: bool) -> Iterator[str]:
    owners: dict[int, str] = {}
    for name, gpio in pins.items():
        if owners.setdefault(gpio, name) != name:
            yield f"{owners[gpio]} and {name} are both on GPIO {gpio}"
        if gpio not in _USABLE:
            yield f"{name}: GPIO {gpio} is the console's or the flash's, or the module has none"
        if psram and gpio in PSRAM_PINS:
            yield f"{name}: GPIO {gpio} belongs to the PSRAM"
        for numbers, roles, reason in _RULES:
            if gpio in numbers and SIGNALS[name].role in roles.split():
                yield f"{name}: GPIO {gpio} {reason}"
