"""Rules 3 and 4 of docs/resident/behaviour.md: restoration, repeats, joining and restarts."""

from dataclasses import replace
from itertools import permutations

import pytest

from alertcodec import feedlink
from bongsu.formats.encoders.draft import fm_frame
from support.radios import (
    ALARM,
    FAR_AWAY,
    HOME,
    ISSUED,
    LISTENING,
    MINUTE,
    MUSIC,
    SECOND,
    STANDBY,
    Radio,
    alert,
)

QUAKES = {bearer: alert(bearer) for bearer in ("fm", "dmb", "cable")}
SIGNALS = {**QUAKES, "pty": alert("fm", "PTY31"), "dab": alert("dab")}
SEOUL = "1100000000"


@pytest.mark.parametrize("by_button", [False, True], ids=["ended", "acknowledged"])
@pytest.mark.parametrize(
    ("settings", "before"),
    [({}, STANDBY), (LISTENING, MUSIC), ({"power": True, "volume": 15}, (*ALARM[:2], 15, False))],
    ids=["standby", "listening", "loud"],
)
def test_rule_3_the_radio_returns_to_exactly_what_it_was(settings, before, by_button):
    with Radio(**settings) as radio:
        for name, draft in SIGNALS.items():
            if draft.bearer == "fm" and before == MUSIC:
                continue  # its one tuner is elsewhere
            assert radio.state() == before
            draft = replace(draft, issued=ISSUED + 3600 * list(SIGNALS).index(name))
            radio.start(draft)
            assert radio.state() == ALARM, name
            radio.acknowledge() if by_button else radio.end(draft)
            if draft.bearer == "dmb" and not by_button:
                radio.skip(5 * MINUTE)
            assert radio.state() == before and radio.look()["hertz"] == 0, name
            if by_button:
                radio.end(draft)


def test_the_owners_station_is_never_heard_at_the_alert_volume():
    with Radio(**LISTENING) as radio:
        radio.start(QUAKES["dmb"])
        radio.finish(QUAKES["dmb"])
        assert {volume for _, source, volume, _ in radio.states() if source == "fm:89.1"} == {3}


def test_what_the_owner_has_just_chosen_is_what_comes_back():
    with Radio(source="fm:89.1") as radio:
        radio.press("power", "up", "up")
        radio.start(QUAKES["dmb"])
        assert radio.state() == ALARM
        radio.press("power")  # any button acknowledges, and does nothing else
        assert radio.state() == (True, "fm:89.1", 8, False)


def test_rule_3_the_alert_led_stays_lit_until_the_log_is_read():
    with Radio() as radio:
        assert not radio.look()["alert_led"]
        radio.start(QUAKES["dmb"])
        for step in radio.acknowledge, lambda: radio.end(QUAKES["dmb"]), radio.reboot:
            step()
            assert radio.look()["alert_led"]
        radio.press("ok", "ok")  # the menu, and its first item
        radio.run(2000)
        assert not radio.look()["alert_led"]
        radio.reboot()
        assert not radio.look()["alert_led"]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_overlapping_alarms_restore_once_when_the_last_has_ended(order):
    drafts = alert("dmb", "HRW"), alert("cable", "TSW")
    with Radio(relay_s=80, hold_s=80, **LISTENING) as radio:
        for draft in drafts:
            radio.start(draft, wait_ms=35 * SECOND)
        assert radio.sirens() == 2
        radio.take_events()
        radio.end(drafts[order[0]])
        assert radio.states() == [] and radio.state() == ALARM
        radio.end(drafts[order[1]])
        assert radio.state() == MUSIC and radio.sounds() == []


def test_rule_4_the_most_urgent_alert_has_the_screen():
    tsunami = alert("cable", "TSW", 8)
    with Radio() as radio:
        radio.start(alert("dmb", "RWT"))
        assert radio.shows("TEST")
        radio.start(alert("dmb", "HWW", 1, serial=1))
        assert radio.shows("High Wind")
        radio.start(tsunami)
        radio.start(alert("dmb", "HRW", 3, serial=2), alert("dmb", "CWW", 1, serial=3))
        assert radio.shows_large("Tsunami")
        radio.end(tsunami)
        assert radio.shows_large("Downpour")


