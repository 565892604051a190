"""Runs on MicroPython: cuts the power at every flash operation of a save, on real littlefs.

A save runs once while its programs and erases are recorded. Each beginning of that record is
then a flash as a power cut leaves it, with the next operation not begun, half done or garbled.
"""

import json
import os
import random

import vfs

from alertcodec.alert import INSIDE, URGENT, Alert
from firmware import state
from firmware.alerts.policy import Entry, Policy
from firmware.store import files, log, settings, transmitters

BLOCK_BYTES, BLOCKS = 4096, 512
ERASED = b"\xff" * BLOCK_BYTES
HOME = "5013000000"


class Flash:
    def __init__(self, blocks):
        self.blocks = dict(blocks)
        self.operations = None  # a list while a save is being recorded

    def put(self, block, offset, data):
        old = self.blocks.get(block, ERASED)
        self.blocks[block] = old[:offset] + data + old[offset + len(data) :]

    def readblocks(self, block, buffer, offset=0):
        buffer[:] = self.blocks.get(block, ERASED)[offset : offset + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        found = self.blocks.get(block, ERASED)[offset : offset + len(buffer)]
        assert found == ERASED[: len(buffer)], "programmed without an erase"
        self._operate(block, offset, bytes(buffer))

    def ioctl(self, request, block):
        if request == 6:
            self._operate(block, 0, ERASED)
        return {4: BLOCKS, 5: BLOCK_BYTES}.get(request, 0)

    def _operate(self, *operation):
        if self.operations is not None:
            self.operations.append(operation)
        self.put(*operation)


class Journal:
    lost = log_limit_bytes = 0

    def __init__(self, pending):
        self.pending = pending


def new_policy():
    return Policy(settings.load()[0], id, bool)


class Settings:
    def write(self, number):
        changes = {"siren_s": 100 + number, "regions": (HOME,)[: number % 2]}
        settings.save(dict(settings.load()[0], **changes))

    def read(self):
        return settings.load()

    def between(self, new, number):
        """What else, apart from the old and the new, a cut may leave."""
        return new


class NaiveSettings(Settings):
    """The control: one file, created and written in place."""

    def write(self, number):
        files.append("settings.json", [json.dumps({"siren_s": 100 + number})], "wb")


class State(Settings):
    def write(self, number):
        policy = new_policy()
        for serial in range(number, number + 1 + number % 3):
            key = f"dmb:{serial % 256:02X}:{serial:08x}"
            alert = Alert("dmb", key, "EQW", URGENT, (HOME,), 1_784_000_000, "지진 " * 20)
            policy.consider(Entry(alert, INSIDE, 1, HOME), None)
        if number % 2:
            policy.acknowledge()
        state.save(policy, {"untested_min": 0})

    def read(self):
        policy = new_policy()
        problem = state.load(policy, {}, False, True)
        alarms = [(each.describe("alert"), each.acknowledged) for each in policy.entries]
        return problem, policy.handled.rows, alarms


class Log:
    """Two records a save. Both files can be filled beforehand, so that the first rotates them."""

    def __init__(self, kind, filled_bytes):
        self.kind, self.filled_bytes = kind, filled_bytes

    def write(self, number):
        count = 2 if number >= 0 else self.filled_bytes // 450
        record = {"type": self.kind, "text": "x" * 400, "save": number}
        log.append(Journal([record] * count))

    def read(self):
        return [each.get("save") for each in log.newest_first(Journal([]), self.kind == "fault")]

    def between(self, new, number):
        """Rotated, which drops only what the finished save drops too, but not yet appended."""
        return [save for save in new if save != number]


class TransmitterTable(Settings):
    def write(self, number):
        rows = [f"{number % 70},{sub},{HOME}" for sub in range(16)]
        transmitters.begin()
        transmitters.add(rows[:8])
        transmitters.add(rows[8:])
        transmitters.save()

    def read(self):
        return list(files.lines("tii.txt"))


def mounted(flash, *steps):
    """Mount as a boot does, and return the last step's result."""
    vfs.mount(vfs.VfsLfs2(flash), "/flash")
    os.chdir("/flash")
    try:
        return [step() for step in steps][-1]
    finally:
        vfs.umount("/flash")


def cut_flashes(blocks, operations):
    done = Flash(blocks)
    for block, offset, data in operations:
        half = data[: len(data) // 2]
        garbled = bytes(byte | random.getrandbits(8) for byte in data)  # bits not yet cleared
        if data == ERASED:
            garbled = bytes(byte | random.getrandbits(8) for byte in done.blocks.get(block, data))
        for landed in b"", half, garbled:
            flash = Flash(done.blocks)
            flash.put(block, offset, landed)
            yield flash
        done.put(block, offset, data)


def try_save(store, number, flash, counts):
    blocks, flash.operations = dict(flash.blocks), []
    old = mounted(flash, store.read)
    new = mounted(flash, lambda: store.write(number), store.read)
    assert old != new
    counts["saves"] += 1
    counts["rotations"] += isinstance(store, Log) and len(new) < len(old) + 2
    for cut in cut_flashes(blocks, flash.operations):
        found = mounted(cut, store.read)
        outcome = "new" if found == new else "wrong"
        if found == old or (found != new and found == store.between(new, number)):
            outcome = "old"
            if mounted(cut, lambda: store.write(number), store.read) != new:
                outcome = "wrong"
        counts[outcome] += 1


def main(name, saves):
    random.seed(1)
    store = {
        "settings": Settings(),
        "naive": NaiveSettings(),
        "state": State(),
        "new_log": Log("alert", 0),
        "alert_log": Log("alert", 270 * 1024),
        "fault_log": Log("fault", 9 * 1024),
        "tii": TransmitterTable(),
    }[name]
    flash = Flash({})
    vfs.VfsLfs2.mkfs(flash)
    if getattr(store, "filled_bytes", 0):
        mounted(flash, lambda: store.write(-2), lambda: store.write(-1))
    counts = {"saves": 0, "rotations": 0, "old": 0, "new": 0, "wrong": 0}
    for number in range(saves):
        try_save(store, number, flash, counts)
    print(json.dumps(counts))
