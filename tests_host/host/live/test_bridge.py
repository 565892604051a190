"""`bongsu bridge` as a process, with a pty for its serial port and servers on loopback."""

import json
import os
import select
import socket
import subprocess
import threading
import time
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from alertcodec import feedlink
from bongsu.formats.encoders import cable, dmb, eti, fm
from bongsu.live.bridge import sources, welle
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.status import Status
from support import BONGSU
from support.commands import run

PATIENCE_S = 60  # reached only by a test that fails
ALERT = dmb.message_fibs(dmb.message("EQW", 2, ["5013000000"], "지진 대피"))
GROUPS = fm.frame_groups(fm.frame(7))
LOG = "".join(fm.log_line(group) + "\n" for group in GROUPS).encode()
PACKETS = cable.packets([cable.section(text="대피 " * 40)])


class Radio:
    """The far end of a serial cable, under a name that stays when it is plugged in again."""

    def __init__(self, path):
        self.path = path
        self.processes = []
        self.plug()

    def plug(self):
        self.line, self._device = os.openpty()
        self.path.symlink_to(os.ttyname(self._device))
        self._deframer, self._frames = feedlink.Deframer(), []

    def unplug(self):
        self.path.unlink()
        os.close(self.line)
        os.close(self._device)

    def bridge(self, *arguments):
        command = [*BONGSU, "bridge", "--port", self.path, *arguments]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.processes.append(subprocess.Popen(command, bufsize=0, **pipes))
        return self.processes[-1]

    def units(self, kind):
        payloads = [payload for each, payload in self._frames if each == kind]
        if kind != feedlink.FIBS:
            return payloads
        return [data[at : at + 32] for data in payloads for at in range(0, len(data), 32)]

    def expect(self, kind, *units):
        deadline = time.monotonic() + PATIENCE_S
        while not set(units) <= set(self.units(kind)):
            assert time.monotonic() < deadline, self._frames[-5:]
            if select.select([self.line], [], [], 1)[0]:
                self._frames += self._deframer.feed(os.read(self.line, 4096))
        assert self._deframer.rejected == 0


@pytest.fixture
def radio(tmp_path):
    radio = Radio(tmp_path / "tty")
    yield radio
    for process in radio.processes:
        process.kill()
        process.communicate()
    radio.unplug()


def next_line(stream, containing=b""):
    deadline = time.monotonic() + PATIENCE_S
    while select.select([stream], [], [], max(0, deadline - time.monotonic()))[0]:
        line = stream.readline()
        assert line, "the bridge has ended"
        if containing in line:
            return line.decode()
    raise AssertionError(f"no line with {containing}")


def test_files_of_every_bearer_and_a_pipe_at_once(radio, tmp_path):
    frame = fm.frame(7, text="대피 " * 9)
    (tmp_path / "eti").write_bytes(b"".join(eti.raw(dmb.carousel([ALERT], 0.48))))
    (tmp_path / "ts").write_bytes(b"".join(PACKETS))
    (tmp_path / "darc").write_bytes(frame)
    files = [tmp_path / "eti", tmp_path / "ts", "-", "--fm-bytes", tmp_path / "darc"]
    bridge = radio.bridge(*files, "--tii", "12:5", "--linger", "0")
    bridge.stdin.write(LOG)
    radio.expect(feedlink.RDS_GROUP, *GROUPS)  # while the pipe is still open
    radio.expect(feedlink.FIBS, *ALERT)
    radio.expect(feedlink.CABLE_PACKET, *PACKETS)
    radio.expect(feedlink.FM_BYTES, frame[:32], frame[32:])
    radio.expect(feedlink.TRANSMITTER, bytes((12, 5)))
    output, log = bridge.communicate(timeout=PATIENCE_S)
    assert (bridge.returncode, output) == (0, b"")
    for counter in b"FIBs 60", b"groups 4", b"packets 2", b"expired 0":
        assert counter in log.splitlines()[-1]


def test_cable_over_udp_with_service_changes_and_the_radios_requests(radio):
    bridge = radio.bridge("--udp", "0", "--service", "major=7,minor=1", "--control", "-")
    host, port = next_line(bridge.stderr, b"listening").split()[-1].split(":")
    assert host == "127.0.0.1"
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(b"".join(cable.packets([bytes(900)], 0x100) + PACKETS), (host, int(port)))
    radio.expect(feedlink.CABLE_PACKET, *PACKETS)
    assert radio.units(feedlink.CABLE_PACKET) == PACKETS
    radio.expect(feedlink.CABLE_SERVICE, cable.service_payload(major=7, minor=1))

    bridge.stdin.write(b'major=x\n{"major": 9, "minor": 2}\r\n')
    assert "expected a JSON object" in next_line(bridge.stderr, b"major=x")
    radio.expect(feedlink.CABLE_SERVICE, cable.service_payload(major=9, minor=2))

    replies = [(feedlink.TUNE, b"[1]"), (feedlink.TUNE, b'{"major":7}'), (feedlink.RESTORE, b"{}")]
    os.write(radio.line, b"boot noise" + b"".join(feedlink.frame(*reply) for reply in replies))
    assert json.loads(next_line(bridge.stdout)) == {"type": "tune", "major": 7}
    assert json.loads(next_line(bridge.stdout)) == {"type": "restore"}
    bridge.terminate()
    assert "bad replies 2" in next_line(bridge.stderr, b"requests 2")
    assert bridge.wait(PATIENCE_S) == 0


