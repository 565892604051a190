"""`bongsu monitor`: follow a radio over its serial console."""

import signal
from contextlib import ExitStack, closing, suppress

import click
from rich.console import Console

from bongsu.common.ports import find_port, open_port
from bongsu.live.monitoring.follow import follow
from bongsu.live.monitoring.mqtt import Broker
from bongsu.terminal import options
from bongsu.terminal.narration import report, time_of_day
from bongsu.terminal.outlet_options import open_outlets, outlet_options


@click.command(
    epilog="""\b
Example:
  bongsu monitor --port /dev/ttyUSB0 --cap alerts --mqtt mqtt://localhost"""
)
@options.port
@options.json_lines
@outlet_options
def command(
    port: str | None, as_json: bool, cap: str | None, broker: Broker | None, name: str
) -> None:
    """Follow a radio until Ctrl-C, through unplugging and restarts.

    It only listens and asks for the status: the radio alarms just the same without it.
    """
    console = None if as_json else Console(highlight=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        line = stack.enter_context(open_port(find_port(port)))
        mirror, outlets = stack.enter_context(open_outlets("monitor", cap, broker, name))
        for records in stack.enter_context(closing(follow(line, port, mirror))):
            for record in outlets.pass_on(records):
                report(console, time_of_day(), record)
