"""The watched cable service, as people and programs write it."""

import inspect
import json

from bongsu.common.errors import UserError
from bongsu.formats.encoders.cable import service_payload

_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(service_payload).parameters.items()
}
_WORDS = {"true": True, "yes": True, "false": False, "no": False}


def parse_service(text: str) -> bytes:
    """A CABLE_SERVICE payload from `major=7,minor=1` or from the same as a JSON object."""
    try:
        fields = json.loads(text) if text.lstrip().startswith("{") else _pairs(text)
    except ValueError as error:
        raise UserError(
            f"service {text.strip()!r}: expected a JSON object, or pairs like major=7,minor=1"
        ) from error
    for name, value in fields.items():
        if name not in _DEFAULTS:
            raise UserError(f"service: unknown key {name!r}; choose from {', '.join(_DEFAULTS)}")
        wanted = int if type(_DEFAULTS[name]) is int else bool
        if type(value) is not wanted:
            form = "a whole number" if wanted is int else "true or false"
            raise UserError(f"service: {name} must be {form}, not {value!r}")
    try:
        return service_payload(**fields)
    except ValueError as error:
        raise UserError(f"service: {error}") from error


def _pairs(text: str) -> dict[str, int]:
    pairs = (pair.split("=") for pair in text.lower().replace(",", " ").split())
    return {
        name: _WORDS[value] if value in _WORDS else int(value, 16 if "x" in value else 10)
        for name, value in pairs
    }
