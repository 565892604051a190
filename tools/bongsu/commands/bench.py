"""`bongsu bench`: measure the firmware on real MicroPython."""

import json
from typing import TextIO

import click
from rich.console import Console
from rich.table import Table

from bongsu.bench.figures import GOALS, measure
from bongsu.bench.plot import detection_svg, recovery_svg


@click.command(epilog="Example: bongsu bench --quick --json")
@click.option("--quick", is_flag=True, help="Fewer runs, and no hour-long replays.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with the profile.")
@click.option("--plot", type=click.File("w"), help="Write time to alarm against loss as SVG.")
@click.option(
    "--multiplex-plot", type=click.File("w"), help="Write blocks recovered against noise as SVG."
)
def command(
    quick: bool, as_json: bool, plot: TextIO | None, multiplex_plot: TextIO | None
) -> None:
    """Measure speed, delays and heap on MicroPython's unix port, against the project's goals.

    The figures for an ESP32 are estimates: host time x 200. Run it on an idle machine.
    """
    with Console(stderr=True).status("measuring") as status:
        figures = measure(quick, lambda stage: status.update(f"measuring {stage}"))
    if plot:
        plot.write(detection_svg(figures["details"]["detection"]))
    if multiplex_plot and figures["mpx_realtime"]:
        multiplex_plot.write(recovery_svg(figures["details"]["multiplex"]["recovery"]))
    if as_json:
        print(json.dumps(figures))
        return
    table = Table("figure", "value", "goal", "", "basis", box=None)
    for key, goal in GOALS.items():
        value, limit = figures[key], f"{'≥' if goal.at_least else '≤'} {goal.limit}"
        if value is None:
            table.add_row(key, "null", limit, "", figures["reasons"][key])
        elif goal.limit is None:
            table.add_row(key, str(value), "", "", goal.basis)
        else:
            verdict = "[green]met" if goal.is_met(value) else "[red]missed"
            table.add_row(key, str(value), limit, verdict, goal.basis)
    Console().print(table)
