"""The action table of docs/resident/behaviour.md on each bearer, and what each action does."""

from dataclasses import replace

import pytest

from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import DmbDetails
from support.radios import (
    ALARM,
    FAR_AWAY,
    HOME,
    ISSUED,
    LISTENING,
    MUSIC,
    NEXT_DOOR,
    SECOND,
    STANDBY,
    Radio,
    alert,
)

URGENT = ("alarm", "notice", "icon")
ORDINARY = ("notice", "notice", "icon")
RELEASE = ("notice", "icon", "icon")
TEST = ("test", "icon", "icon")
PLACES = {HOME: "inside", NEXT_DOOR: "neighbour", FAR_AWAY: "outside"}
# Bearer and row: the events and priorities that belong in it
TABLE = {
    ("fm", URGENT): [("07", None), ("01", None)],  # on FM even a watch is urgent
    ("dmb", URGENT): [("EQW", 2), ("HRA", 3), ("HRW", 0), ("HAS", 0)],
    ("dmb", ORDINARY): [("EQW", 1), ("HRA", 0), ("HSA", 0), ("FFS", 0)],
    ("dmb", RELEASE): [("CLR", 3), ("TSR", 2), ("FLL", 1), ("DWC", 0)],
    ("cable", RELEASE): [("CDC", 15), ("TSC", 8), ("EAT", 1)],
    ("dmb", TEST): [("NPT", 3), ("RMT", 2), ("RWT", 1), ("STT", 0), ("DMO", 3)],
    ("cable", URGENT): [("EQW", 8), ("HRA", 11), ("HRW", 12), ("EVI", 15)],
    ("cable", ORDINARY): [("EQW", 1), ("TSW", 3), ("HRW", 4), ("EVI", 7)],
    ("cable", TEST): [("EQW", 0), ("NPT", 15), ("RMT", 12), ("RWT", 8), ("STT", 4), ("DMO", 1)],
}


def check_action(radio, draft, action):
    radio.take_events()
    radio.start(draft, wait_ms=3000)
    assert radio.values("alert", "bearer", "action") == [(draft.bearer, action)], draft
    assert radio.state() == (ALARM if action == "alarm" else STANDBY), draft
    assert radio.look()["test_led"] == (action == "test"), draft
    assert len(radio.sounds()) == (action in ("alarm", "notice")), draft
    assert radio.sirens() == (action == "alarm"), draft
    radio.end(draft)
    assert len(radio.records("end")) == 1, draft
    if draft.bearer == "dmb" and action in ("alarm", "notice"):  # held, which OK cuts short
        assert radio.state() == (ALARM if action == "alarm" else STANDBY), draft
        radio.acknowledge()
    assert radio.state() == STANDBY and not radio.look()["test_led"], draft
    assert action == "alarm" or set(radio.states()) <= {STANDBY}, draft


@pytest.mark.parametrize(("bearer", "row"), TABLE, ids=lambda value: "".join(value[:5]))
def test_every_cell_of_the_table(bearer, row):
    serials = iter(range(32))
    with Radio() as radio:
        for event, priority in TABLE[bearer, row]:
            for (place, match), action in zip(PLACES.items(), row, strict=True):
                draft = alert(bearer, event, priority, [place], serial=next(serials))
                check_action(radio, draft, action)
                assert radio.values("alert", "match") == [match]


def test_signals_without_regions_are_inside():
    with Radio() as radio:
        check_action(radio, alert("fm", "PTY31"), "alarm")
        check_action(radio, alert("dab"), "alarm")
        check_action(radio, alert("fm", "PTY30"), "test")
        check_action(radio, alert("fm", "07", test=True), "test")
        check_action(radio, alert("dab", dmb=DmbDetails(cluster=0xFE)), "test")


@pytest.mark.parametrize("bearer", ["fm", "dmb", "cable"])
def test_rule_1_the_country_the_province_and_a_town_are_inside(bearer):
    with Radio(regions=["1168000000", HOME]) as radio:
        for serial, regions in enumerate([[], ["5000000000"], ["5013025900"], [FAR_AWAY, HOME]]):
            check_action(radio, alert(bearer, regions=regions, serial=serial), "alarm")


def test_rule_1_with_no_region_everything_is_inside_and_the_screen_asks():
    with Radio(regions=[]) as radio:
        assert radio.shows("Set your region") and not radio.shows("Set your religion")
        for serial, bearer in enumerate(("fm", "dmb", "cable")):
            check_action(radio, alert(bearer, regions=[FAR_AWAY], serial=serial), "alarm")


def test_rule_2_one_fm_frame_is_enough_and_the_alarm_does_not_wait_for_its_text():
    text = "높은 곳으로 대피하세요 " * 8
    groups = fm.frame_groups(fm.frame(0x0A, [HOME], text.strip(), ISSUED))
    with Radio() as radio:
        radio.rds(groups)
        radio.run(600)  # the header is four groups, of 87.6 ms each
        assert radio.state() == ALARM
        radio.run(len(groups) * 88)
        assert radio.values("alert", "text") == [""]
        assert radio.values("update", "text") == [text.strip()]


def test_rule_2_pieces_add_up_across_repeats():
    groups = fm.frame_groups(fm.frame(0x07, [HOME], issued=ISSUED))
    with Radio() as radio:
        for lost in 1, 2:
            assert radio.state() == STANDBY
            radio.rds([*groups[:lost], groups[lost][:8] + b"\x0f", *groups[lost + 1 :]])
            radio.run(1000)
        assert radio.state() == ALARM


