"""The firmware's own declaration of its settings, for checking values on the host."""

import runpy
from collections.abc import Iterable, Mapping
from typing import Any

from bongsu.common.errors import UserError
from bongsu.common.paths import DEVICE_ROOT
from bongsu.configuration.regions import resolve_regions

SCHEMA_FILE = DEVICE_ROOT / "firmware" / "store" / "schema.py"
SETTINGS: tuple[tuple, ...] = runpy.run_path(str(SCHEMA_FILE))["SETTINGS"]
DEFAULTS = {name: default for name, default, *_ in SETTINGS}
_VALUES = runpy.run_path(str(DEVICE_ROOT / "firmware" / "store" / "values.py"))
read_value = _VALUES["read"]


def checked(name: str, value: Any) -> Any:
    try:
        return _VALUES["check"](SETTINGS, name, value)
    except ValueError as error:
        raise UserError(str(error)) from error


def as_typed(value: Any) -> str:
    """As `--set` and the console take it."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return (",".join(value) or "none") if isinstance(value, list | tuple) else str(value)


def alert_stations_khz(settings: Mapping[str, Any]) -> list[int]:
    """With none, the frequency on which the tuner rests."""
    stations = settings.get("alert_stations") or DEFAULTS["alert_stations"]
    return [round(float(station) * 1000) for station in stations]


def from_options(regions: Iterable[str] = (), assignments: Iterable[str] = ()) -> dict[str, Any]:
    """The settings that `--region PLACE` and `--set KEY=VALUE` stand for."""
    settings: dict[str, Any] = {}
    places = list(regions)
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise UserError(f"{assignment}: write a setting as KEY=VALUE")
        if name == "regions" and value not in ("", "none"):
            places.append(value)
        else:
            settings[name] = checked(name, value)
    if places:
        settings["regions"] = checked("regions", resolve_regions(*places))
    return settings
