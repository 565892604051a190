"""`bongsu demo`: watch a simulated radio at work."""

import click
from rich.console import Console

from bongsu.simulation.scenarios import SCENARIOS
from bongsu.terminal import options
from bongsu.terminal.narration import elapsed, print_record


@click.command(epilog="Example: bongsu demo jeju --runtime micropython")
@click.argument("scenario", type=click.Choice(list(SCENARIOS)), default="tour")
@options.runtime
def command(scenario: str, runtime: str) -> None:
    """Watch the firmware receive alerts on a simulated board.

    The tour has a test, another region's alert, an alarm over each bearer, and an air raid to
    its all-clear. jeju repeats a published 12-minute experiment in which the transmitter tells
    the radio where it is.
    """
    console = Console(highlight=False)
    for step in SCENARIOS[scenario](runtime):
        if isinstance(step, str):
            console.print(f"\n{step}", style="bold", markup=False)
        else:
            print_record(console, elapsed(step["t_ms"]), step)
    console.print(f"\nThe real firmware, on {runtime} with simulated chips.", style="dim")
