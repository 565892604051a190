"""`bongsu listen` as a process in real time, and its watch in simulated time."""

import array
import asyncio
import fcntl
import json
import os
import queue
import re
import signal
import subprocess
import termios
import threading
from contextlib import contextmanager
from functools import partial
from itertools import groupby

import aiohttp
import pytest
from click.testing import CliRunner

from alertcodec import feedlink
from bongsu.cli import main
from bongsu.configuration.settings import from_options
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import Draft, fm_frame, start_units
from bongsu.live.bridge.feeds import Feeds
from bongsu.live.bridge.outbox import Outbox
from bongsu.live.bridge.status import Status
from bongsu.live.listening import speaker
from bongsu.live.listening.home import kept_radio
from bongsu.live.listening.watch import Watch
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.outlets import Outlets
from bongsu.simulation.panel.front import STEP_MS
from bongsu.simulation.panel.requests import Refusal
from support import BONGSU, ROOT, bongsu, tool, wait_until
from support.dongle import Dongle, is_running
from support.screen import columns_of, row_spells

SEOGWIPO = "5013000000"
QUAKE = dmb.message_fibs(dmb.message("EQW", 2, [SEOGWIPO], "지진 대피"))


class Listener:
    def __init__(self, process):
        self.process, self.seen, self._lines = process, [], queue.Queue()
        threading.Thread(target=lambda: [*map(self._lines.put, process.stdout)]).start()
        self.address = re.search(r"http://[\d.:]+", process.stderr.readline())[0]

    def expect(self, kind, **fields):
        while True:
            self.seen.append(record := json.loads(self._lines.get(timeout=90)))
            if record["type"] == kind and fields.items() <= record.items():
                return record


