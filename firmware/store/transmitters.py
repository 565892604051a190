"""The transmitter table on flash. It is loaded row by row into a draft, and saved whole."""

from micropython import const

from firmware.store import files

_TABLE = "tii.txt"
_DRAFT = "tii.draft"
_MAX_BYTES = const(32_768)  # every MainId with every SubId


def begin() -> None:
    files.replace(_DRAFT, ("bongsu-tii 1",))


def add(rows: list[str]) -> None:
    _need_draft()
    files.append(_DRAFT, [_checked(row) for row in rows])


def save() -> None:
    _need_draft()
    files.rename(_DRAFT, _TABLE)


def clear() -> None:
    files.remove(_TABLE)


def count_rows() -> int:
    return max(0, sum(1 for _ in files.lines(_TABLE)) - 1)


def _need_draft() -> None:
    if not 0 < files.size(_DRAFT) < _MAX_BYTES:
        raise ValueError("start with: tii begin")


def _checked(row: str) -> str:
    main, sub, code = (row.split(",", 2) + ["", ""])[:3]
    digits = main.isdigit() and len(code) == 10 and (sub + code).isdigit() and len(row) < 18
    if not digits or int(main) > 69 or int(sub or 0) > 23:
        raise ValueError("a row is MAIN,SUB,CODE with MAIN to 69, SUB to 23 or empty, ten digits")
    return row
