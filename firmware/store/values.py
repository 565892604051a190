"""Reads a setting's value, as typed or as stored, by what its row in the schema allows."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any


def check(rows: "Iterable[tuple]", name: str, value: "Any") -> "Any":
    """The value as it is stored, from what was typed or stored. Raises ValueError."""
    for row in rows:
        if row[0] == name:
            try:
                return read(row[2], value)
            except ValueError as error:
                raise ValueError("%s takes %s" % (name, error))
    raise ValueError("there is no setting called %s" % name)


def check_all(rows: "Iterable[tuple]", values: dict) -> dict:
    return {name: check(rows, name, values[name]) for name in values}


def read(allowed: "Any", value: "Any") -> "Any":
    if isinstance(allowed, list):
        return _read_list(allowed, value)
    text = str(value).strip()
    if allowed is bool:
        if text.lower() not in ("true", "on", "yes", "1", "false", "off", "no", "0"):
            raise ValueError("on or off")
        return text.lower() in ("true", "on", "yes", "1")
    if isinstance(allowed, range):
        base = 16 if text[:2].lower() == "0x" else 10
        number = text[2:] if base == 16 else text
        if not number or len(number) > 8 or number.lower().strip("0123456789abcdef"[:base]):
            number = "-1"
        if not allowed[0] <= int(number, base) <= allowed[-1]:
            raise ValueError("%d to %d" % (allowed[0], allowed[-1]))
        return int(number, base)
    if isinstance(allowed, tuple):
        for choice in allowed:
            if choice.lower() == text.lower():
                return choice
        raise ValueError("one of " + ", ".join(allowed))
    return _KINDS[allowed](text)


def _read_list(allowed: list, value: "Any") -> tuple:
    item, fewest, most = allowed
    if not isinstance(value, (list, tuple)):
        value = [] if value == "none" else str(value).replace(",", " ").split()
        value = [each for each in value if each.lower() != "mhz"]  # as in "99.1 MHz"
    items: list = []
    for each in value:
        each = read(item, each)
        if each not in items:
            items.append(each)
    if not fewest <= len(items) <= most:
        raise ValueError("%d to %d values" % (fewest, most))
    return tuple(items)


def _region(text: str) -> str:
    if len(text) != 10 or not text.isdigit() or text[0] == "0":
        raise ValueError("a ten-digit region code")
    return text


def _station(text: str) -> str:
    whole, _, tenths = text.lower().replace("mhz", "").strip().partition(".")
    tenths = tenths.rstrip("0") or "0"
    if not (whole + tenths).isdigit() or len(tenths) > 1 or not 875 <= int(whole + tenths) <= 1080:
        raise ValueError("87.5 to 108.0")
    return "%d.%s" % (int(whole), tenths)


def _ensemble(text: str) -> str:
    if not (text[:-1].isdigit() and 5 <= int(text[:-1]) <= 13 and "A" <= text[-1].upper() <= "F"):
        raise ValueError("a channel such as 12B")
    return text.upper()


def _source(text: str) -> str:
    parts = text.upper().split(":")
    try:
        if len(parts) == 3 and parts[0] == "DAB" and 0 <= int(parts[2], 16) <= 0xFFFF:
            return "dab:%s:%04X" % (_ensemble(parts[1]), int(parts[2], 16))
        return "fm:" + _station(text[3:] if parts[0] == "FM" else text)
    except ValueError:
        raise ValueError("fm:87.5 to fm:108.0, or dab:CHANNEL:SERVICE such as dab:12B:E001")


def _cable_channel(text: str) -> str:
    name, _, target = text.partition("=")
    if not name.replace(".", "", 1).isdigit() or len(name) > 9 or not target:
        raise ValueError("MAJOR.MINOR=SOURCE or SOURCE_ID=SOURCE")
    return "%s=%s" % (name, _source(target))


_KINDS = {
    "region": _region,
    "station": _station,
    "ensemble": _ensemble,
    "source": _source,
    "cable_channel": _cable_channel,
}
