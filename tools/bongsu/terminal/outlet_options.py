"""The options that name the outlets, and the outlets that they stand for."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import click

from bongsu.common.errors import UserError
from bongsu.formats.cap.folder import CapFolder
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.mqtt import Broker, Publisher, parse_broker
from bongsu.live.monitoring.outlets import Outlets
from bongsu.terminal import options


def _checked_name(name: str) -> str:
    if not re.fullmatch("[A-Za-z0-9_-]{1,32}", name):
        raise UserError(f"--name {name!r}: use up to 32 of the letters A to Z, digits, - and _")
    return name


outlet_options = options.together(
    options.cap_folder,
    click.option(
        "--mqtt",
        "broker",
        metavar="URL",
        envvar="BONGSU_MQTT",
        show_envvar=True,
        callback=lambda _context, _option, url: parse_broker(url) if url else None,
        help="Publish to mqtt[s]://[USER:PASSWORD@]HOST[:PORT], with Home Assistant discovery.",
    ),
    click.option(
        "--name",
        default="radio",
        show_default=True,
        callback=lambda _context, _option, name: _checked_name(name),
        help="Tells radios apart in both.",
    ),
)


@contextmanager
def open_outlets(
    command: str, cap: str | None, broker: Broker | None, name: str
) -> Iterator[tuple[Mirror, Outlets]]:
    with ExitStack() as stack:
        folder = CapFolder(cap, f"bongsu.{command}.{name}") if cap else None
        mirror = Mirror(folder.resume() if folder else ())
        publisher = stack.enter_context(closing(Publisher(broker, name))) if broker else None
        yield mirror, Outlets(mirror, folder, publisher)
