"""The options that several commands share."""

import functools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bongsu.common.errors import UserError
from bongsu.common.units import LARGEST_MAIN_ID, LARGEST_SUB_ID
from bongsu.configuration import boards
from bongsu.formats.captures.multiplex import parse_rate
from bongsu.live.dongle import Tuner
from bongsu.simulation.interpreter import RUNTIMES

INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)


class Number(click.FloatRange):
    """click lets "nan" into any range."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            raise UserError(f"{param.opts[0] if param else 'value'} {value}: that is not a number")
        return number


port = click.option("--port", help="The board's serial port. Default: the only board.")
runtime = click.option(
    "--runtime",
    type=click.Choice(RUNTIMES),
    default=RUNTIMES[0],
    show_default=True,
    help="The interpreter that runs the firmware.",
)
json_lines = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
rate = click.option(
    "--rate",
    type=parse_rate,
    metavar="RATE",
    help="The sample rate of raw rtl_fm output, such as 171k.",
)
cap_folder = click.option("--cap", metavar="DIR", help="Write each alert there as a CAP 1.2 file.")


def settings(function: Callable) -> Callable:
    region = click.option(
        "--region",
        "regions",
        multiple=True,
        metavar="CODE_OR_NAME",
        help="An own region. Repeat it for more; together they replace any earlier ones.",
    )
    assignment = click.option(
        "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Change a setting."
    )
    return region(assignment(function))


def wiring(function: Callable) -> Callable:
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


def dab_firmware(function: Callable) -> Callable:
    image = click.option("--dab-image", type=INPUT_FILE, help="The Si468x's DAB firmware.")
    patch = click.option("--dab-patch", type=INPUT_FILE, help="The Si468x's boot patch.")
    return image(patch(function))


def together(*decorators: Callable) -> Callable:
    return lambda function: functools.reduce(lambda f, add: add(f), decorators[::-1], function)


def tuning(multiple: bool) -> Callable:
    """--device, --gain and --ppm, each as a tuple if it may be given for several dongles."""
    option = functools.partial(click.option, multiple=multiple)
    return together(
        option("--device", metavar="INDEX_OR_SERIAL", help="Which dongle. Default: the first."),
        option(
            "--gain",
            type=Number(0, 60),
            metavar="DB",
            help="The dongle's gain. Default: automatic.",
        ),
        option(
            "--ppm",
            type=click.IntRange(-500, 500),
            metavar="PPM",
            help="The error of the dongle's crystal. Default: 0.",
        ),
    )


def panel(port: int, open_browser: bool) -> Callable:
    """The arguments are the defaults."""
    return together(
        click.option(
            "--port",
            type=click.IntRange(0, 65535),
            default=port,
            show_default=True,
            metavar="PORT",
            help="The page's port on 127.0.0.1; 0 takes any free one.",
        ),
        click.option(
            "--open/--no-open",
            "open_browser",
            default=open_browser,
            show_default=True,
            help="Open the page in a browser.",
        ),
    )


def dongle(function: Callable) -> Callable:
    """The options of one dongle, which the command gets as `tuner`."""

    @functools.wraps(function)
    def command(device: str | None, gain: float | None, ppm: int | None, **others: Any) -> Any:
        return function(tuner=Tuner(device or "0", gain, ppm or 0), **others)

    return tuning(multiple=False)(command)


def _identifiers(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,2}):(\d{1,2})", text.strip(), re.ASCII)
    if not found or int(found[1]) > LARGEST_MAIN_ID or int(found[2]) > LARGEST_SUB_ID:
        raise UserError(
            f"--tii {text}: write MAIN:SUB, "
            f"with MAIN 0 to {LARGEST_MAIN_ID} and SUB 0 to {LARGEST_SUB_ID}"
        )
    return int(found[1]), int(found[2])


transmitter = click.option(
    "--tii",
    type=_identifiers,
    metavar="MAIN:SUB",
    help="Name the DMB transmitter that the radio hears.",
)
