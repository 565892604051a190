"""`bongsu sim`: a simulated radio and a transmitter desk, in the browser."""

import asyncio
import signal
import sys
from contextlib import ExitStack, closing, suppress

import click

from bongsu.configuration import settings
from bongsu.simulation.panel.rig import Rig
from bongsu.simulation.panel.serial_ports import SerialPorts
from bongsu.simulation.panel.server import invite, open_listener, serve
from bongsu.simulation.scenarios import SEOGWIPO
from bongsu.simulation.simulator import Simulator, SimulatorError
from bongsu.terminal import options


@click.command(epilog="Example: bongsu sim --region 해운대구 --set language=en")
@options.settings
@options.runtime
@options.panel(8973, open_browser=True)
def command(
    port: int,
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    runtime: str,
    open_browser: bool,
) -> None:
    """Try the radio in a browser: the firmware on a simulated board, and a transmitter desk.

    The radio is in 서귀포시 unless you give a region. Only this computer can reach the page, and
    nothing is radiated. Its serial console and feed link are pseudo-terminals, for `config`,
    `monitor` and `bridge`. Ctrl-C stops it.
    """
    chosen = {"set_up": True, "regions": [SEOGWIPO], **settings.from_options(regions, assignments)}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        listener = stack.enter_context(open_listener(port))
        ports = None if sys.platform == "win32" else stack.enter_context(closing(SerialPorts()))
        radio = stack.enter_context(Simulator(runtime, chosen, dab={}))

        def announce() -> None:
            lines = [invite(listener, open_browser)]
            if ports:
                lines.append(f"Its console: bongsu config --port {ports.console.name}, or monitor")
                lines.append(f"Its feed link: bongsu bridge --port {ports.feed.name} FILE")
            click.echo("\n".join(lines))

        try:
            asyncio.run(serve(Rig(radio, chosen, ports), listener, announce))
        except (SimulatorError, BrokenPipeError) as error:
            raise click.ClickException(f"the simulated board failed: {error}") from error
