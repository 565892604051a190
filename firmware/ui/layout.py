"""Breaks text into rows and pages."""

import asyncio

from micropython import const

from firmware.ui.canvas import INVERTED, ROWS, WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.canvas import Canvas

_PAGE_NUMBER_WIDTH = const(24)
_MAX_ROWS = const(48)


async def paginate(canvas: "Canvas", title: str, body: str) -> list[list[str]]:
    """Each page has the title and four rows. What the title cannot hold starts the body."""
    rows: list[str] = []
    row, used, limit = "", 0, WIDTH - _PAGE_NUMBER_WIDTH
    for sign in title + "\n" + body + "\n":
        advance = 0 if sign == "\n" else canvas.width(sign)
        if sign == "\n" or used + advance > limit:
            # Hangul may break between any two syllables, but words and numbers should not.
            start, _, word = row.rpartition(" ")
            keep_word = start and (not rows or (sign < "\x7f" and word < "\x7f"))
            row, rest = (start, word) if keep_word and sign not in " \n" else (row, "")
            if row and len(rows) < _MAX_ROWS:
                rows.append(row)
            row, used, limit = rest, sum(canvas.width(each) for each in rest), WIDTH
            await asyncio.sleep_ms(0)
        if sign != "\n" and (row or sign != " "):
            row += sign
            used += advance
    size = ROWS - 1
    count = max(1, (len(rows) - 2) // size + 1)
    return [
        [INVERTED + rows[0] + ("\t%d/%d" % (page + 1, count) if count > 1 else "")]
        + rows[1 + page * size : 1 + (page + 1) * size]
        for page in range(count)
    ]
