"""Calendar arithmetic in integers, free of the interpreter's epoch (1970 or 2000)."""

KST_OFFSET_S = 9 * 3600
MJD_OF_1970 = 40_587


def days_in_month(year: int, month: int) -> int:
    if month == 2:
        return 29 if year % 4 == 0 and (year % 100 != 0 or year % 400 == 0) else 28
    return 30 if month in (4, 6, 9, 11) else 31


def unix_time(year: int, month: int, day: int, hour: int, minute: int) -> int:
    # Years are counted from March, which puts the leap day last.
    year -= month < 3
    days = year * 365 + year // 4 - year // 100 + year // 400 + ((month + 9) % 12 * 153 + 2) // 5
    return ((days + day - 719_469) * 24 + hour) * 3600 + minute * 60


def from_mjd(mjd: int, hour: int, minute: int) -> int | None:
    """Unix time, or None when the fields are out of range or lie before 1970."""
    if mjd < MJD_OF_1970 or hour > 23 or minute > 59:
        return None
    return ((mjd - MJD_OF_1970) * 24 + hour) * 3600 + minute * 60


def calendar(time: int) -> tuple[int, int, int, int, int, int]:
    """Year, month, day, hour, minute and second of a Unix time."""
    days, seconds = divmod(time, 86_400)
    year = 1970 + days // 365
    while unix_time(year, 1, 1, 0, 0) > time:
        year -= 1
    days -= unix_time(year, 1, 1, 0, 0) // 86_400
    month = 1
    while days >= days_in_month(year, month):
        days -= days_in_month(year, month)
        month += 1
    return year, month, days + 1, seconds // 3600, seconds // 60 % 60, seconds % 60


def iso_time(time: int | None) -> str | None:
    return None if time is None else "%04d-%02d-%02dT%02d:%02d:%02dZ" % calendar(time)
