"""bongsu bridge: feed a radio's UART from outside receivers."""

import signal
import sys

import click

from bongsu.live.bridge.run import run
from bongsu.terminal.input_options import Inputs, takes_inputs


@click.command(
    epilog="""\b
Examples:
  bongsu bridge --port /dev/ttyUSB1 --dmb 12B
  bongsu bridge --port /dev/ttyUSB1 --fm 97.3 --gain 40
  bongsu bridge --port /dev/ttyUSB1 --udp 1234 --service major=7,minor=1 --control -"""
)
@click.option("--port", required=True, help="The serial port wired to the radio's feed link.")
@takes_inputs
def command(port: str, inputs: Inputs) -> None:
    """Feed a radio from RTL-SDR dongles, a cable tuner or files, all at once.

    A FILE is any capture that `replay` reads. It may be a named pipe, or - for standard input.
    HOST is this machine's loopback unless you give it. With two dongles, --device, --gain and
    --ppm may each be given twice, T-DMB's first.

    The radio's requests to tune a set-top box are printed as JSON lines. Counters and the
    quality of reception go to standard error.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with inputs:
        sys.exit(run(port, inputs.feeds, inputs.helpers, inputs.standing, inputs.linger_s))
