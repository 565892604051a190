"""From reset to a running DAB image. The patch and the image are the vendor's: bring your own."""

import asyncio
import struct
import time

from micropython import const

from si468x import Si468x, Si468xError

_CHUNK = const(512)
_BOOTLOADER = const(2)  # power state
_DAB_IMAGE = const(2)
_PROPERTIES = (
    (0x0301, 3),  # muted, since the chip starts at full volume
    (0x1712, 1),  # VHF switch closed
    (0x8100, 1),  # flag data packets
    (0xB201, 6),  # count a weak ensemble as valid, from 6 dBuV
    (0xB300, 0x99),  # flag new service lists, and announcements (bit 3 or 4: sources differ)
    (0xB400, 0),  # no programme-associated data
)


async def boot(
    chip: Si468x,
    patch: str,
    image: str | int,
    flash_patch: int | None = None,
    crystal_hz: int = 19_200_000,
    clock: int = 0x17,
    bias: tuple[int, int] = (0x48, 0x18),
    trim: int = 0x1F,
    varactor: tuple[int, int] = (0xF83E, 0x01A4),
) -> None:
    """Leaves the chip muted and untuned.

    `image` is a path, or an address in the module's flash. `patch` is always a path, since
    the chip needs one before it reads flash; if that is the mini patch, `flash_patch` is the
    address of the full one. `clock` is byte 2 of POWER_UP (mode and TR_SIZE), `bias` the
    crystal's at start-up and when running, `varactor` the antenna's slope and intercept.
    """
    await _reset(chip)
    settings = 0x01, clock, bias[0], crystal_hz, trim, 0x10, 0, 0, bias[1], 0
    try:
        await _power_up(chip, struct.pack("<HBBIBBHBBH", *settings))
        await _start(chip, patch, image, flash_patch)
    except Si468xError:
        if _floats(chip):
            raise Si468xError("no chip")
        raise
    for key, value in _PROPERTIES + ((0x1710, varactor[0]), (0x1711, varactor[1])):
        await chip.set_property(key, value)
    await chip.attempt(b"\x13\0\0\xb7\x01\0")  # alarm announcements only, where there are any


async def _reset(chip: Si468x) -> None:
    chip.awaited = chip.busy_since = None
    chip.select(1)
    chip.reset(0)
    await asyncio.sleep_ms(10)  # a guess: the least time is not published
    chip.reset(1)
    await asyncio.sleep_ms(10)  # at least 3 ms


async def _power_up(chip: Si468x, frame: bytes) -> None:
    chip.write(frame)
    time.sleep_us(20)
    for _ in range(10):  # a chip that is starting might read as all zeros, but not for long
        if any(chip.read(chip.status)[:4]):
            break
        await asyncio.sleep_ms(10)
    if await _ready(chip, frame[0]):
        raise Si468xError("refused: POWER_UP, code 0x%02X" % chip.status[4])


async def _start(chip: Si468x, patch: str, image: str | int, flash_patch: int | None) -> None:
    await _load(chip, patch)
    await asyncio.sleep_ms(5)  # a patch needs 4 ms
    if flash_patch is not None:
        await _load(chip, flash_patch)
        await asyncio.sleep_ms(5)
    await _load(chip, image)
    await _step(chip, b"\x07\0")
    if chip.status[3] >> 6 == _BOOTLOADER or (await chip.command(b"\x09\0", 5))[4] != _DAB_IMAGE:
        raise Si468xError("bad image: it is not DAB firmware")


def _floats(chip: Si468x) -> bool:
    """An open MISO line can pass for any one reply. But it reads differently each time, or the
    same in every byte, and an idle chip does neither. Asked only after a failure, so that it
    cannot turn a working chip away."""
    first = chip.read(chip.status)[0]
    for _ in range(8):
        status = chip.read(chip.status)
        if status[0] != first or first == status[1] == status[2] == status[3]:
            return True
    return False


async def _load(chip: Si468x, source: str | int) -> None:
    await _step(chip, b"\x06\0")
    if isinstance(source, int):
        await _step(chip, struct.pack("<III", 0x05, source, 0))
        return
    frame = memoryview(bytearray(4 + _CHUNK))
    frame[0] = 0x04
    try:
        with open(source, "rb") as file:
            while count := file.readinto(frame[4:]):
                await _step(chip, frame[: 4 + count])
    except Si468xError:
        raise
    except OSError:
        raise Si468xError("no image: cannot read " + source)


async def _step(chip: Si468x, frame: "bytes | memoryview") -> None:
    chip.write(frame)
    if await _ready(chip, frame[0]):
        if chip.status[:4] == b"\xc0\0\0\0":  # back in the reset state
            raise Si468xError("reset by itself")
        raise Si468xError("bad image: command 0x%02X, code 0x%02X" % (frame[0], chip.status[4]))


async def _ready(chip: Si468x, opcode: int) -> bool:
    """Wait for CTS, letting other tasks run at least once. Returns whether it was refused.

    Until the patch is in, the other status bytes may be junk, so `poll` is of no use here.
    """
    start, pause_ms = time.ticks_ms(), 0
    while time.ticks_diff(time.ticks_ms(), start) < (4000 if opcode == 0x05 else 1000):
        await asyncio.sleep_ms(pause_ms)
        pause_ms = 1
        status = chip.read(chip.status)
        if status[:4] in (b"\0\0\0\0", b"\xff\xff\xff\xff"):
            raise Si468xError("no chip")
        if status[0] & 0x80:
            return status[0] & 0x40 != 0
    raise Si468xError("timeout: command 0x%02X" % opcode)
