"""Rule 5 of docs/resident/behaviour.md: every way that an alert ends, and what is no ending."""

from dataclasses import replace

import pytest

from alertcodec import feedlink
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import FmDetails
from support.radios import (
    ALARM,
    FAR_AWAY,
    HOME,
    ISSUED,
    MINUTE,
    MUSIC_KHZ,
    SECOND,
    STANDBY,
    Radio,
    alert,
    programme,
)


def lifetime_ms(radio):
    (began_ms,), (ended_ms,) = radio.values("alert", "t_ms"), radio.values("end", "t_ms")
    return ended_ms - began_ms


def test_fm_the_end_code_ends_only_the_alert_that_it_follows():
    quake, tsunami = alert("fm", "07"), alert("fm", "0A")
    with Radio() as radio:
        radio.start(quake)
        radio.start(tsunami)
        radio.end(quake)
        assert radio.values("end", "event", "reason") == [("07", "end code")]
        assert radio.state() == ALARM
        radio.end(tsunami)
        assert radio.state() == STANDBY


def test_fm_a_lone_end_code_counts_the_second_time_and_ends_only_fm():
    quake, twice = alert("fm", "07"), fm.end_page_groups(flag=1)
    with Radio() as radio:
        radio.start(alert("fm", "0A"), alert("dmb", "HRW"))
        radio.start(quake)
        radio.drop(quake)
        radio.rds(twice[: len(twice) // 2])
        radio.run(5000)
        assert radio.records("end") == []
        radio.rds(twice)
        radio.run(1000)
        assert sorted(radio.values("end", "event")) == ["07", "0A"]
        assert radio.state() == ALARM


def test_fm_radiotext_with_an_at_sign_ends_nothing():
    with Radio() as radio:
        radio.start(alert("fm"))
        radio.rds(programme(text="@kbs $5 mail@example.org", flag=1), loop=True)
        radio.run(30 * SECOND)
        assert radio.states() == [ALARM] and len(radio.records("alert")) == 1


@pytest.mark.parametrize(("released", "kept"), [(HOME, FAR_AWAY), (FAR_AWAY, HOME)])
def test_fm_a_partial_release_ends_the_alarm_only_in_the_released_region(released, kept):
    with Radio(siren_s=5) as radio:
        radio.start(alert("fm", regions=[HOME, FAR_AWAY]), wait_ms=10 * SECOND)
        radio.start(alert("fm", regions=[kept], fm=FmDetails(released=[released])), wait_ms=5000)
        assert radio.states() == ([ALARM, STANDBY] if released == HOME else [ALARM])
        assert radio.sirens() == len(radio.records("alert")) == 1


def test_fm_a_release_is_understood_after_a_reboot():
    with Radio() as radio:
        radio.start(alert("fm", regions=[HOME, FAR_AWAY]))
        radio.cut_power()
        release = alert("fm", regions=[FAR_AWAY], fm=FmDetails(released=[HOME]))
        radio.start(release, wait_ms=6000)
        assert radio.values("end", "reason") == ["region released"] and radio.state() == STANDBY


def test_fm_the_duration_ends_it_although_the_frame_is_still_repeated():
    with Radio() as radio:
        radio.start(alert("fm", duration_min=10))
        radio.skip(590 * SECOND)
        radio.run(30 * SECOND)
        assert lifetime_ms(radio) == pytest.approx(10 * MINUTE, abs=500)
        assert radio.state() == STANDBY and radio.sirens() == 1


def test_dmb_five_seconds_of_padding_end_it_and_four_do_not():
    quake = alert("dmb")
    with Radio() as radio:
        for _ in range(3):
            radio.start(quake)
            radio.end(quake, wait_ms=4000)
        assert radio.records("end") == []
        radio.run(2000)
        assert radio.values("end", "reason") == ["padding for 5 s"] and radio.states() == [ALARM]


def test_dmb_120_seconds_of_other_messages_end_it():
    quake = alert("dmb")
    with Radio() as radio:
        radio.start(quake, alert("dmb", regions=[FAR_AWAY], serial=1))
        radio.end(quake, wait_ms=118 * SECOND)
        assert radio.records("end") == []
        radio.run(4000)
        assert radio.values("end", "reason") == ["only other messages for 120 s"]
        assert radio.states() == [ALARM]


@pytest.mark.parametrize("bearer", ["dmb", "cable"])
def test_eat_ends_ean_and_nothing_else(bearer):
    with Radio() as radio:
        radio.start(alert("dmb", "EAN", 3, []), alert("fm", "07"))
        radio.start(alert(bearer, "EAT", regions=[FAR_AWAY], serial=1))
        radio.start(alert(bearer, "EAT", regions=[], issued=ISSUED - 3600, serial=2))
        assert "EAN" not in radio.values("end", "event")  # one is for elsewhere, and one is stale
        radio.start(alert(bearer, "EAT", regions=[], issued=ISSUED + 600, serial=3))
        assert [event for event in radio.values("end", "event") if event != "EAT"] == ["EAN"]
        radio.end(alert("fm", "07"))
        assert radio.state() == STANDBY


def test_pty_31_ends_when_the_programme_type_changes_but_not_for_a_stray_group():
    with Radio() as radio:
        radio.start(alert("fm", "PTY31"))
        radio.rds(programme(pty=1)[:1])
        radio.run(3000)
        assert radio.state() == ALARM
        radio.rds(programme(pty=1), loop=True)
        radio.run(1000)
        assert radio.state() == STANDBY


def test_an_eon_alarm_goes_to_the_other_network_and_ends_with_its_programme_type():
    other = fm.PI + 1
    with Radio(siren_s=5) as radio:
        radio.rds(fm.station_groups(other, pty=31), MUSIC_KHZ, loop=True)
        radio.rds(fm.eon_groups(fm.PI, other, 31, MUSIC_KHZ) * 4)
        radio.run(20 * SECOND)
        assert radio.state() == (True, "fm:89.1", 12, True) and radio.sirens() == 1
        radio.rds(fm.station_groups(other), MUSIC_KHZ, loop=True)
        radio.run(3000)
        assert radio.state() == STANDBY


@pytest.mark.parametrize("khz", [MUSIC_KHZ, 101_100], ids=["calm", "out of reach"])
def test_an_eon_alarm_that_the_other_network_does_not_bear_out_returns_to_the_alert_station(khz):
    other = fm.PI + 1
    with Radio() as radio:
        radio.rds(programme() + fm.eon_groups(fm.PI, other, 31, khz), loop=True)
        radio.run(20 * SECOND)
        radio.take_events()
        radio.run(20 * SECOND)
        assert radio.state() == ALARM and radio.states() == []
        radio.rds(programme() + fm.eon_groups(fm.PI, other, 1, khz), loop=True)
        radio.run(4000)
        assert radio.state() == STANDBY


def test_an_announcement_ends_when_good_fibs_no_longer_mention_it():
    announcement = alert("dab")
    with Radio() as radio:
        radio.start(announcement)
        radio.drop(announcement)
        radio.feed([feedlink.frame(feedlink.FIBS, dmb.padding_fib())] * 750, 8000)
        radio.run(4000)
        assert radio.state() == ALARM
        radio.run(2000)
        assert radio.state() == STANDBY


def test_loss_of_signal_is_no_all_clear_and_only_the_time_limit_ends_it():
    drafts = alert("dmb"), alert("dab"), alert("fm", "PTY31")
    with Radio(alarm_limit_min=1) as radio:
        radio.start(alert("fm", "0A"))
        radio.start(*drafts)
        radio.fade(MINUTE - 5000)
        assert radio.records("end") == [] and radio.states() == [ALARM]
        radio.run(3000)
        radio.fade(MINUTE + 2000)
        assert sorted(radio.values("end", "event", "reason")) == [
            (event, "time limit") for event in ("ALM", "EQW", "PTY31")
        ]
        assert radio.state()[0]  # the FM frame has an hour of its own


def test_the_time_limit_spares_an_alert_that_is_still_on_the_air():
    quake = alert("dmb")
    with Radio(alarm_limit_min=1) as radio:
        radio.start(quake, wait_ms=90 * SECOND)
        assert radio.state() == ALARM
        radio.fade(MINUTE + 1000)
        radio.run(5000)
        assert radio.states() == [ALARM, STANDBY]
        radio.start(replace(quake, serial=1, text="again"))
        assert radio.state() == ALARM
