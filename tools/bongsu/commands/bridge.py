"""bongsu bridge: feed a radio's UART from outside receivers."""

import signal
import sys

import click

from alertcodec import feedlink
from bongsu import options
from bongsu.bridge import sources
from bongsu.bridge.run import run
from bongsu.bridge.service import parse_service
from bongsu.bridge.welle import Welle
from bongsu.errors import UserError


@click.command(
    epilog="""\b
Examples:
  bongsu bridge --port /dev/ttyUSB1 --welle 7979
  rtl_fm -M fm -s 171k -f 97.3M | redsea -r 171k -x | bongsu bridge --port /dev/ttyUSB1 -
  bongsu bridge --port /dev/ttyUSB1 --udp 1234 --service major=7,minor=1 --control -"""
)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--port", required=True, help="The serial port wired to the radio's feed link.")
@click.option("--welle", metavar="[HOST:]PORT", help="Take FIBs and TII from `welle-cli -w`.")
@click.option("--udp", multiple=True, metavar="[HOST:]PORT", help="Listen for a cable stream.")
@click.option("--fm-bytes", metavar="FILE", help="The bytes of FM frames, from a DARC decoder.")
@options.transmitter
@click.option("--service", metavar="KEY=VALUE,...", help="The cable service being watched.")
@click.option("--control", metavar="FILE", help="Read a new --service from each line of this.")
@click.option("--pace", is_flag=True, help="Slow pipes to broadcast speed too, as files are.")
@click.option(
    "--linger",
    type=click.FloatRange(0),
    default=1,
    metavar="SECONDS",
    help="Wait this long for the radio's requests after the input ends. Default: 1.",
)
def command(
    files: tuple[str, ...],
    port: str,
    welle: str | None,
    udp: tuple[str, ...],
    fm_bytes: str | None,
    tii: tuple[int, int] | None,
    service: str | None,
    control: str | None,
    pace: bool,
    linger: float,
) -> None:
    """Feed a radio from SDR receivers, a cable tuner or files, all at once.

    A FILE is ETI, FIBs, an RDS hex log or a cable stream. It may be a named pipe, or - for
    standard input. HOST is this machine's loopback unless you give it.

    The radio's requests to tune a set-top box are printed as JSON lines. Counters go to
    standard error.
    """
    if [*files, fm_bytes, control].count("-") > 1:
        raise UserError("only one input can be standard input; use named pipes for the others")
    standing = {feedlink.TRANSMITTER: bytes(tii)} if tii else {}
    if service:
        standing[feedlink.CABLE_SERVICE] = parse_service(service)
    helpers = [sources.control_source(control)] if control else []
    feeds = [sources.capture_source(path, pace) for path in files]
    feeds += map(sources.udp_source, udp)
    if fm_bytes:
        feeds.append(sources.fm_bytes_source(fm_bytes, pace))
    if welle:
        receiver = Welle(welle)
        feeds.append(receiver.read_fibs)
        helpers += [] if tii else [receiver.read_transmitter]
    if not feeds:
        raise UserError("nothing to bridge: give a FILE, --welle, --udp or --fm-bytes")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(run(port, feeds, helpers, standing, linger))
