"""The dongle's receivers, with stand-ins for rtl_fm and rtl_tcp, and the real welle-cli."""

import os
import signal
import socket
import struct
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from bongsu.formats.encoders import dmb, fm
from bongsu.live import dongle as dongles
from bongsu.live.dongle import DmbReceiver, DongleError, FmReceiver, Tuner, relay
from support import tool, wait_until
from support.commands import run
from support.dongle import Dongle, is_running

ALERT = dmb.message_fibs(dmb.message("EQW", 2, ["5013000000"], "지진 대피"))


@pytest.fixture
def dongle(tmp_path, monkeypatch):
    dongle = Dongle(tmp_path)
    monkeypatch.setenv("PATH", dongle.environment["PATH"])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    yield dongle
    assert not any(is_running(start["pid"]) for start in dongle.log("pid"))


def read_until(receiver, condition):
    units = []
    wait_until(lambda: units.extend(receiver.read()) or condition(units))
    return units


def test_frequencies_as_people_write_them():
    assert [dongles.dmb_khz(name) for name in ("12B", "k8b", "13C")] == [207_008, 183_008, 214_736]
    assert {dongles.fm_khz(text) for text in ("97.3", "97.3M", "97.30 MHz")} == {97_300}


def test_the_relay_replaces_the_frequency_in_commands_that_are_cut_anywhere():
    with (
        socket.create_server((relay.HOST, 0)) as server,
        closing(relay.Relay(server.getsockname()[1], {1: 207_008_000}, lambda: None)) as between,
        socket.create_connection((relay.HOST, between.port), 60) as client,
        server.accept()[0] as far,
    ):
        for byte in struct.pack(">BIBI", 2, 0x01010101, 1, 225_648_000):
            client.sendall(bytes([byte]))
            time.sleep(0.005)
        assert struct.unpack(">BIBI", far.recv(10, socket.MSG_WAITALL)) == (
            (2, 0x01010101, 1, 207_008_000)
        )
        far.sendall(b"RTL0")
        assert client.recv(4) == b"RTL0"


def audio_service(label):
    """FIG 0/1, 0/2 and 1/1 for one programme, which welle-cli would record under its label."""
    organisation = (
        dmb.fig(0, bytes.fromhex("01 0400 23")),
        dmb.fig(0, bytes.fromhex("02 e001 01 0006")),
    )
    name = dmb.fig(1, bytes.fromhex("01 e001") + label.encode().ljust(16) + b"\xff\x00")
    return [dmb.fib(*organisation), dmb.fib(name)]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_welle_cli_hears_the_korean_frequency_opens_no_port_and_records_nothing(
    dongle, tmp_path, monkeypatch
):
    tool("welle-cli")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    dongle.dmb(207_008, dmb.carousel([ALERT, audio_service("../escaped")], 0.48), (12, 5))
    with DmbReceiver(207_008, Tuner("1", 40.2, -3)) as receiver:
        welle = receiver._decoder
        units = read_until(receiver, lambda _: b"to quit" in receiver._said[welle])
        assert {("fib", fib) for fib in ALERT} <= set(units)
        assert receiver.has_signal() and receiver.transmitters == [(12, 5)]
        assert b"../escaped" in receiver._said[welle]
        assert list(tmp_path.iterdir()) == [dongle.folder]

        held = {os.readlink(each) for each in Path(f"/proc/{welle.process.pid}/fd").iterdir()}
        rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
        assert [row[3] for row in rows if f"socket:[{row[9]}]" in held] == ["01"]  # established
    assert not is_running(welle.process.pid)
    flags = dongle.log("flags")[0]["flags"]
    assert [flags[name] for name in ("-a", "-d", "-g", "-P")] == ["127.0.0.1", "1", "40.2", "-3"]
    sent = {(each["command"], each["value"]) for each in dongle.log("command")}
    assert sent == {(1, 207_008_000), (2, 2_048_000), (3, 1), (4, 402)}


def test_fm_gives_rds_until_the_dongle_hangs(dongle, monkeypatch):
    groups = fm.frame_groups(fm.frame(7))
    dongle.fm(97_300, rds=groups * 4)
    with FmReceiver(97_300, Tuner(ppm=12)) as receiver:
        read_until(receiver, lambda units: {("rds", group) for group in groups} <= set(units))
        assert receiver.has_signal() and "RDS" in receiver.quality()
        monkeypatch.setattr("bongsu.live.dongle.receiver._SILENT_S", 0.5)
        seconds = receiver.demodulator.quality.seconds
        with suppress(DongleError):  # the next samples bring the shorter wait into force
            read_until(receiver, lambda _: receiver.demodulator.quality.seconds > seconds)
        dongle.set_state("missing")
        with pytest.raises(DongleError, match=r"FM 97\.3: no samples"):
            read_until(receiver, lambda _: False)
    flags = dongle.log("flags")[0]["flags"]
    assert (flags["-p"], "-g" in flags) == ("12", False)


def test_a_program_does_not_outlive_a_parent_that_is_killed():
    script = (
        "from bongsu.live.programs import Program; program = Program(['sleep', '600']);"
        "print(program.process.pid, flush=True); input()"
    )
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        child = int(parent.stdout.readline())
        assert is_running(child)
        parent.send_signal(signal.SIGKILL)
    wait_until(lambda: not is_running(child))


@pytest.mark.parametrize("ending", ["raise KeyboardInterrupt", "os.kill(os.getpid(), 9)"])
def test_a_program_does_not_outlive_a_parent_that_ends_while_starting_it(ending):
    script = f"""
import os, subprocess
from bongsu.live.programs import Program

def start_and_end(*arguments, start=subprocess.Popen, **options):
    print(start(*arguments, **options).pid, flush=True)
    {ending}

subprocess.Popen = start_and_end
Program(["sleep", "100"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
"""
    child = int(subprocess.run([sys.executable, "-c", script], capture_output=True).stdout)
    wait_until(lambda: not is_running(child))


@pytest.mark.parametrize(
    ("state", "arguments", "words"),
    [
        ("missing", "--fm 97.3", "FM 97.3: no dongle was found: plug it in"),
        ("busy", "--fm 97.3 --device 2", "dongle 2 is busy: close the program"),
        ("forbidden", "--fm 97.3", "plugdev"),
        ("missing", "--dmb 12B", "T-DMB 12B: no dongle was found"),
        ("no programs", "--fm 97.3", "rtl_fm is not on the PATH: install it (sudo apt"),
        ("no welle-cli", "--dmb 12B", "sudo apt install welle.io"),
        ("ready", "--dmb 12D", "7A to 13C"),
        ("ready", "--fm 973", "87.5 to 108"),
        ("ready", "--fm 97.3 --dmb 12B --device 1", "a dongle each"),
        ("ready", "--dmb 12B --welle 7979", "leave out --welle"),
        ("ready", "--fm 97.3 --gain nan", "not a number"),
        ("ready", "- --linger nan", "not a number"),
        ("ready", "- --gain 20", "--gain is for the dongles"),
    ],
)
def test_one_line_says_what_to_do(dongle, tmp_path, monkeypatch, state, arguments, words):
    if state.startswith("no "):
        monkeypatch.setenv("PATH", str(tmp_path if state == "no programs" else dongle.folder))
    elif arguments == "--dmb 12B":
        tool("welle-cli")
    dongle.set_state(state)
    result = run("bridge", "--port", f"{tmp_path}/no", *arguments.split())
    assert (result.exit_code, result.output.count("\n")) == (2, 1)
    assert words in result.output
