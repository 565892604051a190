"""`bongsu monitor`: follow a radio over its serial console."""

import json
import re
import signal
import time
from contextlib import ExitStack, closing, suppress

import click
from rich.console import Console

from bongsu import options
from bongsu.cap.folder import CapFolder
from bongsu.errors import UserError
from bongsu.monitoring.follow import follow
from bongsu.monitoring.mirror import Mirror
from bongsu.monitoring.mqtt import Publisher, parse_broker
from bongsu.monitoring.outlets import Outlets
from bongsu.narration import print_record
from bongsu.ports import find_port, open_port


@click.command(
    epilog="""\b
Example:
  bongsu monitor --port /dev/ttyUSB0 --cap alerts --mqtt mqtt://localhost"""
)
@options.port
@options.json_lines
@options.cap_folder
@click.option(
    "--mqtt",
    metavar="URL",
    envvar="BONGSU_MQTT",
    show_envvar=True,
    help="Publish to mqtt[s]://[USER:PASSWORD@]HOST[:PORT], with Home Assistant discovery.",
)
@click.option("--name", default="radio", show_default=True, help="Tells radios apart in both.")
def command(port: str | None, as_json: bool, cap: str | None, mqtt: str | None, name: str) -> None:
    """Follow a radio until Ctrl-C, through unplugging and restarts.

    It only listens and asks for the status: the radio alarms just the same without it.
    """
    if not re.fullmatch("[A-Za-z0-9_-]{1,32}", name):
        raise UserError(f"--name {name!r}: use up to 32 of the letters A to Z, digits, - and _")
    broker = parse_broker(mqtt) if mqtt else None
    console = Console(highlight=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        line = stack.enter_context(open_port(find_port(port)))
        folder = CapFolder(cap, f"bongsu.monitor.{name}") if cap else None
        mirror = Mirror(folder.resume() if folder else ())
        publisher = stack.enter_context(closing(Publisher(broker, name))) if broker else None
        outlets = Outlets(mirror, folder, publisher)
        for records in stack.enter_context(closing(follow(line, port, mirror))):
            for record in outlets.pass_on(records):
                if as_json:
                    print(json.dumps(record, ensure_ascii=False), flush=True)
                else:
                    print_record(console, time.strftime("%m-%d %H:%M:%S"), record)
