"""`bongsu version`: which Bongsu this is, and which a radio runs."""

import click

from bongsu.common.ports import find_port, open_port
from bongsu.deployment.contents import FIRST_RELEASE, firmware_version
from bongsu.live.console_client import ConsoleClient
from bongsu.terminal import options


@click.command(epilog="Example: bongsu version --radio")
@click.option("--radio", is_flag=True, help="Ask the connected radio too. So does --port.")
@options.port
def command(radio: bool, port: str | None) -> None:
    """Show the version of these tools and of the firmware that they deploy."""
    ours = firmware_version()
    click.echo(f"Bongsu {ours}")
    if radio or port:
        with open_port(find_port(port)) as line:
            console = ConsoleClient(line)
            reply = console.command("version")
            console.leave()
        theirs = reply["version"] if reply["ok"] else FIRST_RELEASE
        cure = "" if theirs == ours else f"; `bongsu deploy` installs {ours}"
        click.echo(f"The radio runs {theirs}{cure}")
