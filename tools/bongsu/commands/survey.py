"""`bongsu survey`: find out what the stations send, and keep the evidence."""

import os
import signal
from collections.abc import Sequence
from contextlib import ExitStack, closing
from datetime import datetime
from functools import partial
from importlib.metadata import version
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from bongsu.common.errors import UserError
from bongsu.common.user_files import refuse_overwrite, write_whole
from bongsu.formats.captures import open_capture
from bongsu.formats.encoders.fields import KST
from bongsu.formats.inspection.report import as_json, harmless
from bongsu.live.dongle import Tuner
from bongsu.live.survey import excerpt, report
from bongsu.live.survey.gathering import Reading, Stop, listening_stops
from bongsu.terminal import options

_VERSION = 1


@click.command(epilog="Example: bongsu survey --fm all --dmb 12B --seconds 60")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--fm", multiple=True, metavar="MHZ|all", help="An FM station, or the whole band.")
@click.option("--dmb", multiple=True, metavar="CHANNEL|all", help="A T-DMB channel, or all 21.")
@click.option(
    "--seconds",
    type=click.IntRange(1, 7 * 86_400),
    default=30,
    show_default=True,
    metavar="N",
    help="How long to listen to each station.",
)
@options.dongle
@options.rate
@click.option(
    "-o",
    "--output",
    metavar="NAME",
    help="Write NAME.txt and NAME.zip. Default: survey, with the date and time.",
)
@click.option("--json", "in_json", is_flag=True, help="Print every field, as one JSON object.")
def command(
    files: tuple[str, ...],
    fm: tuple[str, ...],
    dmb: tuple[str, ...],
    seconds: int,
    tuner: Tuner,
    rate: int | None,
    output: str | None,
    in_json: bool,
) -> None:
    """Listen with a dongle, or read captures, and write a report and a small capture.

    The report says which stations carry RDS, DARC or FIG 5/2, and shows anything like an alarm,
    with the FM profile that reads it. Ctrl-C ends the survey and keeps what was heard.
    """
    if not (files or fm or dmb):
        raise UserError("name captures, or stations to listen to, as in --fm all --dmb all")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    now = datetime.now(KST)
    report_path, capture_path = _outputs(output or f"survey-{now:%Y%m%d-%H%M%S}", files)
    with ExitStack() as stack:
        stops: list[Stop] = [
            Reading(stack.enter_context(closing(open_capture(file, rate)))) for file in files
        ]
        stops += listening_stops(fm, dmb, tuner, seconds)
        failure = _run(stops)
    visits = [visit for stop in stops for visit in stop.visits]
    if failure and not visits:
        raise failure

    survey = {
        "version": _VERSION,
        "bongsu": version("bongsu"),
        "time": now.isoformat(timespec="seconds"),
        "stopped": failure and (str(failure) or "by Ctrl-C or SIGTERM"),
        "stations": [visit.finish() for visit in visits],
    }
    text = report.as_text(survey)
    click.echo(as_json(survey) if in_json else text.rstrip())
    write_whole(report_path, text.encode())
    if capture := excerpt.zipped((visit.name, visit.excerpt) for visit in visits):
        write_whole(capture_path, capture)
        click.echo(f"Attach {report_path} and {capture_path} to a bug report.", err=True)
    else:
        click.echo(f"Wrote {report_path}. No data came, so there is no capture.", err=True)
    if isinstance(failure, UserError):
        raise failure


def _outputs(name: str, inputs: Sequence[str]) -> tuple[Path, Path]:
    """Checked now, and not after an hour of listening."""
    stem = name.removesuffix(".zip").removesuffix(".txt")
    paths = Path(f"{stem}.txt"), Path(f"{stem}.zip")
    for path in paths:
        refuse_overwrite(path, *("/dev/stdin" if each == "-" else each for each in inputs))
        if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise UserError(f"{path}: cannot be written; choose another name with --output")
    return paths


def _run(stops: Sequence[Stop]) -> UserError | KeyboardInterrupt | None:
    """Returns what cut the survey short, since what was heard until then is still of use."""
    console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    disable = not console.is_terminal
    with Progress(*columns, console=console, transient=True, disable=disable) as progress:
        bar = progress.add_task("", total=len(stops))

        def show(done: int, share: float, words: str) -> None:
            progress.update(bar, completed=done + share, description=words)

        try:
            for done, stop in enumerate(stops):
                console.print(harmless(f"{done + 1}/{len(stops)} {stop.name}"))
                stop.run(partial(show, done))
        except (UserError, KeyboardInterrupt) as failure:
            return failure
    return None
