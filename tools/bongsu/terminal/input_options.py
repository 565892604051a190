"""The sources that `bridge` and `listen` both take, from their options."""

import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click

from alertcodec import feedlink
from bongsu.common.errors import UserError
from bongsu.live.bridge import sources
from bongsu.live.bridge.dongles import DongleSource
from bongsu.live.bridge.service import parse_service
from bongsu.live.bridge.welle import Welle
from bongsu.live.dongle import (
    DmbReceiver,
    DongleError,
    DongleUnavailable,
    FmReceiver,
    Tuner,
    dmb_khz,
    fm_khz,
)
from bongsu.terminal import options

_OPTIONS = options.together(
    click.argument("files", nargs=-1, metavar="[FILE]..."),
    click.option("--dmb", metavar="CHANNEL", help="Receive T-DMB with a dongle, as in 12B."),
    click.option("--fm", metavar="MHZ", help="Receive RDS and DARC with a dongle, as in 97.3."),
    options.tuning(multiple=True),
    click.option("--welle", metavar="[HOST:]PORT", help="Take FIBs and TII from `welle-cli -w`."),
    click.option("--udp", multiple=True, metavar="[HOST:]PORT", help="Listen for a cable stream."),
    click.option(
        "--fm-bytes", metavar="FILE", help="The bytes of FM frames, from a DARC decoder."
    ),
    options.rate,
    options.transmitter,
    click.option("--service", metavar="KEY=VALUE,...", help="The cable service being watched."),
    click.option("--control", metavar="FILE", help="Read a new --service from each line of this."),
    click.option("--pace", is_flag=True, help="Slow pipes to broadcast speed too, as files are."),
    click.option(
        "--linger",
        type=options.Number(0),
        default=1,
        metavar="SECONDS",
        help="Go on for this long after the input ends. Default: 1.",
    ),
)


class Inputs:
    """`feeds` bring what is broadcast, and `helpers` keep `standing` frames up to date.

    The dongles' programs run only inside a `with` block.
    """

    def __init__(
        self,
        files: tuple[str, ...],
        dmb: str | None,
        fm: str | None,
        device: tuple[str, ...],
        gain: tuple[float, ...],
        ppm: tuple[int, ...],
        welle: str | None,
        udp: tuple[str, ...],
        fm_bytes: str | None,
        rate: int | None,
        tii: tuple[int, int] | None,
        service: str | None,
        control: str | None,
        pace: bool,
        linger: float,
    ) -> None:
        if [*files, fm_bytes, control].count("-") > 1:
            raise UserError("only one input can be standard input; use named pipes for the others")
        if dmb and welle:
            raise UserError("--dmb runs welle-cli itself: leave out --welle")
        self.linger_s = linger
        self.fm_khz = fm_khz(fm) if fm else None
        tuners = _tuners(bool(dmb) + bool(fm), device, gain, ppm)
        self._dongles = []
        if dmb:
            receiver = DmbReceiver(dmb_khz(dmb), tuners[0])
            self._dongles.append(DongleSource(receiver, "dmb_source", locates=not tii))
        if self.fm_khz:
            self._dongles.append(DongleSource(FmReceiver(self.fm_khz, tuners[-1]), "fm_source"))

        self.standing = {feedlink.TRANSMITTER: bytes(tii)} if tii else {}
        if service:
            self.standing[feedlink.CABLE_SERVICE] = parse_service(service)
        self.helpers = [sources.control_source(control)] if control else []
        self.feeds = [sources.capture_source(path, pace, rate) for path in files]
        self.feeds += [*map(sources.udp_source, udp), *self._dongles]
        if fm_bytes:
            self.feeds.append(sources.fm_bytes_source(fm_bytes, pace))
        if welle:
            server = Welle(welle)
            self.feeds.append(server.read_fibs)
            self.helpers += [] if tii else [server.read_transmitter]
        if not self.feeds:
            verb = "bridge" if click.get_current_context().info_name == "bridge" else "listen to"
            raise UserError(
                f"nothing to {verb}: give --dmb, --fm, a FILE, --welle, --udp or --fm-bytes"
            )

    def __enter__(self) -> "Inputs":
        """An only dongle has to be there at the start. Beside other sources, it is waited for."""
        if self.feeds == self._dongles[:1]:
            try:
                self._dongles[0].receiver.open()
            except DongleUnavailable:
                raise
            except DongleError:
                pass  # its source tries again, and reports what fails
        return self

    def __exit__(self, *exception: object) -> None:
        for dongle in self._dongles:
            with suppress(KeyboardInterrupt):  # a second Ctrl-C leaves the rest to the keepers
                dongle.close()


def takes_inputs(function: Callable) -> Callable:
    """Adds the options, which the command gets as `inputs`."""

    @functools.wraps(function)
    def command(**given: Any) -> Any:
        ours = {name: given.pop(name) for name in inspect.signature(Inputs).parameters}
        return function(inputs=Inputs(**ours), **given)

    return _OPTIONS(command)


def _tuners(
    count: int, devices: tuple[str, ...], gains: tuple[float, ...], ppms: tuple[int, ...]
) -> list[Tuner]:
    """T-DMB's comes first. One gain or error serves both dongles."""
    for name, values in ("--device", devices), ("--gain", gains), ("--ppm", ppms):
        if len(values) > count:
            raise UserError(f"{name} is for the dongles of --dmb and --fm: at most once for each")
    devices = devices or ("0", "1")
    if len(set(devices)) < count:
        raise UserError("--dmb and --fm take a dongle each: give --device twice, T-DMB's first")
    each = zip(devices, gains * 2 or (None, None), ppms * 2 or (0, 0), strict=False)
    return [Tuner(*values) for values in each][:count]