def test_rule_2_no_text_an_unknown_event_or_a_wrong_clock_stops_nothing():
    with Radio() as radio:
        radio.rds(fm.station_groups(time=ISSUED))
        radio.run(1000)
        assert radio.command("status")["time"].startswith("2026-07-14T03:30")
        for bearer, unknown in ("fm", "77"), ("dmb", "ZZZ"), ("cable", "ZZY"):
            event = "TSW" if bearer == "cable" else "EQW"  # or it would join T-DMB's
            odd = [alert(bearer, unknown), alert(bearer, event, issued=ISSUED - 400 * 86_400)]
            odd.append(alert(bearer, event, issued=ISSUED + 400 * 86_400))
            for serial, draft in enumerate(odd):
                check_action(radio, replace(draft, serial=serial), "alarm")


def test_an_alarm_shows_event_region_time_duration_and_text():
    with Radio() as radio:
        radio.start(alert("cable", "TSW", text="Go uphill", duration_min=120))
        unseen = {"Tsunami", "Seogwipo", "7/14 12:30", "for 2 h", "Go uphill"}
        for _ in range(4):  # its pages take turns
            unseen = {words for words in unseen if not radio.shows(words)}
            radio.run(2000)
        assert not unseen


def test_a_notice_a_test_and_an_icon_show_but_leave_the_programme_alone():
    scenes = {
        "Heavy Rain": alert("dmb", "HRW", 1),
        "TEST": alert("dmb", "RWT", serial=1),
        "2 in force": alert("dmb", regions=[FAR_AWAY], serial=2),  # the rain is not lifted
    }
    with Radio(**LISTENING) as radio:
        for words, draft in scenes.items():
            radio.start(draft)
            assert radio.shows(words) and not radio.look()["alert_led"]
            radio.finish(draft)
            assert not radio.shows(words)
        assert set(radio.states()) <= {MUSIC} and radio.state() == MUSIC


@pytest.mark.parametrize("settings", [{}, {"siren_s": 8, "relay_s": 20, "alert_volume": 15}])
def test_siren_and_relay_stop_by_themselves_and_the_radio_plays_on(settings):
    siren_s, relay_s = settings.get("siren_s", 30), settings.get("relay_s", 300)
    volume = settings.get("alert_volume", 12)
    with Radio(**settings) as radio:
        radio.start(alert("dmb", "HRW"), wait_ms=(siren_s + 2) * SECOND)
        radio.skip(relay_s * SECOND)
        ((_, siren_ms),) = radio.sounds()
        assert siren_ms == pytest.approx(siren_s * SECOND, abs=300)
        closed_ms, opened_ms = radio.values("outputs", "t_ms")
        assert opened_ms - closed_ms == pytest.approx(relay_s * SECOND, abs=300)
        assert radio.states() == [(True, "fm:97.3", volume, relay) for relay in (True, False)]
        assert radio.look()["hertz"] == 0


def test_a_relay_time_of_zero_never_closes_it():
    with Radio(relay_s=0) as radio:
        radio.start(alert("dmb"))
        assert radio.states() == [(True, "fm:97.3", 12, False)]


def test_each_event_class_has_a_siren_of_its_own():
    classes = ["EQW", "TSW", "30", "NUW", "EVI", "EAN", "HRW", "HUW", "HAS", "MFW", "AVW", "YSW"]
    classes += ["CDW", "RTW", "ZZZ", "TRW", "CHD", "BCW", "ASW", "HTW", "HFW", "DRW", "LDW"]
    classes += ["MPD", "POW"]
    twins = {"07": "EQW", "0A": "TSW", "FFW": "HRW"}
    heard = {}
    with Radio() as radio:
        for serial, event in enumerate([*classes, *twins]):
            draft = alert("fm" if len(event) == 2 else "dmb", event, serial=serial)
            radio.take_events()
            radio.start(draft, wait_ms=5000)
            tones = radio.values("buzzer", "t_ms", "hertz")
            heard[event] = tuple(  # the pitch in the middle of each twentieth of a second
                [hertz for at_ms, hertz in tones if at_ms <= tones[0][0] + ms][-1]
                for ms in range(25, 1200, 100)
            )
            radio.finish(draft)
    assert len({heard[event] for event in classes}) == len(classes)
    for event, twin in twins.items():
        assert set(heard[event]) == set(heard[twin])


def test_an_audible_test_plays_for_ten_seconds_and_never_closes_the_relay():
    with Radio(audible_tests=True) as radio:
        radio.start(alert("dmb", "RWT"), wait_ms=20 * SECOND)
        assert radio.states() == [(True, "fm:97.3", 12, False), STANDBY]
        on_ms, off_ms = radio.values("outputs", "t_ms")
        assert off_ms - on_ms == pytest.approx(10 * SECOND, abs=300)
        assert radio.sounds() and radio.look()["test_led"] and not radio.look()["alert_led"]


def test_pty_31_does_not_take_the_siren_from_a_message():
    pitches = []
    for drafts in [alert("dmb")], [alert("dmb"), alert("fm", "PTY31")]:
        with Radio() as radio:
            for draft in drafts:
                radio.start(draft, wait_ms=3 * SECOND)
            pitches.append(set(radio.values("buzzer", "hertz")))
            assert len(radio.records("alert")) == len(drafts)
    assert pitches[0] == pitches[1]
