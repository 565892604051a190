"""Every part, with its value and the net on each of its pins.

The schematic, the parts list and the ngspice netlists all follow from this file. A net that has
a signal's name goes to that signal's GPIO.
"""

from collections import defaultdict
from typing import NamedTuple

from bongsu.configuration.boards.pins import SIGNALS


class Part(NamedTuple):
    kind: str
    value: str
    nets: dict[str, str]  # by pin
    note: str = ""


def _two(kind: str, value: str, first: str, second: str, note: str = "") -> Part:
    """The first pin is the anode, or the positive one."""
    return Part(kind, value, {"1": first, "2": second}, note)


def _resistor(value: str, first: str, second: str) -> Part:
    return _two("resistor", value, first, second, "¼ W, 1 %")


def _capacitor(value: str, first: str, second: str) -> Part:
    return _two("capacitor", value, first, second, "Film or X7R ceramic, not polarised")


def _transistor(base: str, collector: str) -> Part:
    nets = {"C": collector, "B": base, "E": "GND"}
    return Part("npn", "PN2222A", nets, "NPN. Check the pin order: it differs between makers")


def _button(name: str, net: str) -> Part:
    return _two("button", name, net, "GND", "Push button. Without: control by console only")


def _module(value: str, note: str, pins: str) -> Part:
    """`pins` are `PIN=NET`, with commas between."""
    pairs = (each.strip().split("=") for each in pins.split(","))
    return Part("module", value, dict(pairs), note)


def _gpio(name: str) -> str:
    wrover, wroom = SIGNALS[name].wrover, SIGNALS[name].wroom
    return f"IO{wrover}" if wrover == wroom else f"IO{wrover} [{wroom}]"