@pytest.mark.parametrize("name", SIGNALS)
def test_rule_4_a_repeat_never_sounds_again(name):
    draft = SIGNALS[name]
    with Radio() as radio:
        radio.start(draft)
        radio.acknowledge()
        assert radio.sirens() == 1
        radio.take_events()
        for disturb in lambda: radio.run(15 * SECOND), lambda: radio.fade(MINUTE), radio.reboot:
            disturb()
            radio.start(draft) if name == "cable" else radio.run(5000)
        assert radio.sounds() == [] and radio.records("alert", "update", "end") == []
        assert not any(power or relay for power, _, _, relay in radio.states())


@pytest.mark.parametrize("bearer", QUAKES)
def test_a_repeat_after_the_end_stays_silent_even_across_a_reboot(bearer):
    draft = QUAKES[bearer]
    with Radio() as radio:
        radio.start(draft)
        radio.finish(draft)
        for disturb in lambda: radio.skip(2 * MINUTE), radio.reboot:
            disturb()
            radio.start(draft)
            radio.drop(draft)
        assert radio.sirens() == len(radio.records("alert")) == 1
        assert radio.state() == STANDBY


@pytest.mark.parametrize("name", SIGNALS)
def test_an_unanswered_alarm_outlives_a_power_cut_without_a_second_siren(name):
    with Radio() as radio:
        radio.start(SIGNALS[name], wait_ms=40 * SECOND)
        radio.reboot()
        assert radio.state() == ALARM and radio.look()["alert_led"]
        radio.finish(SIGNALS[name])
        assert radio.state() == STANDBY
        assert radio.sirens() == len(radio.records("alert")) == len(radio.records("end")) == 1


def test_a_power_cut_does_not_cheat_the_owner_of_the_siren():
    with Radio() as radio:
        radio.start(QUAKES["cable"], wait_ms=3000)
        radio.cut_power(5000)
        radio.take_events()
        radio.run(MINUTE)
        ((_, siren_ms),) = radio.sounds()
        assert 25 * SECOND < siren_ms <= 30 * SECOND


def test_an_alarm_that_ended_during_a_power_cut_ends_afterwards():
    with Radio() as radio:
        radio.start(QUAKES["dmb"], SIGNALS["pty"], wait_ms=40 * SECOND)
        radio.cut_power(MINUTE)
        radio.drop(QUAKES["dmb"], SIGNALS["pty"])
        radio.run(MINUTE + 10 * SECOND)
        assert sorted(radio.values("end", "event")) == ["EQW", "PTY31"]
        radio.skip(5 * MINUTE)
        assert radio.state() == STANDBY


@pytest.mark.parametrize("regions", [[HOME], []], ids=["own region", "no region"])
@pytest.mark.parametrize("order", [*permutations(QUAKES)][::2], ids="-".join)
def test_rule_4_one_event_on_three_bearers_is_one_alarm_and_one_restoration(order, regions):
    with Radio(regions=regions, siren_s=5, hold_s=50, relay_s=50) as radio:
        for bearer in order:
            radio.start(QUAKES[bearer], wait_ms=10 * SECOND)
        assert radio.values("alert", "bearer") == list(order)
        for bearer in order:
            assert radio.state() == ALARM
            radio.end(QUAKES[bearer])
        assert radio.states() == [ALARM, STANDBY] and radio.sirens() == 1


def test_joining_an_acknowledged_alarm_does_not_wake_the_radio():
    with Radio() as radio:
        radio.start(QUAKES["dmb"])
        radio.acknowledge()
        radio.start(QUAKES["fm"], QUAKES["cable"])
        assert len(radio.records("alert")) == 3 and radio.states() == [ALARM, STANDBY]


