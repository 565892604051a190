"""Where each part and wire lies on the five sheets."""

from bongsu.maintenance.circuit.parts import SHEETS
from bongsu.maintenance.circuit.sheet import LEFT, RIGHT, UP, Sheet


def pictures() -> dict[str, str]:
    """The SVG of each sheet, by its name."""
    drawn = {}
    for name, parts in SHEETS.items():
        sheet = Sheet(parts)
        LAYOUTS[name](sheet)
        drawn[name] = sheet.finish()
    return drawn


def _controller(sheet: Sheet) -> None:
    sheet.module("U1", (0, 0), 5, left=11, pitch=0.55)
    sheet.module("U2", (13, 0), 3, left=4, pitch=0.55)
    sheet.module("U3", (13, -4.5), 3, left=3, pitch=0.55)
    sheet.note(
        (-3, -8.8),
        "Pins are those of the map wrover; in [brackets], those of wroom, where they differ.",
        "Blue names that are alike are joined, on all sheets. U1 makes the 3V3.",
    )
    sheet.part("SW1", (-2.5, -12.5), (-2.5, -14.5))
    for x, button, pull_up in (0.5, "SW2", "R1"), (5.2, "SW3", "R2"), (9.4, "SW4", "R3"):
        sheet.part(pull_up, (x, -10.5), (x, -12.5))
        sheet.part(button, (x, -12.5), (x, -14.5))
        sheet.name_net((x, -12.5), RIGHT)
    for x, led, resistor in (13.5, "D1", "R4"), (16.2, "D2", "R5"), (19.2, "D3", "R6"):
        sheet.part(resistor, (x, -10.5), (x, -12.5))
        sheet.part(led, (x, -12.5), (x, -14.5))


def _tuners(sheet: Sheet) -> None:
    for name, antenna, top, left in ("U4", "AE1", 0, 6), ("U5", "AE2", -8, 8):
        feed = sheet.module(name, (0, top), 4.5, left, pitch=0.55)[left]
        sheet.wire(feed, (7, feed[1]))
        sheet.antenna(antenna, (7, feed[1]))
    for name, x, top in ("R7", 11.5, 0), ("R8", 14.5, 0), ("R9", 17.5, 0):
        sheet.part(name, (x, top), (x, top - 2))
    sheet.part("R10", (11.5, -8), (11.5, -10))
    sheet.part("R11", (14.5, -8), (14.5, -10))
    sheet.note(
        (-3, -4.5),
        "On a SparkFun board and its copies, the jack's sleeve is the antenna: never ground it.",
        "Take the sound from tip and ring, and the ground from the GND pin.",
        "Leave out R7 and R8 if the breakout or the display has pull-ups of its own.",
    )
    sheet.note((-3, -13.6), "Supply and further pins differ by module: see si468x.md.")


def _audio(sheet: Sheet) -> None:
    inputs = ("C1", "R12", 1.5), ("C2", "R13", 0), ("C3", "R14", -2), ("C4", "R15", -3.5)
    for capacitor, resistor, y in inputs:
        sheet.part(capacitor, (-0.5, y), (1.7, y))
        sheet.part(resistor, (1.7, y), (4.5, y))
    fm, dab, _, common, _, _ = sheet.module("U6", (10, 0.5), 3.8, left=3, pitch=1)
    sheet.wire((4.5, 1.5), (4.5, 0), (5.5, 0), fm)
    sheet.wire((4.5, -3.5), (4.5, -2), (4.5, -1), (5.5, -1), dab)
    sheet.part("R16", (5.5, 2), (5.5, 0))
    sheet.wire((5.5, -1), (5.5, -2))
    sheet.part("R17", (5.5, -2), (5.5, -4))

    sheet.part("C7", (11, 2.3), (13.2, 2.3))
    sheet.part("R20", (13.2, 2.3), (16.5, 2.3))
    sheet.wire((16.5, 2.3), (16.5, 0))
    sheet.wire(common, (16.5, 0), (17.2, 0), (18.2, 0))
    sheet.part("C8", (18.2, 0), (18.2, -2))
    sheet.wire((17.2, 0), (17.2, -5), (7.5, -5), (7.5, -7))

    plus, minus, _, _, out_plus, out_minus, _ = sheet.module("U7", (13.5, -6.5), 3, 4, pitch=1)
    sheet.part("C9", (7.5, -7), (10, -7))
    sheet.wire((10, -7), plus)
    sheet.wire(minus, (8.5, -8))
    sheet.part("C10", (8.5, -8), (8.5, -10), flip_label=True)
    sheet.wire(out_plus, (18, -7))
    second = sheet.speaker("LS1", (18, -7))
    sheet.wire(out_minus, (17.5, -8), (17.5, second[1]), second)

    sheet.part("R18", (0, -6.5), (0, -8.5))
    sheet.part("R19", (0, -8.5), (0, -10.5))
    sheet.wire((0, -8.5), (3, -8.5))
    sheet.part("C5", (3, -8.5), (3, -10.5))
    sheet.name_net((3, -8.5), RIGHT)
    for name, x in ("C6", 13), ("R21", 16), ("C11", 19):
        sheet.part(name, (x, -12), (x, -14))
    sheet.note(
        (-2, -12.3),
        "Put C6 beside U6, and C11 beside U7. Neither speaker wire is ground.",
        "U6 holds three switches; pins 1 to 5 and 15 stay open.",
        "Without an Si468x, leave out U6, C3, C4, C6, R14, R15 and R17,",
        "and join the places of U6's pins 12 and 14.",
    )


