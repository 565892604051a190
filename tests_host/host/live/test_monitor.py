"""`bongsu monitor` as a process, between a simulated radio and mosquitto on loopback."""

import json
import os
import shutil
import socket
import subprocess
import threading
from contextlib import ExitStack, closing

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import Draft, end_units, start_units
from bongsu.live.monitoring.mqtt import Publisher, parse_broker
from support import BONGSU, bongsu, tool, wait_until
from support.monitor import cap_files
from support.serial_radio import SerialRadio

QUAKE = Draft("fm", "07", regions=["5013000000"], text="지진 발생")
PASSWORD, QUOTED_PASSWORD = "s3cret/@", "s3cret%2F%40"
STATE, AVAILABILITY = "bongsu/radio/state", "bongsu/radio/availability"


class Monitor:
    def __init__(self, radio, *options):
        command = [*BONGSU, "monitor", "--port", radio.port, *options]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        )
        self.lines, self._seen = [], 0
        threading.Thread(target=self.lines.extend, args=[self.process.stdout]).start()

    def next(self, kind):
        while True:
            wait_until(lambda: len(self.lines) > self._seen)
            line, self._seen = self.lines[self._seen], self._seen + 1
            assert line.startswith("{"), "".join(self.lines)
            if json.loads(line)["type"] == kind:
                return json.loads(line)

    def close(self):
        self.process.kill()
        self.process.wait()


class Mosquitto:
    """It wants a password, keeps nothing over a restart, and has a subscriber to everything."""

    def __init__(self, folder, *more):
        search = os.environ["PATH"] + os.pathsep + "/usr/sbin"
        self._program = shutil.which("mosquitto", path=search) or tool("mosquitto")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"mqtt://owner:{QUOTED_PASSWORD}@127.0.0.1:{self.port}"
        self._config, users = folder / "mosquitto.conf", folder / "users"
        subprocess.run(
            [tool("mosquitto_passwd"), "-c", "-b", users, "owner", PASSWORD], check=True
        )
        # Started by root, it would otherwise change to a user who cannot read the folder.
        lines = ["user root", f"password_file {users}", f"listener {self.port} 127.0.0.1", *more]
        self._config.write_text("\n".join(lines) + "\n")
        self._process = self._client = None
        self.messages = []

    def start(self):
        command = [self._program, "-c", self._config]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        self.subscribe()

    def subscribe(self):
        """As a newcomer, who has only what is retained."""
        self._leave()
        self.messages = messages = []
        subscribed = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set("owner", PASSWORD)
        client.reconnect_delay_set(0.05, 0.05)
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _, __, got: messages.append((got.topic, got.payload.decode()))
        client.connect_async("127.0.0.1", self.port)
        client.loop_start()
        wait_until(subscribed.is_set)

    def payloads(self, topic):
        return [payload for name, payload in self.messages if name == topic]

    def shows(self, availability, alarm):
        def latest():
            last = dict(self.messages)
            return last.get(AVAILABILITY), json.loads(last.get(STATE, "{}")).get("alarm", "unset")

        wait_until(lambda: latest() == (availability, alarm))

    def close(self):
        self._leave()
        if self._process:
            self._process.kill()
            self._process.wait()

    def _leave(self):
        if self._client:
            self._client.disconnect()


@pytest.fixture
def started():
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture
def radio():
    with SerialRadio("cpython", {"regions": ["5013000000"], "set_up": True}) as radio:
        on_air(radio, fm.station_groups())
        yield radio


def on_air(radio, groups, run_ms=4000):
    radio.do(lambda simulator: (simulator.rds(groups, loop=True), simulator.run(run_ms)))


def begin(radio):
    on_air(radio, start_units(QUAKE, repeats=2))


def end(radio):
    on_air(radio, end_units(QUAKE, start_units(QUAKE, repeats=2)))
    on_air(radio, fm.station_groups(), 60_000)  # past the radio's first minute