FIRST = alert("dmb", "HRW", 2, text="first")
NEWS = {
    "higher priority": (FIRST, replace(FIRST, priority=3)),
    "another event": (FIRST, replace(FIRST, event="FLW", serial=1)),
    "reused id": (FIRST, replace(FIRST, text="second")),
    "reused id, new time": (FIRST, replace(FIRST, issued=ISSUED + 600)),
    "another event on another bearer": (FIRST, alert("fm", "07")),
    "another own region on another bearer": (FIRST, alert("cable", "HRW", regions=[SEOUL])),
    "an alarm after a notice": (replace(FIRST, priority=1), alert("fm", "02")),
    "fm, another event": (alert("fm", "01"), alert("fm", "02")),
    "fm, new time": (alert("fm", "07"), alert("fm", "07", issued=ISSUED + 600)),
    "cable, higher priority": (alert("cable"), alert("cable", priority=12, cable={"sequence": 5})),
    "cable, reused id": (alert("cable"), alert("cable", "TSW", cable={"sequence": 5})),
}


@pytest.mark.parametrize("case", NEWS)
def test_rule_4_news_sounds_after_an_acknowledgement(case):
    first, second = NEWS[case]
    with Radio(regions=[HOME, SEOUL]) as radio:
        radio.start(first)
        radio.acknowledge()
        assert radio.state() == STANDBY
        radio.take_events()
        if first.bearer == second.bearer:
            radio.drop(first)
        radio.start(second, wait_ms=5000)
        assert radio.state() == ALARM and radio.sirens() == 1


@pytest.mark.parametrize(
    ("change", "reboot"), [({"text": "aftershock"}, True), ({"priority": 3}, False)], ids=str
)
def test_rule_4_news_sounds_although_the_first_alert_came_on_two_bearers(change, reboot):
    with Radio() as radio:
        radio.start(QUAKES["fm"], QUAKES["dmb"])
        radio.acknowledge()
        radio.end(QUAKES["dmb"])
        if reboot:
            radio.reboot()
        radio.start(replace(QUAKES["dmb"], **change))
        assert radio.state() == ALARM


def test_a_second_quake_does_not_join_the_one_of_forty_minutes_before():
    with Radio() as radio:
        radio.start(QUAKES["fm"])
        radio.acknowledge()
        radio.start(alert("dmb", issued=ISSUED + 2400))
        assert radio.state() == ALARM


def test_a_new_fm_frame_from_an_outside_decoder_sounds_the_first_time():
    with Radio() as radio:
        for issued in ISSUED, ISSUED + 120:
            radio.link(feedlink.FM_BYTES, fm_frame(alert("fm", issued=issued)) + b"\r")
            radio.run(2000)
            assert radio.state() == ALARM
            radio.acknowledge()
            radio.skip(2 * MINUTE)


@pytest.mark.parametrize("name", ["pty", "dab"])
def test_a_signal_without_content_sounds_each_time_that_it_is_raised(name):
    with Radio() as radio:
        for _ in range(2):
            radio.start(SIGNALS[name])
            radio.end(SIGNALS[name])
            radio.reboot()
        assert radio.sirens() == 2


def test_a_signal_without_content_is_new_once_it_has_run_into_the_time_limit():
    with Radio(alarm_limit_min=1, source="fm:89.1") as radio:
        radio.start(SIGNALS["pty"])
        radio.acknowledge()
        for away_ms in 65 * SECOND, 3000:  # to the owner's station, and back to standby
            radio.press("power")
            radio.run(away_ms)
        assert radio.values("end", "reason") == ["time limit"] and radio.state() == ALARM


def test_a_flood_of_other_regions_alerts_neither_hides_nor_revives_an_alarm():
    with Radio() as radio:
        radio.start(QUAKES["cable"])
        for number in range(40):
            minor = alert("dmb", "HRW", regions=[FAR_AWAY], text=str(number), serial=number % 32)
            radio.start(minor, wait_ms=1000)
            radio.drop(minor)
        assert radio.states() == [ALARM]
        radio.acknowledge()
        radio.start(QUAKES["cable"])
        assert radio.values("alert", "action") == ["alarm"] + ["icon"] * 40
        assert radio.state() == STANDBY


def test_choosing_a_region_sounds_an_alert_that_is_in_force_there():
    with Radio() as radio:
        radio.start(alert("dmb", regions=[FAR_AWAY]))
        radio.command(f"set regions {FAR_AWAY}")
        radio.run(1000)
        assert radio.values("update", "match", "action") == [("inside", "alarm")]
        radio.command(f"set regions {HOME}")
        radio.run(1000)
        assert radio.state() == ALARM  # a setting is no way to stop an alarm
