"""Breaks text into rows and pages."""

from micropython import const

from firmware.ui.canvas import INVERTED, LARGE_WIDTH, ROWS, WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.display import Display

_PAGE_NUMBER_WIDTH = const(24)
_MAX_PAGES = const(16)
_MAX_LARGE_PAGES = const(64)
_ROW_SIGNS = const(40)


def paginate(display: "Display", title: str, body: str) -> list[str]:
    """Each page is its rows with line feeds between: the title, then four rows or two large ones.

    A long title goes on in the first of them. In large type it is said again there, whole.
    """
    large = display.large()
    size, most = (2, _MAX_LARGE_PAGES) if large else (ROWS - 1, _MAX_PAGES)
    heading, rest = first_row(display, title, WIDTH - _PAGE_NUMBER_WIDTH)
    rows = [INVERTED + row for row in _wrap(display, title if large else rest)]
    for line in body.split("\n"):
        if large and "\t" in line:  # a name and its value stay on one page
            rows += [""] * (len(rows) % size) + line.split("\t")
        else:
            rows += _wrap(display, line)
        if len(rows) > size * most:
            rows[size * most - 1 :] = ["…"]
            break
    count = max(1, (len(rows) - 1) // size + 1)
    return [
        "\n".join(
            [INVERTED + heading + ("\t%d/%d" % (page + 1, count) if count > 1 else "")]
            + rows[page * size : (page + 1) * size]
        )
        for page in range(count)
    ]


def first_row(display: "Display", line: str, width: int) -> tuple[str, str]:
    """The words that fit into `width` pixels, and the rest. A long word has the whole row."""
    # Only slices: MicroPython keeps for good each character that is indexed.
    count = display.fit(line[:_ROW_SIGNS], width)
    if count < len(line) and " " in line[: count + 1]:
        count = line[: count + 1].rfind(" ")
    elif width == LARGE_WIDTH:  # the canvas narrows it to fit
        count = max(count, display.fit(line[:_ROW_SIGNS].split(" ")[0], WIDTH))
    return line[:count], line[count:].strip()


def _wrap(display: "Display", line: str) -> list[str]:
    rows = []
    line = line.strip()
    while line:
        row, line = first_row(display, line, LARGE_WIDTH if display.large() else WIDTH)
        rows.append(row)
    return rows
