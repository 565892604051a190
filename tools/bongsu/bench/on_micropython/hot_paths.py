"""Runs on MicroPython: times the idle FIB and RDS paths against plain Python, on the same input.

Prints microseconds for the baseline FIB, our FIB and our group; then for one turn of asyncio.
"""
# mypy: disable-error-code="attr-defined, arg-type"

import asyncio
import io
import sys
import time

import si4703
from alertcodec.alert import Listener
from alertcodec.crc import CRC_TABLE
from alertcodec.dmb.fic import FicDecoder
from alertcodec.fm.rds import RdsDecoder

ROUNDS = int(sys.argv[1])
FRAME_BYTES = 96  # three FIBs, as the feed link brings them
TABLE = list(CRC_TABLE)
fibs = open("fibs", "rb").read()
groups = open("groups", "rb").read()  # as the Si4703's registers show them


def plain_fib(fib: bytes) -> int:
    crc = 0xFFFF
    for byte in fib:
        crc = (crc << 8 & 0xFFFF) ^ TABLE[crc >> 8 ^ byte]
    alert_figs = at = 0
    while crc == 0x1D0F and at < 30 and fib[at] != 0xFF:
        if fib[at] >> 5 == 5 and fib[at + 1] & 7 == 2:
            alert_figs += 1
        at += 1 + (fib[at] & 0x1F)
    return alert_figs


def baseline() -> float:
    pieces = [fibs[at : at + 32] for at in range(0, len(fibs), 32)]
    start = time.ticks_us()
    for fib in pieces:
        plain_fib(fib)
    return time.ticks_diff(time.ticks_us(), start) / len(pieces)


def our_fibs() -> float:
    decoder = FicDecoder(Listener())
    feed = decoder.feed
    start = time.ticks_us()
    for at in range(0, len(fibs), FRAME_BYTES):
        feed(fibs, at, at + FRAME_BYTES)
    elapsed = time.ticks_diff(time.ticks_us(), start)
    assert decoder.good == len(fibs) // 32
    return elapsed / decoder.good


class Bus:
    def __init__(self) -> None:
        self.registers = io.BytesIO(groups)

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        self.registers.readinto(buffer)


def our_groups() -> float:
    tuner, decoder = si4703.Si4703(Bus, None, None, None), RdsDecoder(Listener())
    tuner.reopen_bus()
    start = time.ticks_us()
    for _ in range(len(groups) // 12):
        if tuner.poll():
            decoder.feed(tuner.a, tuner.b, tuner.c, tuner.d, tuner.errors)
    elapsed = time.ticks_diff(time.ticks_us(), start)
    assert decoder.groups == len(groups) // 12
    return elapsed / decoder.groups


async def turns() -> float:
    start = time.ticks_us()
    for _ in range(1000):
        await asyncio.sleep_ms(0)
    return time.ticks_diff(time.ticks_us(), start) / 1000


rounds = [(baseline(), our_fibs(), our_groups(), asyncio.run(turns())) for _ in range(ROUNDS)]
print(*[min(column) for column in zip(*rounds)])
