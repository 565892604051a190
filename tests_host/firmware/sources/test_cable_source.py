"""What TTAS.KO-07.0054/R1 chapter 7 asks of the radio as a whole. Names give the clause."""

from dataclasses import replace

import pytest

from alertcodec import feedlink
from bongsu.formats.encoders.cable import OUT_OF_BAND_PID, service_payload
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
    programme,
)

TUNE, RESTORE = ("tune", {"major": 9, "minor": 1}), ("restore", {})


def section(event="HRW", priority=11, serial=0, regions=(HOME,), duration_min=60, **fields):
    return alert(
        "cable", event, priority, regions, serial=serial, duration_min=duration_min, cable=fields
    )


def forced(serial=0, **fields):
    return section(priority=15, serial=serial, **{"details_channel": (9, 1), **fields})


def test_7_1_a_repeated_sequence_number_or_an_unknown_protocol_wakes_nobody():
    with Radio() as radio:
        radio.start(section(regions=[FAR_AWAY]))
        radio.start(section("TSW", serial=1, sequence=0), section(serial=2, protocol_version=1))
        assert radio.values("alert", "action") == ["icon", "ignored", "ignored"]
        assert radio.states() == radio.sounds() == []


def test_7_1_no_originator_or_event_code_is_discarded():
    with Radio() as radio:
        radio.start(section("QQQ", originator="999"))
        assert radio.state() == ALARM


def test_7_1_locations_are_compared_on_seven_digits():
    places = {"1111051500": "alarm", "1111051000": "alarm", "1111053000": "notice"}
    with Radio(regions=["1111051500"]) as radio:
        for serial, place in enumerate(places):
            radio.start(section(serial=serial, regions=[place]))
        assert radio.values("alert", "action") == list(places.values())
        assert radio.values("alert", "regions")[0] == ["1111051000"]


def test_7_1_an_old_code_of_the_owners_place_still_reaches_it():
    with Radio() as radio:
        radio.start(section(regions=["4913000000"]))
        assert radio.state() == ALARM


def test_7_1_the_alert_lasts_for_its_time_remaining():
    with Radio() as radio:
        radio.start(section(time_remaining_s=20), wait_ms=19_800)
        assert radio.state() == ALARM
        radio.run(800)
        assert radio.state() == STANDBY


def test_7_1_a_long_text_outlasts_the_time_remaining():
    with Radio() as radio:
        radio.start(replace(section(time_remaining_s=2), text="대피 " * 40), wait_ms=20 * SECOND)
        assert radio.state() == ALARM
        radio.run(10 * SECOND)
        assert radio.state() == STANDBY


def test_7_1_zero_is_indefinite_as_time_remaining_and_as_duration():
    with Radio(alarm_limit_min=1) as radio:
        radio.start(section(time_remaining_s=0, duration_min=0))
        radio.skip(3 * MINUTE)
        assert radio.states() == [ALARM]


def test_7_1_and_7_3_an_event_id_is_a_repeat_until_its_updated_duration_has_expired():
    def send(sequence, event_id, duration_min):
        fields = {"sequence": sequence, "event_id": event_id, "time_remaining_s": 2}
        radio.take_events()
        radio.start(section(duration_min=duration_min, **fields), wait_ms=5000)
        return radio.sirens()

    with Radio() as radio:
        radio.rds(programme(time=ISSUED))
        radio.run(1000)
        assert send(0, 1, 15) == send(1, 2, 15) == 1
        assert send(2, 1, 15) == send(3, 2, 30) == 0
        radio.skip(16 * MINUTE)
        assert send(4, 1, 15) == 1
        assert send(5, 2, 30) == 0


def test_7_3_a_repeat_updates_the_running_alert_without_sounding():
    with Radio(siren_s=5) as radio:
        radio.start(section(duration_min=60), wait_ms=10 * SECOND)
        radio.start(replace(section(duration_min=120, sequence=1), text="Stay in"))
        assert radio.pages_show("for 2 h", "Stay in") and radio.sirens() == 1


def test_7_3_a_repeat_that_changes_only_the_duration_shows_the_new_one():
    with Radio() as radio:
        radio.start(section(duration_min=60))
        radio.start(section(duration_min=120, sequence=1), wait_ms=10 * SECOND)
        assert radio.pages_show("for 2 h")


def test_7_2_a_new_message_takes_the_place_of_the_one_before():
    with Radio(siren_s=5, **LISTENING) as radio:
        radio.start(section(time_remaining_s=120), wait_ms=10 * SECOND)
        radio.take_events()
        radio.start(section("HUW", serial=1, time_remaining_s=8))
        assert radio.values("end", "event") == ["HRW"] and radio.shows_large("Typhoon")
        assert radio.states() == [] and radio.sirens() == 1
        radio.run(8000)
        assert radio.state() == MUSIC


def test_7_2_neither_a_test_nor_another_regions_message_displaces_an_alarm():
    with Radio() as radio:
        radio.start(forced())
        radio.start(section("RWT", serial=1), forced(2, regions=[FAR_AWAY]))
        assert radio.records("end") == [] and radio.requests() == [TUNE]