_LED_NOTE = "Ordinary LED of about 2 V"
_CONTROLLER = {
    "U1": Part(
        "module",
        "ESP32-DevKitC-VE",
        {"5V": "5V_ESP", "3V3": "3V3", "GND": "GND", **{_gpio(name): name for name in SIGNALS}},
        "Or another [classic ESP32](#the-board)",
    ),
    "U2": _module(
        "SSD1306, 128 × 64",
        "I2C, address 0x3C. Without: no alert text and no menus",
        "VCC=3V3, SDA=I2C_SDA, SCL=I2C_SCL, GND=GND",
    ),
    "U3": _module(
        "USB serial, 3.3 V",
        "Optional, for the [bridge](bridge.md). Without: no cable alerts",
        "RX=FEED_TX, TX=FEED_RX, GND=GND",
    ),
    "SW1": _button("Power", "BUTTON_POWER"),
    "SW2": _button("Down", "BUTTON_DOWN"),
    "SW3": _button("Up", "BUTTON_UP"),
    "SW4": _button("OK", "BUTTON_OK"),
    "R1": _resistor("10 kΩ", "3V3", "BUTTON_DOWN"),
    "R2": _resistor("10 kΩ", "3V3", "BUTTON_UP"),
    "R3": _resistor("10 kΩ", "3V3", "BUTTON_OK"),
    "R4": _resistor("330 Ω", "ALERT_LED", "red"),
    "R5": _resistor("330 Ω", "TEST_LED", "yellow"),
    "R6": _resistor("330 Ω", "3V3", "green"),
    "D1": _two("led", "red", "red", "GND", _LED_NOTE),
    "D2": _two("led", "yellow", "yellow", "GND", _LED_NOTE),
    "D3": _two("led", "green", "green", "STATUS_LED", _LED_NOTE),
}
_TUNERS = {
    "U4": _module(
        "Si4703 breakout",
        "I2C, address 0x10. Not the Si4702, which has no RDS",
        "3V3=3V3, SEN=3V3, SDIO=I2C_SDA, SCLK=I2C_SCL, RST=FM_RESET, GND=GND,"
        "ANT (sleeve)=fm_antenna, LOUT (tip)=FM_LEFT, ROUT (ring)=FM_RIGHT",
    ),
    "AE1": Part("antenna", "75 cm wire", {"1": "fm_antenna"}, "Antenna: a quarter wave for FM"),
    "R7": _resistor("4.7 kΩ", "3V3", "I2C_SDA"),
    "R8": _resistor("4.7 kΩ", "3V3", "I2C_SCL"),
    "R9": _resistor("10 kΩ", "FM_RESET", "GND"),
    "U5": _module(
        "Si468x module",
        "Optional; [which, and its firmware](si468x.md). Without: T-DMB only by the feed link",
        "VCC=3V3, SCLK=SPI_SCK, MISO=SPI_MISO, MOSI=SPI_MOSI, SSB=DAB_SELECT, RSTB=DAB_RESET,"
        "SMODE=GND, GND=GND, ANT=dab_antenna, LOUT=DAB_LEFT, ROUT=DAB_RIGHT",
    ),
    "AE2": Part(
        "antenna", "38 cm wire", {"1": "dab_antenna"}, "Antenna: a quarter wave for Band III"
    ),
    "R10": _resistor("10 kΩ", "3V3", "DAB_SELECT"),
    "R11": _resistor("10 kΩ", "DAB_RESET", "GND"),
}
_AUDIO = {
    "C1": _capacitor("1 µF", "FM_LEFT", "fm_l"),
    "C2": _capacitor("1 µF", "FM_RIGHT", "fm_r"),
    "C3": _capacitor("1 µF", "DAB_LEFT", "dab_l"),
    "C4": _capacitor("1 µF", "DAB_RIGHT", "dab_r"),
    "R12": _resistor("10 kΩ", "fm_l", "fm"),  # the least load that the Si4703 allows
    "R13": _resistor("10 kΩ", "fm_r", "fm"),
    "R14": _resistor("10 kΩ", "dab_l", "dab"),
    "R15": _resistor("10 kΩ", "dab_r", "dab"),
    "R16": _resistor("100 kΩ", "BIAS", "fm"),
    "R17": _resistor("100 kΩ", "dab", "BIAS"),
    "R18": _resistor("10 kΩ", "3V3", "BIAS"),
    "R19": _resistor("10 kΩ", "BIAS", "GND"),
    "C5": _two("electrolytic", "10 µF", "BIAS", "GND", "Electrolytic, 10 V or more"),
    "U6": _module(
        "74HC4053",
        "Only with an Si468x",
        "12 1Y0=fm, 13 1Y1=dab, 11 S1=AUDIO_SELECT, 14 1Z=mix, 16 VCC=3V3, 6 7 8 9 10=GND",
    ),
    "C6": _capacitor("100 nF", "3V3", "GND"),
    "C7": _capacitor("100 nF", "BUZZER", "siren"),
    "R20": _resistor("39 kΩ", "siren", "mix"),
    "C8": _capacitor("2.2 nF", "mix", "GND"),
    "C9": _capacitor("1 µF", "mix", "plus"),
    "C10": _capacitor("1 µF", "minus", "GND"),
    "U7": _module(
        "PAM8302A breakout",
        "Turn its trimmer, if any, fully up",
        "A+=plus, A-=minus, SD=AMPLIFIER, VIN=5V, OUT+=out_plus, OUT-=out_minus, GND=GND",
    ),
    "R21": _resistor("680 Ω", "AMPLIFIER", "GND"),  # outweighs a breakout's 10 k pull-up
    "C11": _two("electrolytic", "220 µF", "5V", "GND", "Electrolytic, 10 V or more"),
    "LS1": _two("speaker", "8 Ω, 2 W", "out_plus", "out_minus", "Speaker, in a box"),
}
_DRIVERS = {
    "R22": _resistor("4.7 kΩ", "BUZZER", "GND"),
    "R23": _resistor("1 kΩ", "BUZZER", "piezo_base"),
    "Q1": _transistor("piezo_base", "piezo"),
    "BZ1": _two("piezo", "piezo", "5V", "piezo", "Passive; neither magnetic nor self-beeping"),
    "R24": _resistor("1 kΩ", "5V", "piezo"),
    "R25": _resistor("4.7 kΩ", "RELAY", "GND"),
    "R26": _resistor("1 kΩ", "RELAY", "relay_base"),
    "Q2": _transistor("relay_base", "coil"),
    "K1": _two(
        "coil",
        "5 V relay",
        "5V",
        "coil",
        "Optional, for a strobe or a bed shaker. Coil of 70 Ω or more",
    ),
    "D4": _two("diode", "1N4148", "coil", "5V", "Diode"),
}
_SUPPLY = {
    "PS1": _module("5 V, 2 A adapter", "A certified one", "+=ADAPTER, -=GND"),
    "U8": _module(
        "Charger and booster",
        "Optional: disasters cut the mains. With load sharing, such as a PowerBoost 1000C",
        "USB=ADAPTER, BAT=CELL, 5V=5V, GND=GND",
    ),
    "BT1": _two("cell", "Li-ion", "CELL", "GND", "With U8: one protected cell, 2 Ah or more"),
    "D5": _two("schottky", "1N5817", "5V", "5V_ESP", "Schottky diode"),
    "R27": _resistor("20 kΩ", "CELL", "SUPPLY_SENSE"),
    "R28": _resistor("20 kΩ", "SUPPLY_SENSE", "GND"),
    "R29": _resistor("10 kΩ", "SUPPLY_SENSE", "shunt"),
    "C12": _capacitor("100 nF", "SUPPLY_SENSE", "GND"),
    "Q3": _transistor("mains_base", "shunt"),
    "R30": _resistor("4.7 kΩ", "ADAPTER", "mains_base"),
    "R31": _resistor("1 kΩ", "mains_base", "GND"),
}
SHEETS = {
    "controller": _CONTROLLER,
    "tuners": _TUNERS,
    "audio": _AUDIO,
    "drivers": _DRIVERS,
    "supply": _SUPPLY,
}
PARTS = {name: part for sheet in SHEETS.values() for name, part in sheet.items()}

_FIRST = ("module", "antenna", "cell", "speaker", "piezo", "coil", "button", "led", "npn")
_LAST = ("diode", "schottky", "resistor", "capacitor", "electrolytic")
_PREFIXES = {"k": 1e3, "µ": 1e-6, "n": 1e-9}


def magnitude(value: str) -> float:
    """Of a value such as `4.7 kΩ`."""
    number, unit = value.split()[:2]
    return float(number) * _PREFIXES.get(unit[0], 1)


def parts_list() -> list[str]:
    """A Markdown table, with like parts in one row."""
    rows = defaultdict(list)
    for name, part in sorted(PARTS.items(), key=lambda item: _place(item[1])):
        rows[part.note, "" if part.kind in ("button", "led") else part.value].append(name)
    lines = ["| Parts | Count | Value | Notes |", "|---|---|---|---|"]
    for (note, value), names in rows.items():
        value = value or ", ".join(PARTS[name].value for name in names)
        lines.append(f"| {', '.join(names)} | {len(names)} | {value} | {note} |")
    return lines


def _place(part: Part) -> tuple[int, float]:
    size = magnitude(part.value) if part.kind in _LAST[2:] else 0
    return (_FIRST + _LAST).index(part.kind), size