def test_an_alert_that_came_while_the_port_was_gone_is_delivered(radio):
    bridge = radio.bridge("-", "--tii", "1:2")
    radio.expect(feedlink.TRANSMITTER, b"\x01\x02")
    radio.unplug()
    next_line(bridge.stderr, b"lost")
    bridge.stdin.write(b"".join(PACKETS))
    next_line(bridge.stderr, b"transport stream")
    radio.plug()
    radio.expect(feedlink.CABLE_PACKET, *PACKETS)
    radio.expect(feedlink.TRANSMITTER, b"\x01\x02")


def test_a_named_pipe_outlives_its_writers(radio, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    bridge = radio.bridge(tmp_path / "pipe")
    (tmp_path / "pipe").write_bytes(LOG)
    next_line(bridge.stderr, b"closed by its writer")
    radio.expect(feedlink.RDS_GROUP, *GROUPS)
    (tmp_path / "pipe").write_bytes(b"".join(ALERT))
    radio.expect(feedlink.FIBS, *ALERT)


LAST_FIB = dmb.announcement_fib(False, 1)  # once it is through, the whole backlog has been read


class Welle(BaseHTTPRequestHandler):
    """Answers as welle-cli 2.4 does, except that its first /fic breaks off inside a FIB."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        if self.path == "/mux.json":
            tii = {"comb": 5, "delay": 0, "delay_km": 0.0, "error": 3.5, "pattern": 12}
            self.wfile.write(json.dumps({"tii": [tii]}).encode())
        elif not self.server.broke_off:
            self.server.broke_off = True
            self.wfile.write(dmb.padding_fib() + ALERT[0][:11])
        else:
            self.wfile.write(b"".join([*ALERT, *dmb.carousel([], 6), LAST_FIB]))
            self.rfile.read()

    def log_message(self, *_):
        pass


def test_welle_that_starts_late_breaks_off_and_has_a_backlog(radio):
    with ThreadingHTTPServer(("127.0.0.1", 0), Welle, bind_and_activate=False) as server:
        server.server_bind()
        server.broke_off = False
        bridge = radio.bridge("--welle", str(server.server_port))
        next_line(bridge.stderr, b"/fic: trying again")
        radio.expect(feedlink.TRANSMITTER, b"")
        server.server_activate()
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        radio.expect(feedlink.FIBS, *ALERT, LAST_FIB)
        radio.expect(feedlink.TRANSMITTER, bytes((12, 5)))
        bridge.terminate()
        assert "dropped 0" not in next_line(bridge.stderr, b"FIBs 75")
        server.shutdown()


def test_what_welle_heard_before_the_start_is_left_out(monkeypatch):
    old, live, missed = (dmb.announcement_fib(True, number) for number in range(3))
    clock = SimpleNamespace(now_s=1.0, monotonic=lambda: clock.now_s, sleep=lambda _: None)
    connections = [[(0, old * 700), (0.1, old * 50), (0.5, live)], [(0, missed)]]

    def get(*_, **__):
        reads = iter(connections.pop(0))

        def read1(_):
            wait_s, data = next(reads, (0, b""))
            clock.now_s += wait_s
            return data

        return nullcontext(SimpleNamespace(read1=read1))

    monkeypatch.setattr(welle, "time", clock)
    monkeypatch.setattr(welle.Welle, "_get", get)
    outbox = Outbox(clock.monotonic)
    status = Status(outbox)
    with pytest.raises(IndexError):  # there is no third connection
        welle.Welle("7979").read_fibs(outbox, status)
    assert outbox.take().payload == live + missed
    assert "stale 750" in status.counters()


def test_a_bad_pipe_is_reported_and_the_other_sources_go_on(radio, tmp_path):
    (tmp_path / "log").write_bytes(LOG)
    bridge = radio.bridge("-", tmp_path / "log", "--linger", "0")
    _, log = bridge.communicate(b"no capture", timeout=PATIENCE_S)
    radio.expect(feedlink.RDS_GROUP, *GROUPS)
    assert bridge.returncode == 2
    assert b"standard input: unknown format" in log


def test_files_are_paced_at_broadcast_speed(tmp_path, monkeypatch):
    class Stopwatch:
        """Stands in for the clock, the outbox and the status."""

        now_s = 0.0

        def sleep(self, seconds):
            self.now_s += seconds

        def monotonic(self):
            return self.now_s

        def put(self, kind, data):
            times_s.append(self.now_s)

        def count(self, *_):
            pass

        state = count

    times_s, stopwatch = [], Stopwatch()
    monkeypatch.setattr(sources, "time", stopwatch)
    (tmp_path / "log").write_bytes(LOG)
    sources.capture_source(str(tmp_path / "log"), False)(stopwatch, stopwatch)
    assert times_s == pytest.approx([0, 0.0876, 0.1752, 0.2628])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "nothing to bridge"),
        ("absent.eti", "absent.eti: no such file"),
        ("- --control -", "only one input"),
        ("- --service channel=7", "unknown key"),
        ("--udp 70000", "[HOST:]PORT"),
        ("--welle ftp://127.0.0.1", "HOST:PORT"),
        ("-", "cannot open the serial port"),
    ],
)
def test_mistakes_get_one_line(tmp_path, monkeypatch, arguments, words):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    result = run("bridge", "--port", f"{tmp_path}/no", *arguments.split())
    assert (result.exit_code, result.output.count("\n")) == (2, 1)
    assert words in result.output
