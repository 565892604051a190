"""Messages that come late, twice or out of order."""

from dataclasses import replace

import pytest

from alertcodec.dates import unix_time
from bongsu.formats.encoders import dmb
from support.radios import (
    ALARM,
    FAR_AWAY,
    HOME,
    MINUTE,
    NO_TIME,
    STANDBY,
    Radio,
    alert,
    at,
    programme,
    send,
)

SEOUL = "1100000000"


@pytest.fixture(autouse=True)
def head_end_that_can_leave_the_time_empty(monkeypatch):
    real = dmb.mjd_and_time
    monkeypatch.setattr(dmb, "mjd_and_time", lambda t: (0,) * 4 if t == NO_TIME else real(t))


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
@pytest.mark.parametrize(
    "drafts",
    [
        [at(0, "AL1"), at(5, "CLR"), at(5, "AL1"), at(5, "CDC", "cable")],
        [at(0, "AL1"), at(5, "CLR"), at(5, "AL1"), at(5, "CLR", text="District")],
        [at(5, "CLR"), at(None, "AL1"), at(5, "CDC", "cable")],
        [at(None, "CLR"), at(None, "AL1"), at(None, "CLR")],
        [at(0, "AL2"), at(0, "AL1"), at(0, "CPW", "cable")],
        [at(5, "AL1"), at(0, "CLR")],
        [at(5, "AL1"), at(0, "AL2")],
        [at(5, "AL1", "cable"), at(0, "AL2", "cable")],
    ],
    ids=[
        "same minute, relayed",
        "same minute, other words",
        "raid without a time",
        "no times",
        "the prepare before it, relayed",
        "older all-clear",
        "older prepare",
        "older prepare on cable",
    ],
)
def test_what_a_raid_has_overtaken_neither_ends_it_nor_reaches_the_owner(drafts, runtime):
    with Radio(runtime, siren_s=5) as radio:
        send(radio, *drafts[:-1])
        radio.acknowledge()
        radio.run(3000)
        ends, sounds = radio.records("end"), radio.sounds()
        send(radio, drafts[-1])
        assert radio.values("alert", "reason")[-1] == "older than the alert in force"
        assert (radio.records("end"), radio.sounds()) == (ends, sounds)
        assert all(each["acknowledged"] for each in radio.command("status")["alerts"])
        send(radio, at(9, "CLR", "cable"))
        assert ("AL1", "all-clear") in radio.values("end", "event", "reason")[len(ends) :]
        assert len(radio.sounds()) == len(sounds) + 1


def test_an_older_prepare_sounds_for_an_own_region_that_the_raid_leaves_out():
    with Radio(regions=[HOME, SEOUL]) as radio:
        send(radio, at(5, "AL1"), at(0, "AL2", regions=[HOME, SEOUL]))
        assert radio.values("alert", "action") == ["alarm", "alarm"]


def test_without_times_the_same_words_after_a_pause_are_a_new_raid_and_a_new_all_clear():
    with Radio() as radio:
        for serial, event in enumerate(["AL1", "CLR"] * 2):
            radio.start(draft := at(None, event, serial=serial))
            assert radio.state() == (ALARM if event == "AL1" else STANDBY)
            radio.end(draft)


@pytest.mark.parametrize("lifting", ["CLR", "AL2"])
@pytest.mark.parametrize(
    ("late", "sounds"),
    [
        (at(0, "30", "fm"), False),
        (at(0, "AL1", text="District"), False),
        (at(0, "AL1", regions=[HOME, SEOUL]), True),
        (at(1, "AL1"), True),  # its sender's clock may be slow
    ],
    ids=["relayed", "other words", "a further own region", "another time"],
)
def test_a_late_copy_of_a_raid_that_was_lifted_does_not_sound(lifting, late, sounds):
    with Radio(regions=[HOME, SEOUL]) as radio:
        send(radio, at(0, "AL1"), at(5, lifting), late)
        assert radio.states() == [ALARM, STANDBY] + [ALARM] * sounds
        assert len(radio.records("alert")) == 3 and len(radio.records("end")) == 2 - sounds


def test_a_step_down_does_not_join_the_prepare_from_before_the_raid():
    with Radio(siren_s=5) as radio:
        send(radio, at(0, "AL2"), at(2, "AL1"))
        radio.acknowledge()
        radio.run(3000)
        radio.take_events()
        send(radio, at(8, "CPW", "cable"))
        assert radio.values("alert", "reason") == ["step down"]
        assert len(radio.sounds()) == 1 and radio.shows("Prepare")


@pytest.mark.parametrize(("text", "after"), [("공습경보", STANDBY), ("[실제] 공습경보", ALARM)])
def test_a_drills_all_clear_does_not_end_a_raid_that_says_it_is_real(text, after):
    with Radio() as radio:
        send(radio, at(0, "AL1", text=text), at(5, "CLR", text="훈련 경보해제"))
        assert radio.state() == after


@pytest.mark.parametrize(("minute", "after"), [(0, STANDBY), (3, ALARM)])
def test_an_fm_raid_that_is_later_than_the_drill_sounds_before_its_text_has_come(minute, after):
    with Radio() as radio:
        send(radio, at(0, "AL1", text="훈련 공습경보"))
        radio.acknowledge()
        send(radio, at(minute, "30", "fm"))
        assert radio.state() == after


def test_a_wrong_clock_does_not_join_an_alert_to_one_that_has_had_its_day():
    with Radio() as radio:
        radio.start(first := at(0, "EQW"))
        radio.finish(first)
        send(radio, at(-24 * 60, "EQW", "cable"))
        assert radio.state() == ALARM


def test_a_message_for_elsewhere_sounds_when_it_is_sent_again_and_the_owner_is_there():
    quake = at(0, "EQW", regions=[FAR_AWAY])
    with Radio() as radio:
        radio.start(quake)
        radio.end(quake)
        radio.command(f"set regions {FAR_AWAY}")
        radio.start(replace(quake, serial=1))
        assert radio.state() == ALARM


@pytest.mark.parametrize(("minutes", "after"), [(1, STANDBY), (3, ALARM)])
def test_a_stations_clock_that_has_stopped_does_not_keep_the_night_going(minutes, after):
    with Radio(quiet_from=22, quiet_until=7) as radio:
        radio.rds(programme(time=unix_time(2026, 7, 14, 18, 0)), loop=True)
        radio.run(minutes * MINUTE)
        radio.start(alert("dab"))
        assert radio.state() == after


def test_a_step_down_that_is_relayed_after_a_restart_sounds_no_siren():
    with Radio() as radio:
        send(radio, at(0, "AL1"), at(5, "AL2"))
        radio.reboot()
        send(radio, at(5, "CPW", "cable"))
        assert radio.values("alert", "action") == ["alarm", "notice", "notice"]
        assert radio.states().count(ALARM) == 1 and radio.state() == STANDBY