@pytest.mark.parametrize(
    ("second", "requests"),
    [
        (forced(1), [TUNE]),
        (forced(1, details_channel=(5, 2)), [TUNE, RESTORE, ("tune", {"major": 5, "minor": 2})]),
        (section(serial=1), [TUNE, RESTORE]),
    ],
    ids=["same channel", "another channel", "no channel"],
)
def test_7_2_the_box_is_restored_between_messages_unless_the_channel_is_the_same(second, requests):
    with Radio() as radio:
        radio.start(forced())
        radio.start(second)
        assert radio.requests() == requests


def test_7_4_an_exception_channel_holds_the_alert_back_until_the_viewer_leaves_it():
    excepted = forced(exceptions=[(7, 1)])
    with Radio() as radio:
        for minor, state in (1, STANDBY), (2, ALARM):
            radio.link(feedlink.CABLE_SERVICE, service_payload(major=7, minor=minor))
            radio.start(excepted)
            assert radio.state() == state
        assert radio.values("alert", "action") == ["ignored"]
        assert radio.values("update", "action") == ["alarm"]


@pytest.mark.parametrize(
    ("service", "passed_over"),
    [({}, []), ({"access_controlled": True}, [1, 3]), ({"pay_per_view": True}, [4, 7])],
    ids=["free", "access-controlled", "pay-per-view"],
)
def test_7_5_the_four_priority_bands(service, passed_over):
    actions = dict.fromkeys((1, 3, 4, 7), "notice") | dict.fromkeys((8, 11, 12, 15), "alarm")
    with Radio() as radio:
        radio.link(feedlink.CABLE_SERVICE, service_payload(major=7, minor=1, **service))
        for priority in actions:
            radio.start(section(priority=priority, serial=priority, details_channel=(9, 1)))
            assert radio.requests() == [TUNE] * (priority >= 12)
        expected = actions | dict.fromkeys(passed_over, "ignored")
        assert dict(radio.values("alert", "priority", "action")) == expected


def test_7_6_forced_tuning_lasts_for_the_time_remaining_and_then_returns():
    with Radio(**LISTENING) as radio:
        radio.start(forced(time_remaining_s=15), wait_ms=14_800)
        assert radio.requests() == [TUNE] and radio.state() == ALARM
        radio.run(1000)
        assert radio.requests() == [TUNE, RESTORE] and radio.state() == MUSIC


def test_7_6_the_return_is_asked_for_after_a_power_cut_and_on_acknowledgement():
    with Radio() as radio:
        radio.start(forced())
        radio.reboot()
        assert RESTORE not in radio.requests()
        radio.acknowledge()
        assert radio.requests()[-1] == RESTORE


def test_7_6_cable_channels_names_the_radios_own_station_for_a_details_channel():
    drafts = {
        "fm:89.1": forced(),
        "fm:97.3": forced(1, details_channel=(9, 2)),
        "fm:101.1": forced(2, details_source_id=4660, pid=OUT_OF_BAND_PID),
    }
    with Radio(cable_channels=["9.1=fm:89.1", "4660=fm:101.1"]) as radio:
        radio.station(101_100)
        for source, draft in drafts.items():
            radio.start(draft, wait_ms=12 * SECOND)
            assert radio.state() == (True, source, 12, True)
        assert radio.requests()[-1] == ("tune", {"source_id": 4660})
        radio.end(draft)
        assert radio.state() == STANDBY


def test_7_6_no_setting_blocks_priority_12():
    with Radio(muted_classes=["flood"], quiet_from=0, quiet_until=23, relay_s=0) as radio:
        radio.rds(programme(time=ISSUED))
        radio.run(1000)
        radio.start(section(priority=11, details_channel=(9, 1)))
        assert radio.states() == radio.sounds() == radio.requests() == []
        radio.start(section(priority=12, serial=1, details_channel=(9, 1)))
        assert radio.state()[:3] == ALARM[:3] and radio.requests() == [TUNE]


def test_7_6_priority_12_tunes_although_the_event_was_acknowledged_on_another_bearer():
    with Radio() as radio:
        radio.start(alert("dmb", "HRW"))
        radio.acknowledge()
        radio.start(forced())
        assert radio.state() == ALARM and radio.requests() == [TUNE]


def test_7_8_in_band_is_ignored_while_out_of_band_is_alive():
    with Radio() as radio:
        radio.start(section(regions=[FAR_AWAY], pid=OUT_OF_BAND_PID))
        radio.start(section(serial=1), wait_ms=10 * SECOND)
        assert radio.states() == []
        radio.start(section(serial=1))
        assert radio.state() == ALARM


def test_7_8_a_new_event_id_extends_an_alert_without_a_return_in_between():
    with Radio() as radio:
        for serial in range(2):
            radio.start(forced(serial, time_remaining_s=20), wait_ms=18 * SECOND)
        assert radio.states() == [ALARM]
        radio.run(3000)
        assert radio.states() == [ALARM, STANDBY] and radio.requests() == [TUNE, RESTORE]


def test_the_cable_code_is_loaded_only_when_its_first_packet_comes():
    def growth(*drafts):
        before = radio.call("heap")
        radio.start(*drafts)
        return radio.call("heap") - before

    with Radio("micropython") as radio:
        radio.start(alert("fm"), alert("dmb", "TSW"), wait_ms=5000)
        first, second = (growth(section(serial=n, regions=[FAR_AWAY])) for n in range(2))
        assert first > second + 8000
