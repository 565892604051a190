"""The radio's end of the feed link, alone and behind `bongsu bridge`."""

import os
import random
import select
import subprocess
import time

import pytest

from alertcodec import feedlink
from bongsu.common.units import LINK_KINDS
from bongsu.formats.encoders.draft import cycle_fibs, fm_frame, start_units
from support import BONGSU, bongsu
from support.radios import ALARM, LISTENING, MUSIC, STANDBY, Radio, alert

PATIENCE_S = 60  # reached only by a test that fails


def test_rds_on_the_link_keeps_fm_watched_while_the_owner_listens_elsewhere():
    groups = start_units(alert("fm", text="대피"), repeats=2)
    with Radio(**LISTENING) as radio:
        radio.feed([feedlink.frame(feedlink.RDS_GROUP, group) for group in groups], 87_600)
        radio.run(2500)
        assert radio.state() == ALARM and radio.values("update", "text") == ["대피"]
        radio.acknowledge()
        assert radio.state() == MUSIC and radio.command("status")["watching"] == ["fm"]
        radio.run(7000)
        assert radio.command("status")["watching"] == []


def test_one_frame_from_the_tuner_the_link_and_a_darc_decoder_is_one_alert():
    quake = alert("fm", text="대피")
    with Radio() as radio:
        radio.link(feedlink.FM_BYTES, *(bytes([byte]) for byte in fm_frame(quake)))
        radio.run(1000)
        assert radio.state() == ALARM
        radio.link(feedlink.RDS_GROUP, *start_units(quake))
        radio.start(quake)
        radio.drop(quake)
        radio.link(feedlink.FM_BYTES, fm_frame(quake, end=True))
        radio.run(2000)
        assert len(radio.records("alert")) == 1 and radio.states() == [ALARM, STANDBY]


def test_fibs_at_their_full_rate_lose_nothing_during_an_alarm():
    fibs = start_units(alert("dmb", text="대피 " * 60), seconds=10)
    with Radio() as radio:
        radio.run_until(radio.feed([feedlink.frame(feedlink.FIBS, fib) for fib in fibs], 8000))
        counts, seen = radio.command("status")["counts"], radio.look()
        assert (counts["fibs"], counts["link_rejected"], counts["alerts"]) == (1250, 0, 1)
        assert seen["feed_bytes_dropped"] == seen["groups_lost"] == 0


def test_noise_between_frames_costs_no_alert():
    noise = random.Random(1)
    with Radio() as radio:
        for fib in cycle_fibs(alert("dmb", text="대피 " * 20)):
            radio.feed([noise.randbytes(700), feedlink.frame(feedlink.FIBS, fib)])
        radio.run(2000)
        assert radio.state() == ALARM and radio.command("status")["counts"]["link_rejected"] > 0


def test_frames_that_make_no_sense_are_counted():
    kinds = [*LINK_KINDS.values(), feedlink.TRANSMITTER, feedlink.CABLE_SERVICE, feedlink.TUNE, 0]
    kinds.remove(feedlink.FM_BYTES)  # these make sense at any length
    with Radio() as radio:
        radio.feed([feedlink.frame(kind, bytes(size)) for kind in kinds for size in (1, 33, 191)])
        radio.run(1000)
        assert radio.command("status")["counts"]["link_rejected"] == 3 * len(kinds)
        assert radio.events == []


@pytest.mark.parametrize("name", ["alert.eti", "alert.ts"])
def test_an_alert_wakes_the_radio_through_the_bridge_on_a_pty(name, tmp_path):
    details = ["--priority", 15, "--details-channel", "9.1"] if "ts" in name else ["--repeats", 2]
    options = ["--event", "CFW", "--region", "4913000000", *details]
    assert bongsu("encode", *options, "-o", tmp_path / name).returncode == 0
    line, port = os.openpty()
    command = [*BONGSU, "bridge", "--port", os.ttyname(port)]
    bridge = subprocess.Popen(
        [*command, "--linger", "60", tmp_path / name], stdout=subprocess.PIPE
    )
    try:
        with Radio() as radio:
            deadline = time.monotonic() + PATIENCE_S
            while radio.state() != ALARM:
                assert time.monotonic() < deadline
                if select.select([line], [], [], 0.1)[0]:
                    radio.run_until(radio.feed([os.read(line, 4096)]))
                radio.run(50)
            assert radio.values("alert", "event", "match") == [("CFW", "inside")]
            if "ts" in name:
                os.write(line, radio.uplink)
                assert select.select([bridge.stdout], [], [], PATIENCE_S)[0]
                assert b'"major": 9' in bridge.stdout.readline()
    finally:
        bridge.kill()
        bridge.communicate()
        os.close(line)
        os.close(port)
