"""SSD1306 128x64 display on I2C, sent one page at a time.

A whole frame would hold a 400 kHz bus for 23 ms; a page takes 3 ms. Failures are OSErrors.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

PAGES = const(8)
PAGE_BYTES = const(129)  # the control byte for data, then 128 columns with bit 0 at the top

_ADDRESS = const(0x3C)
_SETUP = (
    b"\x00"  # commands follow
    b"\xd5\x80\xa8\x3f\xd3\x00\x40"  # clock; 64 rows; no offset; start line 0
    b"\x8d\x14\x20\x02"  # charge pump on; page addressing
    b"\xa1\xc8\xda\x12"  # the usual module's column order, row order and row wiring
    b"\xd9\xf1\xdb\x30\xa4\xa6"  # precharge; deselect level; show the memory; not inverted
)


class Oled:
    """Draw into `buffer`. The bus is passed to each call, since a shared one may be reopened."""

    def __init__(self) -> None:
        self.buffer = bytearray(PAGES * PAGE_BYTES)
        for page in range(PAGES):
            self.buffer[page * PAGE_BYTES] = 0x40

    def set_up(self, bus: "I2C") -> None:
        """Safe to repeat. A display that has just got power stays dark until `light`."""
        bus.writeto(_ADDRESS, _SETUP)

    def light(self, bus: "I2C", contrast: int) -> None:
        bus.writeto(_ADDRESS, bytes((0, 0x81, contrast, 0xAF)))

    def send(self, bus: "I2C", page: int) -> None:
        start = page * PAGE_BYTES
        bus.writeto(_ADDRESS, bytes((0, 0xB0 | page, 0x00, 0x10)))
        bus.writeto(_ADDRESS, memoryview(self.buffer)[start : start + PAGE_BYTES])
