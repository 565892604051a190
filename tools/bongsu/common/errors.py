"""The one way in which a command reports input that it cannot use."""

import click


class UserError(click.ClickException):
    """Shown as one line that names the cause and, where there is one, the cure."""

    exit_code = 2
