"""Breaks text into rows and pages."""

from micropython import const

from firmware.ui.canvas import INVERTED, ROWS, WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.display import Display

_PAGE_NUMBER_WIDTH = const(24)
_MAX_ROWS = const(61)
_ROW_SIGNS = const(40)


def paginate(display: "Display", title: str, body: str) -> list[list[str]]:
    """Each page has the title and four rows. A long title goes on in the first of them."""
    rows: list[str] = []
    width = WIDTH - _PAGE_NUMBER_WIDTH
    for number, line in enumerate([title] + body.split("\n")):
        while (line := line.strip()) and len(rows) <= _MAX_ROWS:
            # Only slices: MicroPython keeps for good each character that is indexed.
            count = display.fit(line[:_ROW_SIGNS], width)
            if count < len(line) and " " in line[: count + 1]:
                count = line[: count + 1].rfind(" ")
            rows.append(("" if number else INVERTED) + line[:count])
            line, width = line[count:], WIDTH
    if len(rows) > _MAX_ROWS:
        rows[_MAX_ROWS - 1 :] = ["…"]
    size = ROWS - 1
    count = max(1, (len(rows) - 2) // size + 1)
    return [
        [rows[0] + ("\t%d/%d" % (page + 1, count) if count > 1 else "")]
        + rows[1 + page * size : 1 + (page + 1) * size]
        for page in range(count)
    ]
