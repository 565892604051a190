"""Runs on MicroPython: the firmware alone, fed from the tape in the folder `tape`.

Tasks are stepped in the recorded order, through the real asyncio's sleeps and events. Each read
from the board is a read from the tape, and writes go nowhere. The argument names the measure,
which is printed for each step:

time  microseconds from its start to its end
heap  bytes alive afterwards
loads the same, or at the moment that an overlay has been loaded, if that is more
rom   as heap, with the modules run in place from a ROMFS image, as if from flash
lock  bytes allocated, in the steps that the tape marks for heap_lock
fit   nothing; getting through shows that the heap is large enough
"""
# mypy: ignore-errors
# It patches the insides of MicroPython's unix port, which no stubs describe.

import asyncio
import gc
import io
import sys
import time

import micropython

MODE = sys.argv[1]
LOCK, IDLE_TASK = 0x80, 0x7F
word = bytearray(4)
tasks, faults, peak = [None], [], [0]  # the first task is the timer's callback
steps = open("tape/steps", "rb")
tracks = [
    open("tape/" + name, "rb") for name in ["i2c", "spi", "uart", "pins", "console", "ticks"]
]
if MODE in ("time", "lock"):
    tracks = [io.BytesIO(track.read()) for track in tracks]
i2c, spi, uart, pins, console, ticks = tracks
core = asyncio.core


def nothing(first: object = None, second: object = None, value: object = None) -> bytes:
    return b""


def fail(cause: object) -> None:
    print(cause, file=sys.stderr)
    sys.exit(1)


class Part:
    """Stands in for `machine` and `time`, and for every object that they make."""

    IN = OUT = OPEN_DRAIN = PULL_UP = POLLIN = WDT_RESET = 1
    write = writeto = init = freq = duty_u16 = feed = register = staticmethod(nothing)
    reset_cause = sleep_ms = sleep_us = staticmethod(nothing)

    def __init__(self, *arguments: object, **options: object) -> None:
        pass

    def __call__(self, level: object = None) -> int:
        if level is None:
            pins.readinto(word, 1)
        return word[0]

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        i2c.readinto(buffer)

    def readinto(self, buffer: bytearray) -> int:
        uart.readinto(word, 2)
        return uart.readinto(buffer, word[0] << 8 | word[1])

    def memory(self, note: bytes = b"") -> bytes:
        if note[1:] not in (b"", b"panic or brownout"):
            fail(note)
        return b""

    def ipoll(self, timeout_ms: int) -> tuple:
        console.readinto(word, 1)
        return (1,) if word[0] else ()

    def read(self, count: int) -> bytes:
        return console.read(1)

    @staticmethod
    def ticks_ms() -> int:
        ticks.readinto(word)
        return word[0] << 24 | word[1] << 16 | word[2] << 8 | word[3]

    ticks_diff = staticmethod(time.ticks_diff)


class Timer(Part):
    PERIODIC = 1

    def init(self, mode: int, period: int, callback: object) -> None:
        tasks[0] = callback


class Spi(Part):
    readinto = spi.readinto


async def idle() -> None:
    while True:
        await asyncio.sleep_ms(1)


def create_task(coroutine: object) -> None:
    tasks.append(core.create_task(coroutine))


def weigh() -> int:
    gc.collect()
    peak[0] = max(peak[0], gc.mem_alloc())
    return peak[0]


def load_and_weigh(name: str) -> object:
    module = load(name)
    weigh()
    return module


def run(main: object) -> None:
    create_task(main)
    idle_task = core.create_task(idle())
    while number := steps.read(1):
        task = idle_task if number[0] == IDLE_TASK else tasks[number[0] & ~LOCK]
        if number[0] & ~LOCK:
            core._task_queue.remove(task)
            core.cur_task = task
        before = gc.mem_alloc() if MODE == "lock" else time.ticks_us()
        if MODE == "lock" and number[0] & LOCK:
            micropython.heap_lock()
        try:
            task.coro.send(None) if number[0] & ~LOCK else task(None)
        except StopIteration:
            pass
        if MODE == "time":
            print(time.ticks_us() - before)
        elif MODE == "lock":
            if number[0] & LOCK:
                micropython.heap_unlock()
            print(gc.mem_alloc() - before)
        elif MODE in ("heap", "loads", "rom"):
            print(weigh() - own_bytes)
            peak[0] = 0
    # A run that went astray, as after a MemoryError, has not read the same things.
    unread = [number for number, track in enumerate(tracks) if track.read(1)]
    if unread or faults:
        fail((unread, faults))
    sys.exit()


Part.Pin = Part.PWM = Part.UART = Part.I2C = Part.WDT = Part.RTC = Part.poll = Part
Part.stdin = Part.stdout = Part.buffer = Part()
Part.SPI, Part.Timer = Spi, Timer
sys.modules["machine"] = sys.modules["time"] = Part
asyncio.create_task, asyncio.run = create_task, run
if MODE == "rom":
    import vfs

    vfs.mount(vfs.VfsRom(open("tape/rom", "rb").read()), "/code")
    sys.path[:0] = "/code", "/code/lib"
gc.collect()
own_bytes = gc.mem_alloc() - int(sys.argv[2])  # asyncio is the firmware's; the rest is ours
if MODE == "time":
    # Have the host map the heap's pages now, rather than in the middle of a step.
    len(bytearray(gc.mem_free() * 9 // 10))
    gc.collect()
    gc.disable()

from firmware import board, journal, overlay  # noqa: E402

if MODE == "loads":
    load, overlay.load = overlay.load, load_and_weigh
board.sys = board.select = Part
journal.observers.append(lambda record: record["type"] == "fault" and faults.append(record))
__import__("boot")
__import__("main")
