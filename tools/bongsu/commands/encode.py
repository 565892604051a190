"""bongsu encode: write an alert to a file."""

import dataclasses
import re
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any

import click

from alertcodec.event_names import event_codes
from alertcodec.fm.frame import Profile
from bongsu.common.errors import UserError
from bongsu.common.user_files import refuse_overwrite, write_whole
from bongsu.configuration.regions import resolve_alert_region
from bongsu.formats.cap.compose import parse_time
from bongsu.formats.cap.reading import CapAlert
from bongsu.formats.captures.multiplex import parse_rate
from bongsu.formats.encoders import cable
from bongsu.formats.encoders.dmb import ENCODINGS
from bongsu.formats.encoders.draft import PROGRAMME_TYPES, DmbDetails, Draft, FmDetails
from bongsu.formats.encoders.files import FORMATS, MULTIPLEX_FORMATS, Multiplex, file_chunks
from bongsu.formats.encoders.fm import PROFILE_CHOICES
from bongsu.terminal.options import Number

_SUFFIXES = {
    **dict.fromkeys((".spy", ".rds"), "rds"),
    **dict.fromkeys((".fic", ".fib"), "fib"),
    ".eti": "eti",
    ".ts": "ts",
    ".sec": "section",
    ".wav": "wav",
    ".mpx": "mpx",
}
_TEXT_SUFFIXES = (".hex", ".txt", ".log")
_ONLY_READ = (".edi", ".gz", ".zip", ".json", ".jsonl")
_TEXT_FORMATS = {"fm": "rds", "dmb": "fib-hex", "dab": "fib-hex"}
_ALL_FORMATS = list(dict.fromkeys(name for names in FORMATS.values() for name in names))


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


def _rate(text: str) -> int:
    if not 171_000 <= (rate := parse_rate(text)) <= 384_000:
        raise ValueError("a multiplex is written at 171k to 384k")
    return rate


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


_FIELDS = [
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


@click.command(
    epilog="""\b
Examples:
  bongsu encode --event EQW --region 서귀포 --text "지진 발생" -o quake.eti
  bongsu encode --event 0A --region 부산 --end -o tsunami.spy
  bongsu encode --event 11 --region 강릉 --subcarrier darc -o wildfire.wav
  bongsu encode --event PTY31 -o alarm.spy
  bongsu encode --priority 15 --details-channel 7.1 -o forced.ts
  bongsu encode --cap warning.xml -o warning.eti"""
)
@click.option("-o", "--output", required=True, metavar="FILE", help="Or - for standard output.")
@click.option("--cap", metavar="FILE", help="Take the alert from a CAP file; options override it.")
@click.option("--format", type=click.Choice(_ALL_FORMATS), help="Default: by the file's suffix.")
@click.option("--bearer", type=click.Choice(list(FORMATS)), help="Default: by the format.")
@click.option("--repeats", type=click.IntRange(1, 100_000), help="How often to send it.")
@click.option("--seconds", type=Number(0.5, 86_400), help="Or for how long.")
@click.option("--end", is_flag=True, help="Then end it, by its bearer's rule.")
@click.option(
    "--subcarrier", type=click.Choice(["rds", "darc"], False), help="In a multiplex. Default: rds."
)
@click.option("--sample-rate", type=_rate, metavar="RATE", help="Of a multiplex. Default: 228k.")
@click.option(
    "--darc-layout",
    type=click.Choice(["japanese", "european", "bare"], False),
    help="Korea's is unknown. Default: japanese.",
)
def command(
    output: str,
    cap: str | None,
    format: str | None,
    bearer: str | None,
    repeats: int | None,
    seconds: float | None,
    end: bool,
    **fields: Any,
) -> None:
    """Write an alert to a file, for `replay`, `inspect` or `bridge`.

    Encoded alerts must never be radiated or put on a cable network: they can set off real
    receivers, and false alerts are illegal.

    The bearer "dab" is the DAB alarm announcement. Brackets show where an option applies;
    "pty" is FM with --event PTY30 or PTY31.
    """
    if repeats and seconds:
        raise UserError("give --repeats or --seconds, not both")
    given = {name: value for name, value in fields.items() if value not in (None, ())}
    form = {name: given.pop(name) for name in Multiplex._fields if name in given}
    suffix = PurePath(output).suffix.lower()
    format = format or _SUFFIXES.get(suffix)
    refuse_overwrite(None if output == "-" else output, cap)
    source = CapAlert(cap) if cap else None
    if source and not bearer and "event" not in given:
        bearer = _heard_on(source, format)
    if source and bearer != "dab" and "event" not in given:
        given["event"] = source.event()
    bearer = bearer or _bearer(format, given.get("event", "EQW"))
    if not format and suffix in _TEXT_SUFFIXES:
        format = _TEXT_FORMATS.get(bearer)
    misnamed = not format and suffix in _ONLY_READ
    format = format or FORMATS[bearer][0]
    try:
        draft = _draft(bearer, given, source)
        end = end or draft.fm.lone_end
        chunks = file_chunks(draft, format, seconds, repeats, end, _multiplex(form, format))
    except ValueError as error:
        raise UserError(str(error)) from error
    if draft.event not in event_codes():
        click.echo(f"Note: {draft.event} is in no standard's list of events.", err=True)
    if misnamed:
        click.echo(f"Note: encode writes no {suffix}; {output} is plain {format}.", err=True)
    _write(output, chunks, is_text=format in _TEXT_FORMATS.values())


command.params.extend(_FIELDS)


def _bearer(format: str | None, event: str) -> str:
    if format:
        return next(bearer for bearer, formats in FORMATS.items() if format in formats)
    return "dmb" if len(event) == 3 else "fm"


def _multiplex(given: dict[str, Any], format: str) -> Multiplex:
    if given and format not in MULTIPLEX_FORMATS:
        option = next(iter(given)).replace("_", "-")
        raise UserError(f"--{option} is for a multiplex: name a .wav file, or add --format wav")
    if "darc_layout" in given and given.setdefault("subcarrier", "darc") != "darc":
        raise UserError("--darc-layout is for --subcarrier darc")
    return Multiplex(**given)


def _heard_on(source: CapAlert, format: str | None) -> str | None:
    """The bearer on which a radio heard the alert, if the format can carry it."""
    formats = FORMATS.get(source.bearer or "", ())
    return source.bearer if formats and format in (None, *formats) else None


def _draft(bearer: str, given: dict[str, Any], source: CapAlert | None) -> Draft:
    kind = "pty" if bearer == "fm" and given.get("event") in PROGRAMME_TYPES else bearer
    for option in _FIELDS:
        if option.name in given and kind not in option.kinds:
            raise UserError(f"{option.opts[0]} is for {', '.join(option.kinds)}, not for {kind}")
    if kind == "fm" and "test" in given and given.keys() & {"regions", "released"}:
        raise UserError("an FM test frame has no regions")
    for name in given.keys() & {"regions", "released"}:
        given[name] = tuple(map(resolve_alert_region, given[name]))
    if source:
        wanted = {option.name or "" for option in _FIELDS if kind in option.kinds} - given.keys()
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


def _write(output: str, chunks: Iterable[bytes], is_text: bool) -> None:
    if output != "-":
        write_whole(Path(output), chunks)
        return
    if sys.stdout.isatty() and not is_text:
        raise UserError("this format is binary: name a file, or pipe it to a command")
    try:
        with click.open_file(output, "wb") as file:
            file.writelines(chunks)
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        raise UserError(f"standard output: {error.strerror}") from error
