"""bongsu encode: write an alert to a file."""

import sys
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any

import click

from alertcodec.event_names import event_codes
from bongsu.common.errors import UserError
from bongsu.common.user_files import refuse_overwrite, write_whole
from bongsu.formats.cap.reading import CapAlert
from bongsu.formats.captures.multiplex import parse_rate
from bongsu.formats.encoders.files import FORMATS, MULTIPLEX_FORMATS, Multiplex, file_chunks
from bongsu.terminal.alert_options import FIELDS, draft_from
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


def _rate(text: str) -> int:
    if not 171_000 <= (rate := parse_rate(text)) <= 384_000:
        raise ValueError("a multiplex is written at 171k to 384k")
    return rate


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
        draft = draft_from(bearer, given, source)
        end = end or draft.fm.lone_end
        chunks = file_chunks(draft, format, seconds, repeats, end, _multiplex(form, format))
    except ValueError as error:
        raise UserError(str(error)) from error
    if draft.event not in event_codes():
        click.echo(f"Note: {draft.event} is in no standard's list of events.", err=True)
    if misnamed:
        click.echo(f"Note: encode writes no {suffix}; {output} is plain {format}.", err=True)
    _write(output, chunks, is_text=format in _TEXT_FORMATS.values())


command.params.extend(FIELDS)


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
