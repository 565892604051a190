"""Draws docs/wiring.svg, with the pin numbers of firmware/board.py."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from bongsu.deployment.wiring import signals


class _Part(NamedTuple):
    title: str
    colour: str
    wires: tuple[tuple[str, str, str], ...]  # signal, the part's pin, what sits on the wire
    notes: tuple[str, ...]


_UP, _DOWN = "10 k to 3V3", "10 k to GND"
_LEFT = (
    _Part(
        "Si4703 FM tuner",
        "#1565c0",
        (
            ("I2C_SDA", "SDIO", "4.7 k to 3V3"),
            ("I2C_SCL", "SCLK", "4.7 k to 3V3"),
            ("FM_RESET", "RST", _DOWN),
        ),
        ("3V3, GND; SEN to 3V3", "Audio to switch input 0"),
    ),
    _Part(
        "SSD1306 display (optional)",
        "#1565c0",
        (("I2C_SDA", "SDA", "same bus"), ("I2C_SCL", "SCL", "same bus")),
        ("3V3, GND",),
    ),
    _Part(
        "Si468x DMB tuner (optional)",
        "#6a1b9a",
        (
            ("SPI_SCK", "SCLK", ""),
            ("SPI_MISO", "MISO", ""),
            ("SPI_MOSI", "MOSI", ""),
            ("DAB_SELECT", "SSB", _UP),
            ("DAB_RESET", "RSTB", _DOWN),
        ),
        ("Supply as its module asks, GND", "Audio to switch input 1"),
    ),
    _Part(
        "Feed link (optional)",
        "#00695c",
        (("FEED_TX", "RX", ""), ("FEED_RX", "TX", "")),
        ("3.3 V serial adapter, GND",),
    ),
)
_RIGHT = (
    _Part(
        "Buttons",
        "#37474f",
        (
            ("BUTTON_POWER", "Power", ""),
            ("BUTTON_DOWN", "Down", _UP),
            ("BUTTON_UP", "Up", _UP),
            ("BUTTON_OK", "OK", _UP),
        ),
        ("Other side to GND",),
    ),
    _Part(
        "LEDs",
        "#2e7d32",
        (
            ("ALERT_LED", "Red anode", "330 Ω in series"),
            ("TEST_LED", "Yellow anode", "330 Ω in series"),
            ("STATUS_LED", "Green cathode", "330 Ω in series"),
        ),
        ("Red and yellow cathodes to GND", "Green anode to 3V3"),
    ),
    _Part(
        "Audio switch and amplifier",
        "#e65100",
        (("AUDIO_SELECT", "Switch select", ""), ("AMPLIFIER", "Amplifier enable", _DOWN)),
        ("Switch to amplifier to speaker",),
    ),
    _Part(
        "Two NPN transistors",
        "#c62828",
        (("BUZZER", "Buzzer's base, by 1 k", _DOWN), ("RELAY", "Relay's base, by 1 k", _DOWN)),
        ("Emitters to GND", "Each load from 5V to collector,", "with a diode, cathode to 5V"),
    ),
)
_ROW, _PART_WIDTH, _WIRE, _BOARD_WIDTH, _MARGIN = 22, 230, 130, 200, 16
_BOARD_X = _MARGIN + _PART_WIDTH + _WIRE


def wiring_svg() -> str:
    width = 2 * _BOARD_X + _BOARD_WIDTH
    height = _MARGIN + max(
        sum(_height(part) + _MARGIN for part in side) for side in (_LEFT, _RIGHT)
    )
    middle = width // 2
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="13">',
        _box(0, 0, width, height, "none"),
        _box(_BOARD_X, _MARGIN, _BOARD_WIDTH, height - 2 * _MARGIN, "#222", "#eceff1"),
        _text(middle, _MARGIN + _ROW, "ESP32-WROOM-32", "middle", 'font-weight="bold"'),
        _text(
            middle, height - _MARGIN - 12, "5 V by USB; one common GND", "middle", 'font-size="12"'
        ),
    ]
    for parts, left in (_LEFT, True), (_RIGHT, False):
        top = _MARGIN
        for part in parts:
            lines += _draw(part, top, left)
            top += _height(part) + _MARGIN
    return "\n".join([*lines, "</svg>", ""])


def _height(part: _Part) -> int:
    return _ROW * (1 + len(part.wires) + len(part.notes)) + 12


def _draw(part: _Part, top: int, left: bool) -> Iterator[str]:
    x = _MARGIN if left else _BOARD_X + _BOARD_WIDTH + _WIRE
    start = x + _PART_WIDTH if left else x - _WIRE
    middle, pins = x + _PART_WIDTH // 2, signals()
    yield _box(x, top, _PART_WIDTH, _height(part), part.colour)
    y = top + _ROW
    yield _text(middle, y, part.title, "middle", f'font-weight="bold" fill="{part.colour}"')
    for signal, pin, fitted in part.wires:
        y += _ROW
        ends = pin, f"GPIO{pins[signal].gpio}"
        yield f'<path d="M{start} {y - 4}h{_WIRE}" stroke="{part.colour}" stroke-width="2"/>'
        yield _text(start - 8, y, ends[not left], "end")
        yield _text(start + _WIRE + 8, y, ends[left], "start")
        if fitted:
            yield _text(start + _WIRE // 2, y - 8, fitted, "middle", 'font-size="11"')
    for note in part.notes:
        y += _ROW
        yield _text(middle, y, note, "middle", 'font-size="12" fill="#555"')


def _box(x: int, y: int, width: int, height: int, stroke: str, fill: str = "#fff") -> str:
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {place} rx="6" fill="{fill}" stroke="{stroke}" stroke-width="2"/>'


def _text(x: int, y: int, text: str, anchor: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {style}>{escape(text)}</text>'