def test_an_alert_that_begins_and_ends_unseen_with_a_restart_between(radio, started, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute_broker:
        url = f"mqtt://127.0.0.1:{mute_broker.getsockname()[1]}"
        monitor = started(Monitor(radio, "--json", "--cap", tmp_path, "--mqtt", url))
        assert monitor.next("watching")["bearers"] == ["fm"]
        radio.unplug()
        monitor.next("offline")
        begin(radio)
        radio.plug()
        alert = monitor.next("alert")
        assert (alert["event"], alert["action"], alert["text"]) == ("07", "alarm", "지진 발생")
        assert alert["t_ms"] > 0 and alert["reconciled"]
        assert cap_files(tmp_path, "Alert")[0]["info/description"] == "지진 발생"

    radio.do(lambda simulator: simulator.cut_power())
    monitor.next("boot")
    assert not cap_files(tmp_path, "Cancel")
    radio.unplug()
    monitor.next("offline")
    end(radio)
    radio.plug()
    assert monitor.next("end")["key"] == alert["key"]
    assert len(cap_files(tmp_path, "Alert")) == len(cap_files(tmp_path, "Cancel")) == 1
    assert sum('"type": "alert"' in line for line in monitor.lines) == 1
    monitor.close()
    assert radio.do(lambda simulator: simulator.command("status"))["unread"]


def test_the_timeline_and_a_cancel_from_the_next_run(radio, started, tmp_path):
    monitor = started(Monitor(radio, "--cap", tmp_path))
    wait_until(lambda: any("watching" in line for line in monitor.lines))
    begin(radio)
    wait_until(lambda: any("“지진 발생”" in line for line in monitor.lines))
    assert any("ALARM" in line and "Earthquake" in line for line in monitor.lines)
    monitor.process.terminate()
    assert monitor.process.wait() == 0
    end(radio)
    started(Monitor(radio, "--json", "--cap", tmp_path)).next("end")
    [alert], [cancel] = cap_files(tmp_path, "Alert"), cap_files(tmp_path, "Cancel")
    assert alert["identifier"] in cancel["references"]


def test_home_assistant_never_sees_a_lost_radio_as_clear(radio, started, tmp_path):
    broker = started(Mosquitto(tmp_path))
    broker.start()
    monitor = started(Monitor(radio, "--json", "--mqtt", broker.url))
    broker.shows("online", "OFF")
    radio.do(lambda simulator: simulator.station(97_300, 0))
    broker.shows("offline", None)
    radio.do(lambda simulator: simulator.station(97_300))
    begin(radio)
    broker.shows("online", "ON")
    wait_until(lambda: any('"07"' in event for event in broker.payloads("bongsu/radio/event")))

    broker.close()
    radio.unplug()
    monitor.next("offline")
    broker.start()
    broker.shows("offline", "ON")
    assert "online" not in broker.payloads(AVAILABILITY)
    radio.plug()
    broker.shows("online", "ON")

    monitor.close()  # killed, which leaves it to the will
    broker.shows("offline", "ON")
    broker.subscribe()
    broker.shows("offline", "ON")
    [config] = wait_until(
        lambda: broker.payloads("homeassistant/binary_sensor/bongsu_radio/alarm/config")
    )
    topics = [json.loads(config)[name] for name in ("state_topic", "availability_topic")]
    assert topics == [STATE, AVAILABILITY]
    assert "s3cret" not in "".join(monitor.lines)


def test_tls_checks_the_certificate_and_a_refusal_is_told(started, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker"
    names = "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate
    subprocess.run([tool("openssl"), *request.split(), *names], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
        tls = f"listener {port} 127.0.0.1", f"certfile {certificate}", f"keyfile {key}"
        broker = started(Mosquitto(tmp_path, *tls))
    broker.start()

    def outcome(password):
        url = f"mqtts://owner:{password}@127.0.0.1:{port}"
        with closing(Publisher(parse_broker(url), "radio")) as publisher:
            return wait_until(publisher.take_news)[0]["detail"]

    assert "certificate verify failed" in outcome(QUOTED_PASSWORD)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert outcome("wrong") == f"127.0.0.1:{port}: refused: Not authorized; trying again"
    assert outcome(QUOTED_PASSWORD) == f"127.0.0.1:{port}: connected"
    broker.shows("offline", None)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--mqtt", "mqtt://owner:s3cret/x@127.0.0.1"], "--mqtt"),
        (["--mqtt", "owner:s3cret@127.0.0.1"], "--mqtt"),
        (["--name", "a/#"], "--name"),
        ([], "cannot open the serial port"),
    ],
)
def test_bad_options_get_one_line_without_the_password(tmp_path, options, complaint):
    result = bongsu("monitor", "--port", tmp_path / "absent", *options)
    [line] = result.stderr.splitlines()
    assert result.returncode == 2 and complaint in line and "s3cret" not in line
