"""Rules 6 to 8 of docs/resident/behaviour.md: muting, the log and flash, faults and failover."""

from dataclasses import replace

import pytest

from alertcodec.dates import unix_time
from bongsu.simulation.simulator import ALERT_STATION_KHZ
from support.radios import (
    ALARM,
    FAR_AWAY,
    LISTENING,
    MINUTE,
    MUSIC,
    MUSIC_KHZ,
    NEXT_DOOR,
    SECOND,
    STANDBY,
    Radio,
    alert,
    programme,
)

MUTABLE = {
    "flood": "HRW",
    "storm": "HUW",
    "winter": "HAS",
    "fire": "MFW",
    "land": "AVW",
    "dust": "YSW",
    "civil": "CDW",
    "information": "RTW",
    "terror": "TRW",
    "chemical": "CHD",
    "accident": "BCW",
    "space": "ASW",
    "heat": "HTW",
    "fog": "HFW",
    "drought": "DRW",
    "disease": "LDW",
    "pollution": "MPD",
    "utility": "POW",
    "other": "ZZZ",
}
NIGHT = {"quiet_from": 22, "quiet_until": 7}


def kst(hour, minute=0):
    return unix_time(2026, 7, 14, hour, minute) - 9 * 3600


def set_clock(radio, hour_kst, minute=0, readings=2):
    for _ in range(readings):
        radio.rds(programme(time=kst(hour_kst, minute)))
        radio.run(1500)


def test_rule_6_a_muted_class_gives_a_silent_notice():
    with Radio(muted_classes=list(MUTABLE)) as radio:
        for serial, event in enumerate(MUTABLE.values()):
            draft = alert("dmb", event, 2 if event == "ZZZ" else 3, serial=serial)
            radio.start(draft)
            radio.finish(draft)
        radio.start(alert("fm", "02"), alert("cable", "HRW", 11))
        assert radio.values("alert", "action") == ["notice"] * 21
        assert radio.sounds() == radio.states() == []
        assert (
            radio.shows("Heavy Rain")
            and radio.shows("Silent: class muted")
            and radio.look()["alert_led"]
        )


def test_rule_6_muting_one_class_leaves_the_others():
    with Radio(muted_classes=["flood"]) as radio:
        radio.start(alert("dmb", "HUW"))
        assert radio.state() == ALARM


@pytest.mark.parametrize("settings", [{"muted_classes": ["flood"]}, NIGHT], ids=["muted", "night"])
def test_rule_6_a_lesser_alert_is_no_louder_than_the_alarm_that_is_silenced(settings):
    with Radio(**settings) as radio:
        set_clock(radio, 3)
        radio.start(alert("dmb", "HRW", 1, issued=kst(3)))
        radio.start(alert("dmb", "FLW", 2, [NEXT_DOOR], issued=kst(3), serial=1))
        why = "class muted" if "muted_classes" in settings else "quiet hours"
        assert all(reason.endswith(why) for reason in radio.values("alert", "reason"))
        assert radio.values("alert", "action") == ["notice"] * 2 and radio.sounds() == []


def test_rule_6_nothing_silences_the_gravest_alerts():
    drafts = [alert("fm", event) for event in ("07", "0A", "30")]
    events = ["EQW", "TSW", "NUW", "RHW", "EVI", "EAN", "AL1", "CAW", "CNW", "EEW", "MFV"]
    drafts += [alert("dmb", event, serial=serial) for serial, event in enumerate(events)]
    drafts += [alert("cable", "HRW", 12)]
    with Radio(muted_classes=list(MUTABLE), **NIGHT) as radio:
        set_clock(radio, 3)
        for draft in drafts:
            radio.take_events()
            draft = replace(draft, issued=kst(3, drafts.index(draft)))
            radio.start(draft, wait_ms=3000)
            assert radio.state() == ALARM and radio.sirens() == 1, draft
            radio.finish(draft)


@pytest.mark.parametrize(
    ("draft", "muted", "reason"),
    [
        (alert("dmb", "MFW", 3, issued=kst(3)), [], "urgent"),
        (alert("dmb", "MFW", 2, issued=kst(3)), [], "quiet hours"),
        (alert("dmb", "MFW", 2, issued=kst(14)), [], "urgent"),
        (alert("dmb", "MFW", 3, issued=kst(3)), ["fire"], "class muted"),
        (alert("dmb", "ZZZ", 3, issued=kst(3)), ["other"], "urgent"),
        (alert("fm", "11", issued=kst(3)), [], "urgent"),
        (alert("fm", "10", issued=kst(3)), [], "quiet hours"),
    ],
)
def test_rule_6_what_the_night_leaves_alone(draft, muted, reason):
    with Radio(muted_classes=muted, **NIGHT) as radio:
        set_clock(radio, 3)
        radio.start(draft)
        assert radio.values("alert", "reason") == [reason]
        assert radio.state() == (ALARM if reason == "urgent" else STANDBY)
        assert radio.shows("Silent: " + reason) == (reason != "urgent")


