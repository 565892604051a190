"""The device code on MicroPython's unix port, and its timelines against CPython's."""

import platform

import pytest

from bongsu.deployment.compiler.bytecode import (
    device_files,
    device_modules,
    module_name,
    write_device_files,
)
from bongsu.deployment.compiler.link import resident
from bongsu.formats.encoders import dmb
from bongsu.formats.encoders.draft import cycle_fibs
from support import ROOT, on_micropython
from support.radios import FAR_AWAY, LISTENING, NEXT_DOOR, SECOND, Radio, alert

IMPORT_ALL = """
import sys
from bongsu.simboard.clock import Clock
from bongsu.simboard.esp32 import Esp32
sys.modules["machine"] = Esp32(Clock())
for name in open(sys.argv[1]).read().split():
    __import__(name)
    print(name)
"""


def test_every_device_module_imports_on_micropython(tmp_path):
    names = list(map(module_name, device_modules()))
    (tmp_path / "names").write_text("\n".join(names))
    assert {"firmware.radio", "alertcodec", "si4703", "si468x"} <= set(names)
    assert on_micropython(IMPORT_ALL, tmp_path / "names").split() == names


def test_every_device_module_compiles_for_the_esp32():
    files = device_files("xtensawin")
    compiled = {name[:-3] + "py": data for name, data in files.items() if name.endswith(".mpy")}
    sources = {module_name(path): (ROOT / path).read_text("utf-8") for path in device_modules()}
    assert {*map(module_name, compiled), *resident(sources)} == set(sources) - {"firmware.outputs"}
    assert {data[:2] for data in compiled.values()} == {b"M\x06"}
    assert {data[2] >> 2 for data in compiled.values()} == {0, 10}  # bytecode, or xtensawin


def three_bearers(radio):
    drafts = [alert(bearer, text="지진 발생, “대피” ※") for bearer in ("fm", "dmb", "cable")]
    radio.start(*drafts, wait_ms=8 * SECOND)
    radio.reboot()
    radio.acknowledge()
    radio.end(*drafts)


def every_action(radio):
    drafts = [
        alert("dmb", "HRW", 3, [NEXT_DOOR]),
        alert("dmb", "RWT", serial=1),
        alert("dmb", "HUW", 2, [FAR_AWAY], serial=2),
        alert("cable", "EVI", 15, ["4913000000"], cable={"details_channel": (9, 1)}),
        alert("fm", "PTY31"),
    ]
    for draft in drafts:
        radio.start(draft)
    radio.end(*drafts)


def trouble(radio):
    radio.fade(25 * SECOND)
    radio.fault("fm", "no_answer")
    radio.start(alert("dmb"), wait_ms=6 * SECOND)
    radio.fault("fm", None)
    radio.run(6 * SECOND)


def from_the_si468x(radio):
    for fibs in [dmb.padding_fib()], cycle_fibs(alert("dmb")), [dmb.padding_fib()]:
        radio.fibs(fibs + [dmb.fib()] * 40, loop=True)
        radio.run(7 * SECOND)


SCENARIOS = {
    three_bearers: {"language": "ko"},
    every_action: LISTENING,
    trouble: {"alert_stations": ["97.3", "89.1"]},
    from_the_si468x: {"dab": {}, "dab_channels": ["12B"], "power": True, "source": "dab:12B:E001"},
}


def timeline(scenario, runtime, **more):
    with Radio(runtime, **SCENARIOS[scenario], **more) as radio:
        scenario(radio)
        assert radio.sirens()
        # Each interpreter words an OSError in its own way.
        events = [{**event, "detail": None} for event in radio.events]
        return events, radio.requests(), radio.logged(), radio.look()


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_both_runtimes_give_the_same_timeline_to_the_millisecond(scenario):
    assert timeline(scenario, "micropython") == timeline(scenario, "cpython")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="mpy-cross needs the host's CPU")
def test_the_compiled_tree_gives_the_same_timeline_as_its_source(tmp_path):
    bits = on_micropython("import sys; print(sys.maxsize >> 32)").strip()
    write_device_files(tmp_path, "x86" if bits == "0" else "x64")
    compiled = timeline(three_bearers, "micropython", root=tmp_path)
    assert compiled == timeline(three_bearers, "cpython")
