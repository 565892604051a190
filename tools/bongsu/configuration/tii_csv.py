"""Reads a TII table as spreadsheets save it, and writes the form that the radio stores."""

import csv
import functools
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from alertcodec.region_search import squeeze
from bongsu.common.errors import UserError, blaming
from bongsu.common.units import LARGEST_MAIN_ID, LARGEST_SUB_ID
from bongsu.common.user_files import decode_text, read_limited
from bongsu.configuration.regions import find_regions, resolve_region

Row = tuple[int, int | None, str]

LIMIT_BYTES = 1 << 20
LIMIT_ROWS = 10_000  # there are 1,750 pairs of ids, but a list may repeat them for each ensemble

_COLUMNS = ("mainid", "subid", "region")
_DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _tidy(cell: str) -> str:
    """Undoes what spreadsheets do to numbers: ="50130", '50130 and 50130.0."""
    cell = "".join(each for each in cell if unicodedata.category(each) != "Cf").strip()
    number = re.fullmatch(r"""[='"]*(\d+)(?:[.,]0{1,2})?['"]?""", cell)
    return number[1] if number else cell


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows, without the empty ones and comments."""
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    try:
        # Spreadsheets may save thousands of rows that hold only delimiters.
        for count, row in enumerate(row for row in reader if "".join(row).strip(_DELIMITERS)):
            if count > LIMIT_ROWS:
                raise UserError(f"too long for a TII table: the limit is {LIMIT_ROWS:,} rows")
            cells = [_tidy(cell) for cell in row]
            if any(cells) and not cells[0].startswith("#"):
                yield reader.line_num, cells
    except csv.Error as error:
        raise UserError(f"line {reader.line_num}: {error}") from error


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    """The three cells of each row under the header. The header also settles the delimiter."""
    for delimiter in _DELIMITERS:
        columns: list[int] = []
        for line, cells in _lines(text, delimiter):
            names = [squeeze(cell).replace("_", "") for cell in cells]
            if all(name in names for name in _COLUMNS):
                columns = [names.index(name) for name in _COLUMNS]
            elif columns:
                yield line, [cells[index] if index < len(cells) else "" for index in columns]
        if columns:
            return
    raise UserError("no header row names the columns main_id, sub_id and region")


def _identifier(name: str, cell: str, largest: int) -> int:
    if not cell.isdecimal() or len(cell) > 10 or int(cell) > largest:
        raise UserError(f"{name} is {cell!r}, not a whole number from 0 to {largest}")
    return int(cell)


def _province(typed: str) -> str:
    codes, note = find_regions(typed)
    provinces = {code[:2].ljust(10, "0") for code in codes}
    # A former province, such as 광주광역시, comes back as several districts with a note.
    if note and len(codes) > 1 and len(provinces) == 1:
        return provinces.pop()
    code = resolve_region(typed)
    if code not in provinces:
        raise UserError(f"an empty sub_id gives the MainId's province, and {typed!r} is not one")
    return code


def _code(typed: str, of_province: bool) -> str:
    return _province(typed) if of_province else resolve_region(typed)


def _row(cells: list[str], code: Callable[[str, bool], str]) -> Row:
    main, sub, region = cells
    main_id = _identifier("main_id", main, LARGEST_MAIN_ID)
    if not region:
        raise UserError("the region is empty")
    if re.fullmatch(r"[\d.,]+[eE]\+?\d+", region):
        raise UserError(f"the code {region} has lost digits: format the column as text")
    sub_id = _identifier("sub_id", sub, LARGEST_SUB_ID) if sub else None
    return main_id, sub_id, code(region, sub_id is None)


def _rows(text: str) -> list[Row]:
    records = list(_records(text))  # so that too many are refused before any is searched for
    code = functools.cache(_code)  # searching for a name is what takes the time
    first_lines: dict[tuple[int, int | None], tuple[int, Row]] = {}
    for line, cells in records:
        with blaming(f"line {line}"):
            row = _row(cells, code)
        first_line, first = first_lines.setdefault(row[:2], (line, row))
        if first != row:
            raise UserError(f"line {line}: line {first_line} gives these ids another region")
    if not first_lines:
        raise UserError("there are no rows under the header")
    return [row for _, row in first_lines.values()]


def read_tii_csv(path: Path | str) -> list[Row]:
    """MainId, SubId (None for the MainId's province) and present region code, for each row."""
    data = read_limited(path, LIMIT_BYTES, "a TII table")
    with blaming(path):
        if data.startswith(_WORKBOOK_MARKS):
            raise UserError("this is a workbook: save it as CSV")
        return _rows(decode_text(data))


def stored_table(rows: Iterable[Row]) -> str:
    """The text that alertcodec.transmitter.look_up reads."""
    lines = (f"{main},{'' if sub is None else sub},{code}\n" for main, sub, code in rows)
    return "bongsu-tii 1\n" + "".join(lines)
