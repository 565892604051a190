"""`bongsu sim`: a simulated radio and a transmitter desk, in the browser."""

import asyncio
import os
import signal
import socket
import threading
import webbrowser
from contextlib import suppress

import click

from bongsu import options, settings
from bongsu.errors import UserError
from bongsu.panel.rig import Rig
from bongsu.panel.server import serve
from bongsu.scenarios import SEOGWIPO
from bongsu.simulator import Simulator, SimulatorError


@click.command(epilog="Example: bongsu sim --region 해운대구 --set language=en")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8973,
    show_default=True,
    metavar="PORT",
    help="On 127.0.0.1; 0 takes any free port.",
)
@options.settings
@options.runtime
@click.option("--open/--no-open", "open_browser", default=True, help="Open the page in a browser.")
def command(
    port: int,
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    runtime: str,
    open_browser: bool,
) -> None:
    """Try the radio in a browser: the firmware on a simulated board, and a transmitter desk.

    The radio is in 서귀포시 unless you give a region. Only this computer can reach the page, and
    nothing is radiated. Ctrl-C stops it.
    """
    chosen = {"set_up": True, "regions": [SEOGWIPO], **settings.from_options(regions, assignments)}
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise UserError(f"port {port}: {cause}; give another with --port, or 0 for any") from error
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/"

    def announce() -> None:
        click.echo(f"The radio is at {address} (Ctrl-C stops it)")
        if open_browser:  # with some browsers, the call lasts until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), listener, Simulator(runtime, chosen, dab={}) as radio:
        try:
            asyncio.run(serve(Rig(radio, chosen), listener, announce))
        except (SimulatorError, BrokenPipeError) as error:
            raise click.ClickException(f"the simulated board failed: {error}") from error
