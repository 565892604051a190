"""The one way in which a command reports input that it cannot use."""

from collections.abc import Iterator
from contextlib import contextmanager

import click


class UserError(click.ClickException):
    """Shown as one line that names the cause and, where there is one, the cure."""

    exit_code = 2


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Starts the message of any UserError with the file or line where it arose."""
    try:
        yield
    except UserError as error:
        raise UserError(f"{place}: {error.message}") from error