@pytest.mark.parametrize("table", [b"", b"BEVT" + bytes(40_000)], ids=["empty", "wiped"])
def test_without_the_event_table_nothing_is_silenced(table):
    files = {"lib/tables/events.bin": table}
    with Radio(files=files, muted_classes=list(MUTABLE), **NIGHT) as radio:
        set_clock(radio, 3)
        radio.start(alert("dmb", "AL1", issued=kst(3), text="Take cover"))
        assert radio.state() == ALARM and radio.shows("AL1") and radio.shows("Take cover")
        assert list(radio.command("status")["faults"]) == ["table_events"]


@pytest.mark.parametrize(
    ("hour", "actions"), [(21, ["alarm", "notice"]), (6, ["notice", "alarm"])]
)
def test_rule_6_quiet_hours_begin_and_end_on_the_hour_in_korea(hour, actions):
    with Radio(**NIGHT) as radio:
        set_clock(radio, hour, 59)
        for serial in range(2):
            draft = alert("dmb", "HRW", serial=serial, issued=kst(hour, 59) + 60 * serial)
            radio.start(draft)
            radio.end(draft, wait_ms=MINUTE)
        assert radio.values("alert", "action") == actions and len(radio.sounds()) == 1


def test_an_alert_acknowledged_in_quiet_hours_does_not_sound_when_a_reboot_loses_the_clock():
    with Radio(**NIGHT) as radio:
        set_clock(radio, 3)
        radio.start(alert("dmb", "HRW", issued=kst(3)))
        radio.acknowledge()
        radio.run(2000)
        radio.reboot()
        assert radio.sounds() == [] and radio.state() == STANDBY


@pytest.mark.parametrize("hours", [(), (3,), (3, 5), (3, 3, 5)], ids=str)
def test_quiet_hours_need_two_readings_of_the_clock_that_agree(hours):
    with Radio(quiet_from=0, quiet_until=23) as radio:
        for hour in hours:
            set_clock(radio, hour, readings=1)
            radio.run(5000)
        radio.start(alert("dmb", "HRW"))
        assert radio.state() == ALARM


def test_rule_7_every_decision_is_on_flash_with_its_reason():
    drafts = [
        alert("dmb", "EQW"),
        alert("dmb", "HRW", 1, serial=1),
        alert("dmb", "HUW", regions=[FAR_AWAY], serial=2),
        alert("dmb", "RWT", serial=3),
        alert("dmb", "YSW", serial=4),
        alert("cable", "TSW", cable={"protocol_version": 1}),
    ]
    with Radio(muted_classes=["dust"]) as radio:
        for draft in drafts:
            radio.start(draft)
        radio.acknowledge()
        radio.end(*drafts[:5])
        log = radio.logged()
    decisions = [record for record in log if record["type"] == "alert"]
    actions = ["alarm", "notice", "icon", "test", "notice", "ignored"]
    assert [record["action"] for record in decisions] == actions
    assert len({record["reason"] for record in decisions} - {""}) == 6
    assert [record["type"] for record in log[6:]] == ["acknowledged"] + ["end"] * 5
    assert all(record["reason"] for record in log[7:])


@pytest.mark.parametrize("bearer", ["fm", "dmb", "cable"])
def test_flash_is_written_after_the_outputs_and_never_for_a_repeat(bearer):
    draft = alert(bearer)
    with Radio() as radio:
        radio.run(3000)
        writes = radio.look()["flash_writes"]
        radio.start(draft, wait_ms=0)
        for _ in range(200):
            radio.run(10)
            if radio.look()["hertz"]:
                break
        assert radio.state() == ALARM and radio.look()["flash_writes"] == writes
        radio.run(3000)
        assert radio.look()["flash_writes"] > writes
        radio.acknowledge()
        radio.run(3000)
        writes = radio.look()["flash_writes"]
        for _ in range(8):
            radio.start(*[draft] * (bearer == "cable"), wait_ms=15 * SECOND)
        assert radio.look()["flash_writes"] == writes


