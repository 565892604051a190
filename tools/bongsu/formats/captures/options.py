"""The option of every command that opens captures."""

import click

from bongsu.formats.captures.multiplex import parse_rate

rate = click.option(
    "--rate",
    type=parse_rate,
    metavar="RATE",
    help="The sample rate of raw rtl_fm output, such as 171k.",
)
