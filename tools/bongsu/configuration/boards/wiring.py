"""One radio's wiring, and board.txt, which tells the firmware of it.

The file is a line `bongsu-board VERSION CRC32` and a line of JSON. The firmware checks the first,
and takes the object "firmware" for its constants unseen: all other checking is done here.
"""

import json
from binascii import crc32
from dataclasses import dataclass

from bongsu.common.errors import UserError
from bongsu.configuration.boards.modules import Profile
from bongsu.configuration.boards.pins import PSRAM_PINS, SIGNALS

PATH = "board.txt"  # outside data/, so that a factory reset keeps it
SUPPLIES = ("none", "mains", "battery")


@dataclass(frozen=True)
class Wiring:
    name: str
    psram: bool
    pins: dict[str, int]
    module: str = "dabshield"
    profile: Profile = Profile()  # noqa: RUF009 (a tuple)
    supply: str = "none"

    def __str__(self) -> str:
        return f"{self.name}, Si468x module {self.module}, supply sensing: {self.supply}"

    @property
    def uses_psram_pins(self) -> bool:
        return not PSRAM_PINS.isdisjoint(self.pins.values())

    def files(self) -> dict[str, bytes]:
        constants = {
            **self.pins,
            "SUPPLY": SUPPLIES.index(self.supply),
            "DAB_PROFILE": self.profile.boot_arguments(),
        }
        content = {
            "name": self.name,
            "psram": self.psram,
            "module": self.module,
            "profile": self.profile,
            "firmware": constants,
        }
        body = json.dumps(content, separators=(",", ":")).encode() + b"\n"
        return {PATH: _header(body) + b"\n" + body}


def read_stored(data: bytes) -> Wiring:
    header, _, body = data.partition(b"\n")
    if header != _header(body):
        raise UserError(f"the radio's {PATH} is damaged, or from a later Bongsu: give --board")
    content = json.loads(body)
    constants = content["firmware"]
    return Wiring(
        content["name"],
        content["psram"],
        {name: constants[name] for name in SIGNALS},
        content["module"],
        Profile(*content["profile"]),
        SUPPLIES[constants["SUPPLY"]],
    )


def _header(body: bytes) -> bytes:
    return b"bongsu-board 1 %08x" % crc32(body)
