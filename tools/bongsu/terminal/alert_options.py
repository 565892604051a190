"""An option of `bongsu encode` for each field of an alert, and the Draft that they make."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import click

from alertcodec.fm.frame import Profile
from bongsu.common.errors import UserError
from bongsu.configuration.regions import resolve_alert_region
from bongsu.formats.cap.compose import parse_time
from bongsu.formats.cap.reading import CapAlert
from bongsu.formats.encoders import cable
from bongsu.formats.encoders.dmb import ENCODINGS
from bongsu.formats.encoders.draft import PROGRAMME_TYPES, DmbDetails, Draft, FmDetails
from bongsu.formats.encoders.fm import PROFILE_CHOICES


def _number(text: str) -> int:
    return int(text, 16) if text.lower().startswith("0x") else int(text)


def _pair(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)[-.:](\d+)", text)):
        raise ValueError(f"{text!r} is not two numbers, such as 7.1")
    return int(match[1]), int(match[2])


def _service(text: str) -> tuple[int, int] | int:
    return _number(text) if text.isalnum() else _pair(text)


def _time(text: str) -> int:
    return int(parse_time(text).timestamp())


def _text(text: str) -> str:
    return unicodedata.normalize("NFC", text)  # macOS hands Hangul over in pieces


def _khz(mhz: str) -> int:
    if not 87.6 <= float(mhz) <= 107.9:
        raise ValueError("RDS can name 87.6 to 107.9 MHz")
    return round(float(mhz) * 1000)


class _Field(click.Option):
    """An option for one field of the alert, which only some kinds of alert have."""

    def __init__(
        self, kinds: str, names: str, help: str, type: Any = _number, **more: Any
    ) -> None:
        self.kinds = kinds.split()
        if type is bool:
            more.update(is_flag=True, default=None)
        elif not isinstance(type, click.ParamType | tuple):
            more.setdefault("metavar", "N" if type is _number else "TEXT")
        super().__init__(
            names.split(), help=f"{help} [{', '.join(self.kinds)}]", type=type, **more
        )


FIELDS = [
    _Field("fm pty dmb cable", "--event", "EQW (the default), FM's 07, PTY31 ...", str.upper),
    _Field(
        "fm dmb cable", "--region regions", "Code or name; none: all Korea.", str, multiple=True
    ),
    _Field("fm pty dmb cable", "--text", "The message.", _text),
    _Field("dmb cable", "--priority", "DMB 0-3 (default 2); cable 0-15 (default 11)."),
    _Field(
        "fm dmb dab cable",
        "--issued",
        "ISO time, by default in KST. Default: now.",
        _time,
        metavar="TIME",
    ),
    _Field("fm cable", "--duration duration_min", "In minutes. Default: 60."),
    _Field("fm pty dmb dab cable", "--test", "Send the bearer's kind of test.", bool),
    _Field("dmb cable", "--serial", "Tells alerts apart: 0-31."),
    _Field("fm", "--release released", "A region that is released.", str, multiple=True),
    _Field("fm", "--lone-end", "End with 0x40 on a page of its own.", bool),
    *(
        _Field("fm", f"--fm-{name.replace('_', '-')} {name}", "Profile.", click.Choice(values))
        for name, values in PROFILE_CHOICES.items()
    ),
    _Field(
        "fm pty", "--pi", "The station's PI in hex.", lambda text: int(text, 16), metavar="HEX"
    ),
    _Field("fm pty", "--station", "The station's name.", _text),
    _Field("pty", "--eon eon_khz", "Signal it for a network there.", _khz, metavar="MHZ"),
    _Field("dmb", "--agency", "0 central, 1 province, 2 district."),
    _Field("dmb", "--tcid", "The TCId of FIG 5/2."),
    _Field("dmb", "--encoding", "Of the text.", click.Choice(ENCODINGS, False)),
    _Field("dmb", "--bom byte_order_mark", "Start UTF-16 with a byte-order mark.", bool),
    _Field("dmb", "--count-offset", "Regions less the count field: 0 or 1 (default)."),
    _Field("dmb", "--region-format", "Default: 2, administrative codes."),
    _Field("dmb dab", "--label", "The ensemble's label.", _text),
    _Field("dmb dab", "--transmitter", "FIG 0/22.", (int, float, float), metavar="MAINID LAT LON"),
    _Field("dab", "--subchannel", "Where the announcement is."),
    _Field("dab", "--cluster", "Default: 0xFF, the whole ensemble."),
    _Field("cable", "--title", "The nature of activation.", _text),
    _Field("cable", "--time-remaining time_remaining_s", "In seconds. Default: 0, indefinite."),
    _Field("cable", "--event-id", "Default: the serial plus one."),
    _Field("cable", "--sequence", "Default: twice the serial."),
    _Field("cable", "--originator", "Three characters.", str),
    _Field("cable", "--protocol-version", "Default: 0."),
    _Field("cable", "--details-channel", "In band.", _pair, metavar="MAJOR.MINOR"),
    _Field("cable", "--details-program", "As a descriptor.", _pair, metavar="RF.PROGRAM"),
    _Field("cable", "--details-source-id", "Out of band."),
    _Field("cable", "--audio-source-id", "Out of band."),
    _Field(
        "cable", "--exception exceptions", "MAJOR.MINOR or source id.", _service, multiple=True
    ),
    _Field("cable", "--exception-program", "RF.PROGRAM.", _pair, multiple=True),
    _Field("cable", "--descriptor descriptors", "In hex, whole.", bytes.fromhex, multiple=True),
    _Field("cable", "--pid", "0x1FFB in band (default), 0x1FFC out of band."),
]


def draft_from(bearer: str, given: dict[str, Any], source: CapAlert | None) -> Draft:
    """The options that were given win over the CAP file."""
    kind = "pty" if bearer == "fm" and given.get("event") in PROGRAMME_TYPES else bearer
    for option in FIELDS:
        if option.name in given and kind not in option.kinds:
            raise UserError(f"{option.opts[0]} is for {', '.join(option.kinds)}, not for {kind}")
    if kind == "fm" and "test" in given and given.keys() & {"regions", "released"}:
        raise UserError("an FM test frame has no regions")
    for name in given.keys() & {"regions", "released"}:
        given[name] = tuple(map(resolve_alert_region, given[name]))
    if source:
        wanted = {option.name or "" for option in FIELDS if kind in option.kinds} - given.keys()
        if kind == "fm" and (source.test or "test" in given):
            wanted.discard("regions")
        given.update(source.fields(kind, wanted))

    def take(names: Iterable[str]) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given}

    def fields_of(dataclass: Any) -> dict[str, Any]:
        return take(field.name for field in dataclasses.fields(dataclass))

    descriptors = list(given.pop("descriptors", ()))
    if "details_program" in given:
        descriptors.append(cable.details_channel_descriptor(*given.pop("details_program")))
    if "exception_program" in given:
        descriptors.append(cable.exception_channels_descriptor(given.pop("exception_program")))
    return Draft(
        bearer,
        **fields_of(Draft),
        fm=FmDetails(Profile(**take(PROFILE_CHOICES)), **fields_of(FmDetails)),
        dmb=DmbDetails(**fields_of(DmbDetails)),
        cable={**given, "descriptors": descriptors},
    )
