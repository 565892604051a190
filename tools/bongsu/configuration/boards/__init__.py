"""How a radio is wired: its pin map, its Si468x module and its supply sensing."""

from dataclasses import replace
from pathlib import Path

from bongsu.common.errors import UserError
from bongsu.configuration.boards.modules import PROFILES
from bongsu.configuration.boards.own_file import read_own_file
from bongsu.configuration.boards.pins import MAPS, problems
from bongsu.configuration.boards.wiring import PATH, SUPPLIES, Wiring, read_stored

__all__ = ["MODULES", "NAMES", "PATH", "SUPPLIES", "Wiring", "choose"]

NAMES = tuple(MAPS)
MODULES = tuple(PROFILES)


def choose(
    board: str | Path | None = None,
    module: str | None = None,
    supply: str | None = None,
    stored: bytes | None = None,
) -> Wiring:
    """`board` is a name or a maker's file. `stored` is the radio's present board.txt, whose
    choices stand where no other is given; only a maker's file replaces them all."""
    wiring = _pins(board, stored)
    if module is not None:
        if module not in MODULES:
            raise UserError(f"the Si468x module must be one of {', '.join(MODULES)}")
        wiring = replace(wiring, module=module, profile=PROFILES[module])
    if supply is not None:
        if supply not in SUPPLIES:
            raise UserError(f"the supply sensing must be one of {', '.join(SUPPLIES)}")
        wiring = replace(wiring, supply=supply)
    used = dict(wiring.pins)
    if wiring.supply == "none":
        del used["SUPPLY_SENSE"]
    if found := list(problems(used, wiring.psram)):
        raise UserError(f"{wiring.name}: {'; '.join(found)}")
    return wiring


def _pins(board: str | Path | None, stored: bytes | None) -> Wiring:
    name = str(board).lower()
    if board is not None and name not in MAPS:
        if not Path(board).exists():
            raise UserError(f"{board}: no such file, and no pin map: give {' or '.join(NAMES)}")
        return read_own_file(Path(board))
    present = Wiring("wroom", False, dict(MAPS["wroom"]))
    try:
        present = present if stored is None else read_stored(stored)
    except UserError:
        if board is None:
            raise
    if board is None:
        return present
    return replace(present, name=name, psram=name == "wrover", pins=dict(MAPS[name]))
