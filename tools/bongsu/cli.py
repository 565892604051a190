"""The `bongsu` command. Each module in `commands` is one subcommand, named like its file."""

import importlib
import io
import pkgutil
import sys

import click

from bongsu import commands


class _Commands(click.Group):
    """Imports a subcommand only when it is asked for, which keeps the others' libraries out."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{commands.__name__}.{name}").command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: bongsu demo",
)
@click.version_option(package_name="bongsu")
def main() -> None:
    """Tools for the Bongsu emergency alert radio."""
    # Alert text is Korean whatever the locale, and JSON lines must be UTF-8.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
