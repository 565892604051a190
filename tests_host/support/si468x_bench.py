"""The Si468x driver wired to the chip's model, in virtual time."""

import binascii
import builtins
import importlib
import struct
import sys
from types import SimpleNamespace

import pytest

from alertcodec import portable
from bongsu.simboard.buses import SPIBus, Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.cpython_asyncio import Scheduler
from bongsu.simboard.si468x import (
    Ensemble,
    Si468xModel,
    stand_in_images,
)

KHZ = 183_008
ALERT_FIG = bytes.fromhex("ab42112518c2200000b33cd5")
PADDING_FIG = bytes.fromhex("a102")


def fib(figs):
    data = (figs + b"\xff" + bytes(29))[:30]
    return data + (binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF).to_bytes(2, "big")


def numbered(count):
    return [fib(b"\x43\x01" + number.to_bytes(2, "big")) for number in range(count)]


def announcement(cluster, types, subchannel):
    return fib(b"\x05\x13" + struct.pack(">BHB", cluster, types, 0x80 | subchannel))


def import_driver(clock, scheduler):
    """The driver's public names, bound to virtual time. Leaves sys.modules as it was."""
    micropython = SimpleNamespace(const=portable.const, viper=portable.const)
    names = ["si468x"] + [f"si468x.{name}" for name in ("boot", "notices", "probe", "services")]
    with pytest.MonkeyPatch.context() as patch:
        for name, module in {"asyncio": scheduler, "time": clock}.items():
            patch.setitem(sys.modules, name, module)
        patch.setitem(sys.modules, "micropython", micropython)
        patch.setattr(builtins, "ptr8", portable.ptr8, raising=False)
        for name in names:
            patch.delitem(sys.modules, name, raising=False)
        found = {}
        for name in names:
            found.update(vars(importlib.import_module(name)))
        for name in names:
            del sys.modules[name]
    return SimpleNamespace(**found)


class Bench:
    def __init__(self, folder, **options):
        self.clock, self.select, self.reset = Clock(), Wire(1), Wire(0)
        self.scheduler = Scheduler(self.clock)
        self.run = self.scheduler.run
        self.model = Si468xModel(self.clock, self.select, self.reset, **options)
        self.air = self.model.ensembles[KHZ] = Ensemble("YTN DMB", ews=True)
        self.spi = SPIBus(self.clock, self)
        self.sent = []
        self.driver = import_driver(self.clock, self.scheduler)
        self.chip = self.driver.Si468x(self.spi, self.select, self.reset)
        self.patch, self.image = folder / "patch.bin", folder / "image.bin"
        self.patch.write_bytes(stand_in_images()[0])
        self.image.write_bytes(stand_in_images()[1])

    def transfer(self, data):
        if data[0]:
            self.sent.append(data)
        return self.model.transfer(data)

    def boot(self, image=None, **options):
        self.run(self.driver.boot(self.chip, str(self.patch), image or str(self.image), **options))

    def start(self, fibs=True):
        self.boot()
        assert self.run(self.chip.tune(KHZ))
        self.components = self.run(self.driver.components(self.chip))
        self.report = self.run(self.driver.probe(self.chip, self.components, fibs))
        return self

    def watch(self, duration_ms, every_ms=40):
        """The FIBs or packets that a polling loop collects."""
        found, chip, end = [], self.chip, self.clock.ms + duration_ms
        while self.clock.ms < end:
            self.clock.sleep_ms(every_ms)
            flags = chip.poll()
            if flags & self.driver.FIBS:
                found += [bytes(chip.fibs[at : at + 32]) for at in range(0, chip.read_fibs(), 32)]
            if flags & self.driver.DATA and (payload := chip.read_data()):
                found.append(payload)
        return [unit for unit in found if unit != fib(b"")]

    def events(self):
        self.clock.sleep_ms(300)
        if not self.chip.poll() & self.driver.EVENT:
            return None
        return self.run(self.driver.events(self.chip))[1]

    def inject(self, fault):
        if fault == "reset":
            self.model.reset_by_itself()
        else:
            self.model.fault = fault

    def inject_after(self, delay_ms, fault):
        async def later():
            self.inject(fault)

        self.scheduler.schedule(later(), delay_ms)

    def failure(self, action):
        with pytest.raises(OSError) as caught:
            action()
        return caught.value.kind
