"""`bongsu config`: a running radio's settings, over its serial console."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from bongsu.common.errors import UserError
from bongsu.common.ports import find_port, open_port
from bongsu.common.user_files import refuse_overwrite, write_whole
from bongsu.configuration import settings, settings_file
from bongsu.configuration.regions import read_back
from bongsu.configuration.settings import as_typed
from bongsu.configuration.tii_csv import Row, read_tii_csv, stored_table
from bongsu.live.console_client import ConsoleClient
from bongsu.terminal import options

_EXAMPLES = """\b
Examples:
  bongsu config
  bongsu config --region 서귀포시 --set alert_volume=15
  bongsu config --export home.json
  bongsu config --import home.json --tii-table transmitters.csv
"""
_ROWS_A_LINE = 10  # the console takes 200 bytes


@click.command(epilog=_EXAMPLES)
@click.argument("names", nargs=-1, metavar="[KEY]...")
@options.port
@options.settings
@click.option("--import", "source", type=options.INPUT_FILE, help="Apply this file's settings.")
@click.option("--export", "target", type=options.OUTPUT_FILE, help="Save all settings as JSON.")
@click.option("--tii-table", type=options.INPUT_FILE, help="Load a transmitter table from CSV.")
def command(
    names: tuple[str, ...],
    port: str | None,
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    source: Path | None,
    target: Path | None,
    tii_table: Path | None,
) -> None:
    """Show, change, export or import a radio's settings. It stays on duty.

    Everything is checked before anything is sent. --region and --set win over --import, and
    --export saves the result.
    """
    refuse_overwrite(target, source, tii_table)
    changes = settings_file.read(source) if source else {}
    changes.update(settings.from_options(regions, assignments))
    rows = read_tii_csv(tii_table) if tii_table else []
    with open_port(find_port(port)) as line:
        radio = ConsoleClient(line)
        current = _ask(radio, "get")["settings"]
        try:
            for name in (*names, *changes):
                if name not in current:
                    raise UserError(f"this radio has no setting called {name}")
            if changes:
                current.update(_change(radio, current, changes))
            if "regions" in changes:
                click.echo(f"Regions: {read_back(current['regions'])}.", err=True)
            if rows:
                _load_table(radio, rows)
        finally:
            radio.leave()
    if target:
        write_whole(target, settings_file.encode(current))
        click.echo(f"Exported {len(current)} settings to {target}.", err=True)
    for name in names or ([] if source or changes or rows or target else sorted(current)):
        click.echo(f"{name}={as_typed(current[name])}")


def _ask(radio: ConsoleClient, line: str) -> dict:
    reply = radio.command(line)
    if not reply["ok"]:
        raise UserError(f"the radio refuses `{line}`: {' '.join(reply['error'].split())}")
    return reply


def _change(radio: ConsoleClient, current: Mapping[str, Any], changes: Mapping[str, Any]) -> dict:
    """Each `set` writes to flash, so only what differs is sent."""
    saved = {}
    for name, value in changes.items():
        if as_typed(value) != as_typed(current[name]):
            saved.update(_ask(radio, f"set {name} {as_typed(value)}")["settings"])
            click.echo(f"Saved {name}={as_typed(saved[name])}", err=True)
    if not saved:
        click.echo("The radio has these settings already.", err=True)
    return saved


def _load_table(radio: ConsoleClient, rows: list[Row]) -> None:
    lines = stored_table(rows).splitlines()[1:]
    _ask(radio, "tii begin")
    for start in range(0, len(lines), _ROWS_A_LINE):
        _ask(radio, " ".join(["tii add", *lines[start : start + _ROWS_A_LINE]]))
    click.echo(f"Saved a transmitter table of {_ask(radio, 'tii save')['rows']} rows", err=True)
