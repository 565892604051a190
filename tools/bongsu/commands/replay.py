"""`bongsu replay`: play captures to the firmware on the simulated board."""

from contextlib import ExitStack, closing

import click
from rich.console import Console
from rich.progress import Progress

from bongsu.common.errors import UserError
from bongsu.configuration import settings
from bongsu.configuration.tii_csv import read_tii_csv, stored_table
from bongsu.formats.cap.folder import CapFolder
from bongsu.formats.captures import open_capture
from bongsu.formats.inspection.hints import ProfileHints
from bongsu.simulation.playback import play
from bongsu.simulation.simulator import Simulator
from bongsu.terminal import options
from bongsu.terminal.narration import elapsed, report


@click.command(epilog="Example: bongsu replay alert.eti station.spy --region 서귀포")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.settings
@options.runtime
@options.transmitter
@click.option("--tii-table", metavar="FILE", help="A CSV table of main_id,sub_id,region.")
@click.option(
    "--run-on",
    type=click.IntRange(0, 1_000_000),
    default=1,
    show_default=True,
    metavar="SECONDS",
    help="How long to go on after the last byte.",
)
@options.rate
@options.cap_folder
@options.json_lines
def command(
    files: tuple[str, ...],
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    runtime: str,
    tii: tuple[int, int] | None,
    tii_table: str | None,
    run_on: int,
    rate: int | None,
    cap: str | None,
    as_json: bool,
) -> None:
    """Play captures, side by side, to the firmware on a simulated board.

    A FILE is a recording of FM, T-DMB or cable, plain or in gzip or zip; the format is
    recognised by content, and - is standard input.
    """
    chosen = settings.from_options(regions, assignments)
    chosen.setdefault("set_up", True)
    if files.count("-") > 1:
        raise UserError("standard input: it can be named only once")
    table = {"data/tii.txt": stored_table(read_tii_csv(tii_table)).encode()} if tii_table else {}
    console, errors = Console(highlight=False), Console(stderr=True)

    with ExitStack() as stack:
        captures = [stack.enter_context(closing(open_capture(file, rate))) for file in files]
        hints = ProfileHints(captures, settings.DEFAULTS | chosen)
        folder = CapFolder(cap, "bongsu.replay") if cap else None
        radio = stack.enter_context(Simulator(runtime, chosen, files=table))
        shared = console.is_terminal  # then the timeline scrolls above the bar
        progress = Progress(
            console=console if shared else errors,
            transient=True,
            redirect_stdout=shared,
            disable=not errors.is_terminal,
        )
        bar = stack.enter_context(progress).add_task(
            "playing", total=sum(capture.size for capture in captures) or None
        )
        records = play(
            radio,
            captures,
            station_khz=settings.alert_stations_khz(chosen)[0],
            transmitter=tii,
            run_on_ms=run_on * 1000,
            on_progress=lambda: progress.update(bar, completed=sum(c.position for c in captures)),
            on_unit=hints.feed,
        )
        for record in hints.among(records):
            if folder:
                folder.take(record)
                folder.write()
            report(None if as_json else console, elapsed(record["t_ms"]), record)
