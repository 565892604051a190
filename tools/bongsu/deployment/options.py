"""The options and the file handling that `deploy`, `image` and `config` share."""

from collections.abc import Callable
from pathlib import Path

import click

from bongsu.errors import UserError

INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)

port_option = click.option("--port", help="The board's serial port. Default: the only board.")


def settings_options(function: Callable) -> Callable:
    region = click.option(
        "--region",
        "regions",
        multiple=True,
        metavar="CODE_OR_NAME",
        help="An own region. Repeat it for more; together they replace the earlier ones.",
    )
    assignment = click.option(
        "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Change a setting."
    )
    return region(assignment(function))


def dab_options(function: Callable) -> Callable:
    image = click.option("--dab-image", type=INPUT_FILE, help="The Si468x's DAB firmware.")
    patch = click.option("--dab-patch", type=INPUT_FILE, help="The Si468x's boot patch.")
    return image(patch(function))


def write_whole(path: Path, content: bytes) -> None:
    """A failure leaves an earlier file of that name as it was."""
    draft = path.with_name(path.name + ".part")
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(content)
        else:
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise UserError(f"{path}: {error.strerror}") from error
