"""The options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path

import click

from bongsu.errors import UserError
from bongsu.interpreter import RUNTIMES
from bongsu.units import LARGEST_MAIN_ID, LARGEST_SUB_ID

INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)

port = click.option("--port", help="The board's serial port. Default: the only board.")
runtime = click.option(
    "--runtime",
    type=click.Choice(RUNTIMES),
    default=RUNTIMES[0],
    show_default=True,
    help="The interpreter that runs the firmware.",
)
json_lines = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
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


def dab_firmware(function: Callable) -> Callable:
    image = click.option("--dab-image", type=INPUT_FILE, help="The Si468x's DAB firmware.")
    patch = click.option("--dab-patch", type=INPUT_FILE, help="The Si468x's boot patch.")
    return image(patch(function))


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
