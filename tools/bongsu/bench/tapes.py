"""Records the benchmarks' scenario on the simulated board, and plays it to the firmware alone."""

import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mpremote.romfs import VfsRomWriter  # type: ignore[import-untyped]

from alertcodec import feedlink
from bongsu.common.tables import open_regions
from bongsu.deployment.compiler.bytecode import write_device_files
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import Draft, start_units
from bongsu.simulation.scenarios import ISSUED, transmit
from bongsu.simulation.simulator import Simulator

SCRIPTS = Path(__file__).with_name("on_micropython")
_LOCK, _IDLE_TASK = 0x80, 0x7F
_IDLE_STEPS = 2000
_TRACKS = ("i2c", "spi", "uart", "pins", "console")
RECEIVE_TASKS = ("timer", "fm", "feed", "dab")
OWN_REGIONS = [
    *("5013025900", "1111051500", "2635000000", "4111156000"),
    *("4812531000", "5111025000", "2772025000", "3611025000"),
]
SETTINGS = {"regions": OWN_REGIONS, "dab_channels": ["12B"]}
_WORDS = "지진이 발생했습니다 낙하물에 주의하고 넓은 공터로 대피하세요 "


@dataclass
class Tape:
    """`steps` has a dict for each: task (its name) and mark (the scenario's part)."""

    folder: Path
    steps: list[dict]

    def play(self, interpreter: list[str], mode: str, heap: str) -> list[int] | None:
        """The measure of each step, then of 2000 steps of a task that only sleeps.

        None if the firmware did not get through the tape.
        """
        flash = self.folder / "flash"
        shutil.rmtree(flash / "data")
        shutil.copytree(self.folder / "data", flash / "data")
        asyncio_bytes = _ask(interpreter, _ASYNCIO_BYTES)
        # To a file, since a reader at a pipe would compete for the processor.
        with open(self.folder / "measures", "w+b") as output:
            result = subprocess.run(
                [*interpreter, "-X", f"heapsize={heap}", "-m", "player", mode, asyncio_bytes],
                env={"MICROPYPATH": ":.frozen:lib"},
                cwd=flash,
                stdout=output,
                stderr=subprocess.DEVNULL if mode in ("fit", "lock") else None,
                timeout=600,
            )
            output.seek(0)
            return None if result.returncode else [*map(int, output)]

    def measure(self, interpreter: list[str], mode: str, heap: str = "24M") -> list[int]:
        measures = self.play(interpreter, mode, heap)
        if measures is None:
            raise RuntimeError("the firmware did not follow the tape")
        return measures


_ASYNCIO_BYTES = """
import gc
gc.collect()
before = gc.mem_alloc()
import asyncio
asyncio.Event
gc.collect()
print(gc.mem_alloc() - before)
"""


def _ask(interpreter: list[str], script: str) -> str:
    return subprocess.check_output([*interpreter, "-c", script], text=True).strip()


def is_32_bit(interpreter: list[str]) -> bool:
    return _ask(interpreter, "import sys; print(sys.maxsize < 1 << 32)") == "True"


def architecture(interpreter: list[str]) -> str:
    number = int(_ask(interpreter, "import sys; print(sys.implementation._mpy >> 10 & 15)"))
    return {1: "x86", 2: "x64"}.get(number, "")


def record(folder: Path, machine: str, chip: bool, standby_s: int) -> Tape:
    """With `chip`, T-DMB comes from an Si468x, and otherwise down the feed link."""
    with Simulator("cpython", SETTINGS, dab={} if chip else None, tape=True) as radio:
        shutil.copytree(radio.flash, folder / "flash")
        shutil.copytree(radio.flash / "data", folder / "data")
        for part in scenario(radio, chip, standby_s):
            radio.call("mark", part)
        tape = radio.call("take_tape")
    write_device_files(folder / "flash", machine)
    shutil.copy(SCRIPTS / "player.py", folder / "flash")
    tracks = {name: bytes.fromhex(tape["tracks"].get(name, "")) for name in _TRACKS}
    # Unwrapped, the ticks suit any interpreter's ticks_diff.
    ticks = [(tick - tape["ticks"][0]) % (1 << 30) for tick in tape["ticks"]]
    tracks["ticks"] = b"".join(tick.to_bytes(4, "big") for tick in ticks)
    numbers = []
    for step in tape["steps"]:
        name = tape["tasks"][step["task"]]
        locked = step["mark"] == "standby" and name in RECEIVE_TASKS
        numbers.append(step["task"] | _LOCK * locked)
        step["task"] = name
    tracks["steps"] = bytes(numbers + [_IDLE_TASK] * _IDLE_STEPS)
    tracks["rom"] = _rom_image(folder / "flash")
    (folder / "flash" / "tape").mkdir()
    for name, data in tracks.items():
        (folder / "flash" / "tape" / name).write_bytes(data)
    return Tape(folder, tape["steps"])


def _rom_image(root: Path) -> bytes:
    writer = VfsRomWriter()

    def add(folder: Path) -> None:
        for path in sorted(folder.iterdir()):
            if path.is_dir():
                writer.opendir(path.name)
                add(path)
                writer.closedir()
            elif path.suffix == ".mpy":
                writer.mkfile(path.name, path.read_bytes())

    add(root)
    return bytes(writer.finalise())


def ordinary_groups() -> list[bytes]:
    """A third of them are RadioText, which is more than most real stations send."""
    text = "Now playing: a song with a title that fills the page"
    return fm.station_groups() * 6 + fm.station_groups(text=text, time=ISSUED)


def _air(radio: Simulator, chip: bool, messages: list[list[bytes]], seconds: int) -> None:
    fibs = list(dmb.carousel(messages, seconds, time=ISSUED))
    if chip:
        radio.fibs(fibs)
        return
    threes = [b"".join(fibs[at : at + 3]) for at in range(0, len(fibs), 3)]
    radio.feed([feedlink.frame(feedlink.FIBS, three) for three in threes], 24_000)


def scenario(radio: Simulator, chip: bool, seconds: int) -> Iterator[str]:
    """Works the radio, and yields the name of each part before it begins."""
    radio.rds(ordinary_groups(), loop=True)
    _air(radio, chip, [], 8 + seconds)
    radio.run(8000)
    yield "standby"
    radio.run(seconds * 1000)

    yield "alerts"  # the longest of each bearer at once, paged and then acknowledged
    table = open_regions()
    towns = [f"{table.row(row)[0]:08}00" for row in range(100, 3200, 100)]
    regions = [*towns[:15], OWN_REGIONS[0]]
    message = dmb.message("TSW", 3, regions, (_WORDS * 9)[:124], ISSUED)
    fm_alert = Draft("fm", "EQW", None, regions[-5:], (_WORDS * 9)[:285], ISSUED)
    radio.rds(start_units(fm_alert, repeats=1))
    cable_text = _WORDS * 30
    cable_alert = Draft("cable", "EVI", 15, [*towns[:30], regions[-1]], cable_text, ISSUED)
    transmit(radio, "cable", start_units(cable_alert, repeats=1))
    _air(radio, chip, [dmb.message_fibs(message)], 70)
    radio.run(25_000)
    radio.press("ok")
    radio.run(2000)

    yield "menus"
    for keys in (
        "ok ok ok down down power power",  # read an alert in the log
        "down down ok down ok down ok power",  # remove a region
        "ok ok down ok down ok down ok ok power",  # and add one
        "down down ok down ok down ok power power power",  # change a setting
    ):
        radio.press(*keys.split(), pause_ms=700)
    radio.run(2000)
