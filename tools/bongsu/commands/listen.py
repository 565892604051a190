"""`bongsu listen`: an alert receiver on this computer."""

import asyncio
import signal
import socket
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click

from bongsu.common.errors import UserError
from bongsu.configuration import settings
from bongsu.live.bridge.feeds import Feeds
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.status import Status
from bongsu.live.listening.home import default_folder, kept_radio
from bongsu.live.listening.speaker import Speaker
from bongsu.live.listening.watch import Watch
from bongsu.live.monitoring.mqtt import Broker
from bongsu.simulation.panel.server import invite, open_listener, serve
from bongsu.simulation.simulator import SimulatorError
from bongsu.terminal import options
from bongsu.terminal.input_options import Inputs, takes_inputs
from bongsu.terminal.outlet_options import open_outlets, outlet_options
from bongsu.terminal.printer import Printer

_PORT = 8974


@click.command(
    epilog="""\b
Examples:
  bongsu listen --dmb 12B --region 마포구
  bongsu listen --fm 97.3 --gain 40 --json --mqtt mqtt://localhost"""
)
@options.settings
@takes_inputs
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    default=default_folder,
    metavar="DIR",
    help="Where settings and log are kept. Default: ~/.local/state/bongsu.",
)
@click.option("--sound/--no-sound", default=True, help="Sound the siren on this computer.")
@options.panel(_PORT, open_browser=False)
@options.runtime
@options.json_lines
@outlet_options
def command(
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    inputs: Inputs,
    state: Path,
    sound: bool,
    port: int,
    open_browser: bool,
    runtime: str,
    as_json: bool,
    cap: str | None,
    broker: Broker | None,
    name: str,
) -> None:
    """Receive alerts on this computer, with an RTL-SDR dongle or any source of `bridge`.

    The radio's firmware decides, on a simulated board. Its buttons and screen are on a page that
    only this computer can reach. --region and --set are kept for later runs. Ctrl-C stops it.
    """
    changes = settings.from_options(regions, assignments)
    if changes.setdefault("alert_stations", []):  # the board's own tuner has no aerial
        raise UserError("alert_stations is for a radio's own tuner: name the station with --fm")
    if inputs.fm_khz:
        changes.setdefault("source", f"fm:{inputs.fm_khz / 1000:.1f}")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        listener = stack.enter_context(_listener(port))
        printer = stack.enter_context(closing(Printer(as_json)))
        mirror, outlets = stack.enter_context(open_outlets("listen", cap, broker, name))
        radio = stack.enter_context(kept_radio(state, runtime, changes))
        stack.enter_context(inputs)
        outbox = Outbox()
        feeds = Feeds(outbox, Status(outbox, printer.note))
        speaker = Speaker(radio.now_ms, printer.note) if sound else None
        if speaker:
            stack.callback(speaker.close)
        watch = Watch(radio, feeds, inputs.linger_s, mirror, outlets, speaker, printer.record)

        def begin() -> None:
            printer.note(invite(listener, open_browser))
            feeds.start(inputs.feeds, inputs.helpers, inputs.standing)

        for number in signal.SIGINT, signal.SIGTERM:  # between two steps, so that all is saved
            signal.signal(number, lambda *_: setattr(watch, "finished", True))
        try:
            asyncio.run(serve(watch, listener, begin))
            watch.retire()
        except (SimulatorError, BrokenPipeError) as error:
            raise click.ClickException(f"the simulated board failed: {error}") from error
    sys.exit(feeds.exit_status())


def _listener(port: int) -> socket.socket:
    """That the usual port is taken is no reason to go without alerts."""
    if port == _PORT:
        with suppress(UserError):
            return open_listener(port)
        port = 0
    return open_listener(port)