def _drivers(sheet: Sheet) -> None:
    drivers = (0, "R22", "R23", "Q1"), (11, "R25", "R26", "Q2")
    collectors = []
    for left, pull_down, base, transistor in drivers:
        sheet.name_net((left, 0), LEFT)
        sheet.part(pull_down, (left, 0), (left, -2))
        sheet.part(base, (left, 0), (left + 3, 0))
        collector = sheet.transistor(transistor, (left + 3, 0))
        x = collector[0]
        sheet.wire(collector, (x, 1.5), (x + 2, 1.5))
        sheet.wire((x, 4), (x + 2, 4))
        sheet.name_net((x, 4), UP)
        collectors.append(x)
    piezo, coil = collectors
    sheet.part("BZ1", (piezo, 4), (piezo, 1.5), flip_label=True)
    sheet.part("R24", (piezo + 2, 4), (piezo + 2, 1.5))
    sheet.part("K1", (coil, 4), (coil, 1.5), flip_label=True)
    sheet.part("D4", (coil + 2, 1.5), (coil + 2, 4))
    sheet.note(
        (-2, -3.5),
        "A piezo is a capacitor: R24 empties it between pulses, or it stays nearly silent.",
        "K1's contacts switch a load with its own low-voltage supply. Keep mains voltage away.",
    )


def _supply(sheet: Sheet) -> None:
    adapter, _ = sheet.module("PS1", (-1.5, 0), 2, left=0, pitch=1)
    usb, cell, output, _ = sheet.module("U8", (8, 0), 3, left=2, pitch=1)
    sheet.wire(adapter, (3.5, -0.5), usb)
    sheet.name_net((3.5, -0.5), UP)
    sheet.wire(cell, (6, -1.5))
    sheet.name_net((6, -1.5), LEFT)
    sheet.part("BT1", (6, -1.5), (6, -3.5))
    sheet.wire(output, (13.5, -0.5))
    sheet.name_net((13.5, -0.5), UP)
    sheet.part("D5", (13.5, -0.5), (17.5, -0.5))

    collector = sheet.transistor("Q3", (5, -10.5))
    x = collector[0]
    sheet.part("R30", (0.5, -10.5), (3, -10.5))
    sheet.wire((3, -10.5), (5, -10.5))
    sheet.part("R31", (3, -10.5), (3, -12.5), flip_label=True)
    sheet.part("R29", (x, -7.5), collector, flip_label=True)
    sheet.wire((x, -7.5), (9.5, -7.5), (12.5, -7.5))
    sheet.part("R27", (9.5, -5.5), (9.5, -7.5))
    sheet.part("R28", (9.5, -7.5), (9.5, -9.5))
    sheet.part("C12", (12.5, -7.5), (12.5, -9.5))
    sheet.name_net((12.5, -7.5), RIGHT)
    sheet.note(
        (-1, -14),
        "SUPPLY_SENSE is half of the cell's voltage, and a quarter while Q3 sees the adapter.",
        "To sense mains alone, as behind a closed UPS, take R27 to 3V3 instead of CELL.",
        "Without a battery, join ADAPTER to 5V, and fit only D5.",
    )


LAYOUTS = {
    "controller": _controller,
    "tuners": _tuners,
    "audio": _audio,
    "drivers": _drivers,
    "supply": _supply,
}