def test_no_rds_group_is_lost_while_alarms_draw_sound_and_log():
    with Radio() as radio:
        radio.start(alert("fm", text="대피 " * 60), alert("dmb", "TSW", text="대피 " * 60))
        radio.start(alert("cable", "EVI", text="대피 " * 90), wait_ms=40 * SECOND)
        seen = radio.look()
        assert seen["groups_lost"] == seen["feed_bytes_dropped"] == 0


def test_rule_8_a_lost_signal_is_a_fault_that_can_be_acknowledged_but_not_hidden():
    with Radio() as radio:
        assert radio.look()["status_led"] and radio.shows("Watch FM")
        radio.station(ALERT_STATION_KHZ, 0)
        radio.run(8 * SECOND)
        assert not radio.look()["status_led"] and radio.shows("NOT WATCHING")
        radio.run(20 * SECOND)
        assert radio.values("fault", "fault") == ["fm_signal"]
        radio.acknowledge()
        radio.run(MINUTE)
        assert not radio.look()["status_led"] and radio.shows("NOT WATCHING")
        radio.station(ALERT_STATION_KHZ)
        radio.run(3000)
        assert radio.values("recovered", "fault") == ["fm_signal"]
        assert radio.look()["status_led"] and radio.shows("Watch FM")
        assert radio.sounds() == radio.states() == []


def test_rule_8_a_dead_tuner_is_a_fault_and_the_other_bearers_still_alarm():
    with Radio() as radio:
        radio.fault("fm", "no_answer")
        radio.run(8 * SECOND)
        assert "fm_tuner" in radio.values("fault", "fault")
        assert radio.command("status")["watching"] == []
        radio.start(alert("dmb"))
        assert radio.sirens() == 1 and radio.look()["relay"]
        radio.fault("fm", None)
        radio.run(8 * SECOND)
        assert radio.state() == ALARM and "fm_tuner" in radio.values("recovered", "fault")


def test_rule_8_overdue_tests_are_a_fault_until_a_test_comes():
    state = b'{"version": 1, "unread": false, "untested_min": 1439, "handled": []}\n'
    with Radio(test_overdue_days=1, files={"data/state.jsonl": state}) as radio:
        radio.run(50 * SECOND)
        assert radio.records("fault") == []
        radio.run(15 * SECOND)
        assert radio.values("fault", "fault") == ["test_overdue"]
        radio.start(alert("fm", test=True))
        assert radio.values("recovered", "fault") == ["test_overdue"]


def test_rule_8_standby_fails_over_and_alarms_on_the_station_that_works():
    quake = alert("fm")
    with Radio(alert_stations=["97.3", "101.1", "89.1"]) as radio:
        radio.run(25 * SECOND)
        assert radio.states() == []
        radio.station(ALERT_STATION_KHZ, 0)
        radio.run(70 * SECOND)
        assert radio.values("outputs", "source") == ["fm:101.1", "fm:89.1"]
        status = radio.command("status")
        assert status["watching"] == ["fm"] and status["faults"] == {}
        for draft in quake, alert("dmb", "TSW"):
            radio.start(draft, khz=MUSIC_KHZ)
            assert radio.state() == (True, "fm:89.1", 12, True)
            radio.finish(draft, khz=MUSIC_KHZ)
            assert radio.state() == (False, "fm:89.1", 6, False)
        radio.station(ALERT_STATION_KHZ)
        radio.station(MUSIC_KHZ, 0)
        radio.run(25 * SECOND)
        assert radio.state() == STANDBY


def test_an_alarm_does_not_stay_on_an_alert_station_that_is_off_the_air():
    with Radio(alert_stations=["97.3", "89.1"], **{**LISTENING, "source": "fm:101.1"}) as radio:
        radio.station(ALERT_STATION_KHZ, 0)
        radio.start(alert("dmb"), wait_ms=30 * SECOND)
        assert radio.state() == (True, "fm:89.1", 12, True)


def test_rule_8_on_another_station_the_screen_says_what_is_still_watched():
    with Radio(**LISTENING) as radio:
        radio.run(30 * SECOND)
        assert radio.shows("NOT WATCHING") and not radio.look()["status_led"]
        radio.send_carousel()
        radio.run(3000)
        assert radio.shows("Watch DMB") and radio.state() == MUSIC
        radio.press("power")
        radio.run(3000)
        assert radio.shows("Watch FM DMB") and radio.state()[:2] == STANDBY[:2]