@contextmanager
def listening(folder, *arguments, env=None):
    """It must stop cleanly at a terminal's Ctrl-C, which goes to its whole process group."""
    command = [*BONGSU, "listen", "--json", "--port", "0", "--no-sound"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command += ["--state", folder / "state", *arguments]
    with subprocess.Popen(command, env=env, text=True, start_new_session=True, **pipes) as process:
        try:
            listener = Listener(process)
            yield listener
            os.killpg(process.pid, signal.SIGINT)
            listener.expect("summary")
            assert process.wait(60) == 0
            assert "Traceback" not in process.stderr.read()
        finally:
            process.kill()


def test_dmb_from_the_air_through_welle_cli_to_an_alarm_and_back_after_a_crash(tmp_path):
    tool("welle-cli")
    dongle = Dongle(tmp_path)
    dongle.dmb(207_008, dmb.carousel([], 0.48))
    dongle.dmb(225_648, dmb.carousel([dmb.message_fibs(dmb.message("TSW", 2, [], ""))], 0.48))
    arguments = "--dmb", "12B", "--region", "서귀포", "--cap", tmp_path / "cap"
    with listening(tmp_path, *arguments, env=dongle.environment) as radio:
        radio.expect("watching", bearers=["dmb"])
        os.kill(dongle.log("pid")[0]["pid"], signal.SIGKILL)
        assert "T-DMB 12B" in radio.expect("fault", fault="dmb_source")["detail"]
        dongle.dmb(207_008, dmb.carousel([QUAKE], 0.48))
        radio.expect("recovered", fault="dmb_source")
        alert = radio.expect("alert")
        radio.expect("outputs", relay=True)
    assert [alert[name] for name in ("event", "action", "text")] == ["EQW", "alarm", "지진 대피"]
    assert len(list((tmp_path / "cap").glob("*.xml"))) == 1
    assert [is_running(start["pid"]) for start in dongle.log("pid")] == [False, False]


def test_fm_from_the_air_and_back_after_the_dongle_was_unplugged(tmp_path):
    from bongsu.formats.multiplex import modulator

    dongle = Dongle(tmp_path)
    dongle.fm(97_300, rds=start_units(Draft("fm", "07", regions=[SEOGWIPO], text="대피"), 2))
    with listening(tmp_path, "--fm", "97.3", env=dongle.environment) as radio:
        radio.expect("alert", bearer="fm", event="07", action="alarm")
        dongle.set_state("missing")
        assert "unplugged" in radio.expect("fault", fault="fm_source")["detail"]
        assert "plug it in" in radio.expect("fault", fault="fm_source")["detail"]
        if [each["bearers"] for each in radio.seen if "bearers" in each][-1:] != [[]]:
            radio.expect("watching", bearers=[])
        frame = fm_frame(Draft("fm", "11", regions=[SEOGWIPO], text="산불"))
        dongle.fm(97_300, darc=modulator.darc_blocks(frame * 3))
        dongle.set_state("ready")
        radio.expect("recovered", fault="fm_source")
        radio.expect("alert", event="11")
    assert not any(is_running(start["pid"]) for start in dongle.log("pid"))


def test_settings_log_and_handled_alerts_are_kept_between_runs(tmp_path):
    for name, region in ("home", SEOGWIPO), ("away", "2635000000"):
        fibs = dmb.message_fibs(dmb.message("FLW", 1, [region], name), serial=int(region[0]))
        (tmp_path / name).write_bytes(b"".join(dmb.carousel([fibs], 0.2)))

    def alerts(*arguments):
        options = "--state", tmp_path / "state", "--json", "--no-sound", "--linger", "0"
        result = bongsu("listen", *arguments, *options)
        records = [json.loads(line) for line in result.stdout.splitlines()]
        assert (result.returncode, records[-1]["read"]) == (0, 25), result.stderr
        return [each["action"] for each in records if each["type"] == "alert"]

    assert alerts(tmp_path / "home", "--region", "서귀포", "--set", "language=en") == ["notice"]
    assert alerts(tmp_path / "home", "--set", "volume=3") == []
    assert alerts(tmp_path / "away") == ["icon"]
    with kept_radio(tmp_path / "state", "cpython", {}) as radio:
        kept = radio.command("get")["settings"]
        assert [kept[name] for name in ("regions", "language", "volume")] == [[SEOGWIPO], "en", 3]
        assert kept["alert_stations"] == []
        radio.command("log")
        assert b'"home"' in radio.console and b'"away"' in radio.console
        second = bongsu("listen", "-", "--state", tmp_path / "state", input="")
        assert second.returncode == 2 and "another `bongsu listen`" in second.stderr


def test_an_alert_station_is_refused_since_the_board_has_no_aerial(tmp_path):
    arguments = ["listen", "-", "--state", str(tmp_path), "--set", "alert_stations=89.1"]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2 and "--fm" in result.stderr


def test_the_page_of_a_real_radio_takes_no_capture(tmp_path):
    async def upload(address):
        async with (
            aiohttp.ClientSession(address, headers={"Origin": address}) as client,
            client.post("/capture", data=b"".join(QUAKE)) as response,
        ):
            return response.status

    with listening(tmp_path, "-") as radio:
        assert asyncio.run(upload(radio.address)) == 405


class Duty:
    """A watch whose sources are the test's."""

    def __init__(self, radio, linger_s=1e9):
        self.radio, self.records, self.mirror = radio, [], Mirror()
        outbox = Outbox(lambda: radio.now_ms / 1000)
        self.feeds = Feeds(outbox, Status(outbox, print))
        outlets = Outlets(self.mirror, None, None)
        show = self.records.append
        self.watch = Watch(radio, self.feeds, linger_s, self.mirror, outlets, None, show)

    def run(self, seconds, kind=feedlink.FIBS, units=()):
        """The units come twice a second. Returns the news of faults and of what is watched."""
        self.records.clear()
        for step in range(seconds * 1000 // STEP_MS):
            for unit in units if step % 20 == 0 else ():
                self.feeds.outbox.put(kind, unit)
            self.watch.step()
        news = [each for each in self.records if "fault" in each or "bearers" in each]
        return [(each["type"], each.get("fault", each.get("bearers"))) for each in news]


@pytest.fixture
def duty(tmp_path):
    with kept_radio(
        tmp_path, "cpython", from_options(["서귀포"], ["alert_stations=none"])
    ) as radio:
        yield Duty(radio)


def test_it_watches_only_what_its_sources_bring_and_has_only_their_faults(duty):
    assert duty.run(32) == [("watching", []), ("fault", "deaf")]
    assert not duty.watch.state()["watching"] and "deaf" in duty.mirror.faults
    assert duty.run(25, units=[dmb.padding_fib()]) == [
        ("watching", ["dmb"]),
        ("recovered", "deaf"),
    ]
    state = duty.watch.state()
    assert (state["faults"], duty.mirror.faults) == ([], {})
    duty.feeds.status.state("T-DMB 12B", "unplugged", "dmb_source")
    assert duty.run(10) == [("fault", "dmb_source"), ("watching", [])]
    assert duty.mirror.faults == {"dmb_source": "T-DMB 12B: unplugged"}
    groups = fm.station_groups(fm.PI, "KBS")
    assert duty.run(4, feedlink.RDS_GROUP, groups) == [("watching", ["fm"])]


@pytest.mark.parametrize(
    ("bearer", "kind", "units"),
    [
        ("DMB", feedlink.FIBS, [dmb.padding_fib()]),
        ("FM", feedlink.RDS_GROUP, fm.station_groups()),
        ("FM", feedlink.FM_BYTES, [b""]),
    ],
    ids=["dmb", "rds", "darc"],
)
def test_the_green_led_and_the_screen_give_up_a_source_that_has_died(duty, bearer, kind, units):
    def face():
        columns = columns_of(bytes.fromhex(duty.watch.state()["pixels"]))
        texts = f"감시 {bearer}", "경보 수신 불가"
        lit = set()
        for _ in range(2000 // STEP_MS):
            duty.watch.step()
            lit.add(duty.watch.state()["status_led"])
        return lit, [text for text in texts if row_spells(columns, 2, text)]

    duty.run(3, kind, units)
    assert face() == ({True}, [f"감시 {bearer}"])
    duty.run(5)
    assert face() == ({False}, ["경보 수신 불가"])


def test_it_does_not_end_before_the_firmware_has_acted_on_the_last_unit(tmp_path):
    with kept_radio(tmp_path, "cpython", {}) as radio:
        duty = Duty(radio, linger_s=0)
        for fib in dmb.message_fibs(dmb.message("FLW", 1, [], "")):
            duty.feeds.outbox.put(feedlink.FIBS, fib)
        while not duty.watch.finished:
            duty.watch.step()
    assert [each["event"] for each in duty.records if each["type"] == "alert"] == ["FLW"]


def test_the_page_has_the_console_and_the_buttons_but_no_desk(duty):
    duty.run(3, units=QUAKE)
    assert [alert["action"] for alert in duty.mirror.alerts.values()] == ["alarm"]
    for down in True, False:
        duty.watch.perform({"do": "button", "name": "ok", "down": down})
    duty.run(1, units=QUAKE)
    duty.watch.perform({"do": "type", "line": "get volume"})
    duty.run(5, units=QUAKE)
    assert not duty.watch.state()["relay"]
    shown = "".join(duty.watch.backlogs["console"].since(0))
    assert shown.split() == ["ok", ">", "get", "volume", "volume", "6"]
    with pytest.raises(Refusal):
        duty.watch.perform({"do": "send", "route": "dab"})


def has_caught_up(program):
    unread = fcntl.ioctl(program.input, termios.FIONREAD, bytes(4))
    return not any(unread) or program.process.poll() is not None


def play(tones, notes):
    """Nothing for the first 4 s, in which the players are tried."""
    player = speaker.Speaker(0, notes.append)
    for now_ms in range(STEP_MS, 9000, STEP_MS):
        player.play([tone for tone in tones if now_ms - STEP_MS < tone[0] <= now_ms], now_ms)
        if program := player._player:
            wait_until(partial(has_caught_up, program))
    player.close()


def test_the_siren_reaches_the_first_player_that_works(tmp_path, monkeypatch):
    scripts = {"paplay": "exit 1", "aplay": f"exec {tool('cat')} > {tmp_path}/sound"}
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    play([(4000, 500), (5000, 1500), (5500, 0)], notes := [])
    samples = array.array("h", wait_until((tmp_path / "sound").read_bytes))
    half_waves = [len(list(run)) for level, run in groupby(samples) if level]
    assert (half_waves.count(speaker.RATE // 1000) > 200, notes) == (True, [])
    assert half_waves.count(speaker.RATE // 3000) in range(1498, 1501)


def test_without_a_player_that_is_said_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    play([(4000, 500), (4500, 0)], notes := [])
    assert len(notes) == 1 and "no sound" in notes[0]


def test_the_example_unit_has_a_command_line_that_is_understood(tmp_path):
    unit = (ROOT / "docs" / "maker/bongsu-listen.service").read_text(encoding="utf-8")
    _, *arguments = re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1].split()
    result = bongsu(*arguments, env={**os.environ, "PATH": str(tmp_path)})
    assert "rtl_tcp is not on the PATH" in result.stderr
