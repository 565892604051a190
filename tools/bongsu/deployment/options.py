"""The options of `deploy` and `image` that say how a radio is wired."""

from collections.abc import Callable

import click

from bongsu.configuration import boards


def wiring_options(function: Callable) -> Callable:
    board = click.option(
        "--board",
        metavar="NAME_OR_FILE",
        help=f"The pin map: {' or '.join(boards.NAMES)}, or a file with your own pins.",
    )
    module = click.option(
        "--dab-module",
        type=click.Choice(boards.MODULES, case_sensitive=False),
        help="The Si468x module, for its crystal and antenna.",
    )
    supply = click.option(
        "--supply",
        type=click.Choice(boards.SUPPLIES, case_sensitive=False),
        help="What the supply input senses.",
    )
    return board(module(supply(function)))
