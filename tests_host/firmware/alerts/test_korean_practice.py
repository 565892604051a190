"""Alerts as Korea sends them today: releases, short transmissions, resends, drills and advice."""

import json
from dataclasses import replace

import pytest

from alertcodec.dates import unix_time
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import cycle_fibs
from bongsu.simulation.interpreter import RUNTIMES
from support import bongsu
from support.radios import ALARM, FAR_AWAY, HOME, ISSUED, MINUTE, SECOND, STANDBY, Radio, alert

JEJU, SEONGSAN, DAEJEONG, SEOUL = "5000000000", "5013025900", "5013025000", "1100000000"
RAID = alert("dmb", "AL1", 3, text="공습경보 발령")


def later(event, minutes, regions=(HOME,), bearer="dmb", **more):
    return alert(bearer, event, 3 if bearer == "dmb" else None, regions, serial=minutes, **more)


def replay(tmp_path, runtime, drafts, *options, clock=None):
    """Each message is sent for three seconds, and then padding for seven."""
    fibs = [dmb.padding_fib()] * 375 * bool(clock)
    for draft in drafts:
        fibs += (cycle_fibs(draft) * 375)[:375] + [dmb.padding_fib()] * 875
    (tmp_path / "air.fic").write_bytes(b"".join(fibs))
    files = [tmp_path / "air.fic"]
    if clock:
        groups = fm.station_groups(time=clock) * 6
        lines = (" ".join(group[at : at + 2].hex() for at in (0, 2, 4, 6)) for group in groups)
        (tmp_path / "air.spy").write_text("\n".join(lines).upper() + "\n")
        files.append(tmp_path / "air.spy")
    result = bongsu("replay", *files, "--region", HOME, "--runtime", runtime, "--json", *options)
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.returncode == 0 and records[-1]["type"] == "summary"
    return lambda kind, *names: [
        tuple(record.get(name) for name in names) for record in records if record["type"] == kind
    ]


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_raid_with_its_step_down_and_all_clear(tmp_path, runtime):
    found = replay(tmp_path, runtime, [RAID, later("AL2", 15), later("CLR", 20)])
    assert found("alert", "event", "action", "reason") == [
        ("AL1", "alarm", "urgent"),
        ("AL2", "notice", "step down"),
        ("CLR", "notice", "all-clear"),
    ]
    raid, prepare, over = (advice for (advice,) in found("alert", "advice"))
    assert "지하" in raid and "준비" in prepare and over is None
    ends = [end for end in found("end", "event", "reason") if "padding" not in end[1]]
    assert ends == [("AL1", "step down"), ("AL2", "all-clear")]
    _, on, off = found("outputs", "t_ms", "power", "relay")
    assert on[1:] == (True, True) and off == (pytest.approx(10_000, abs=300), False, False)
    assert found("summary", "t_ms")[0][0] < 32 * SECOND  # nothing is left to hold


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_tsunami_warning_of_three_seconds(tmp_path, runtime):
    found = replay(tmp_path, runtime, [alert("dmb", "TSW", 3)], "--set", "relay_s=60")
    assert found("end", "reason", "t_ms") == [("padding for 5 s", pytest.approx(8000, abs=500))]
    assert found("outputs", "t_ms", "power", "relay")[1:] == [
        (pytest.approx(seconds * SECOND, abs=400), power, relay)
        for seconds, power, relay in [(0, True, True), (60, True, False), (300, False, False)]
    ]
    assert found("fault") == []


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_wildfire_at_night(tmp_path, runtime):
    night = unix_time(2026, 4, 4, 18, 0)  # 03:00 in Korea
    drafts = [later("MFW", serial, issued=night + 60 * serial) for serial in range(2)]
    drafts[0] = replace(drafts[0], priority=2)
    drafts.append(replace(later("MFV", 2, issued=night + 120), priority=2))
    settings = "quiet_from=22", "quiet_until=7", "hold_s=30", "relay_s=30"
    options = [word for setting in settings for word in ("--set", setting)]
    found = replay(tmp_path, runtime, drafts, *options, clock=night)
    assert found("alert", "event", "action", "reason") == [
        ("MFW", "notice", "quiet hours"),
        ("MFW", "alarm", "urgent"),
        ("MFV", "alarm", "urgent"),
    ]


def test_the_end_of_a_transmission_leaves_the_siren_its_time_and_the_alert_in_force():
    with Radio(hold_s=60, relay_s=60) as radio:
        radio.start(RAID)
        radio.end(RAID)
        assert radio.pages_show("No longer", "broadcast")
        radio.run(35 * SECOND)
        assert radio.sounds()[0][1] == pytest.approx(30 * SECOND, abs=300)
        radio.reboot()
        assert radio.state() == ALARM
        radio.skip(15 * MINUTE)
        assert radio.state() == STANDBY and len(radio.records("end")) == 1
        radio.start(later("AL2", 15))
        assert radio.values("alert", "reason")[-1] == "step down" and radio.shows("Prepare")
        assert radio.sirens() == 1


@pytest.mark.parametrize(
    ("warning", "release", "ends"),
    [
        (alert("fm", "30"), later("CLR", 5), True),
        (alert("dmb", "CAW"), later("CLR", 5, [JEJU], "cable"), True),
        (alert("dmb", "AL1", regions=[]), later("CDC", 5), True),
        (alert("dmb", "AL1", regions=[SEONGSAN]), later("CLR", 5, [SEONGSAN]), True),
        (alert("dmb", "AL1", regions=["4913000000"]), later("CLR", 5, []), True),
        (RAID, later("CLR", 5, [SEONGSAN]), False),
        (RAID, later("CLR", 5, [FAR_AWAY]), False),
        (RAID, later("CLR", 5, issued=ISSUED - 60), False),
        (RAID, later("TSR", 5), False),
        (alert("dmb", "TSW"), later("TSL", 5), False),
        (alert("cable", "TSW"), later("TSL", 5, bearer="cable"), False),
        (alert("fm", "0A"), later("SSC", 5), False),
        (alert("dmb", "FLW"), later("FLG", 5), True),
    ],
    ids=lambda value: getattr(value, "event", value),
)
def test_what_a_release_ends(warning, release, ends):
    with Radio() as radio:
        radio.start(warning)
        radio.start(release)
        assert radio.state() == (STANDBY if ends else ALARM)
        assert radio.values("alert", "action").count("alarm") == 1


@pytest.mark.parametrize("table", [True, False], ids=["table", "no table"])
@pytest.mark.parametrize(
    ("own", "parts"),
    [([HOME, SEOUL], [HOME, SEOUL]), ([], [HOME, SEOUL]), ([HOME], [SEONGSAN, DAEJEONG])],
    ids=["two own regions", "none", "two towns"],
)
def test_an_alert_ends_only_when_each_part_of_it_is_released(own, parts, table):
    files = {} if table else {"lib/tables/regions.bin": b""}
    with Radio("micropython", regions=own, files=files) as radio:
        radio.start(replace(RAID, regions=parts))
        radio.start(later("CLR", 5, parts[:1]))
        radio.reboot()
        assert radio.state() == ALARM
        radio.start(later("CLR", 6, parts[1:]))
        assert radio.state() == STANDBY


def test_a_new_raid_after_an_all_clear_sounds_but_the_old_one_sent_again_does_not():
    with Radio() as radio:
        for draft in RAID, later("CLR", 5), replace(RAID, serial=6):
            radio.start(draft, wait_ms=4000)
        assert radio.state() == STANDBY and len(radio.records("alert")) == 2
        radio.start(later("AL1", 7))
        assert radio.state() == ALARM and radio.sirens() == 2


def test_a_step_down_on_two_bearers_sounds_no_siren():
    with Radio() as radio:
        for draft in RAID, later("AL2", 5, []), later("CPW", 5, bearer="cable"):
            radio.start(draft)
        assert radio.values("alert", "action") == ["alarm", "notice", "notice"]
        assert radio.states() == [ALARM, STANDBY]


def test_the_same_message_under_a_new_id_is_a_repeat():
    with Radio() as radio:
        for serial in range(3):
            radio.start(replace(RAID, serial=serial))
            radio.finish(replace(RAID, serial=serial))
            radio.run(2000)
            radio.reboot()
        assert radio.sirens() == len(radio.records("alert")) == 1
        assert set(radio.values("end", "key")) == set(radio.values("alert", "key"))


@pytest.mark.parametrize("acknowledged", [False, True])
def test_the_districts_warning_joins_the_provinces_and_its_text_is_shown(acknowledged):
    with Radio(siren_s=5) as radio:
        radio.start(alert("dmb", "HRW", 2, [JEJU], text="Province"), wait_ms=8000)
        if acknowledged:
            radio.acknowledge()
        radio.start(alert("dmb", "HRW", 2, text="District", serial=1, issued=ISSUED))
        assert radio.pages_show("District") and len(radio.sounds()) == 1
        assert radio.state() == (STANDBY if acknowledged else ALARM)
        assert acknowledged or radio.pages_show("Province")


def test_a_storm_over_the_neighbours_chimes_once_in_ten_minutes_and_lists_them():
    around = {"1165000000": "Seocho", "1171000000": "Songpa", "1121500000": "Gwangjin"}
    with Radio(regions=["1168000000"]) as radio:
        for serial, code in enumerate(around):
            radio.start(later("HRW", serial, [code]), wait_ms=3000)
        assert radio.values("alert", "match", "action") == [("neighbour", "notice")] * 3
        assert len(radio.sounds()) == 1 and not radio.look()["alert_led"]
        assert radio.pages_show(*around.values())
        radio.skip(10 * MINUTE)
        radio.start(later("HRW", 12, ["1165000000"]))
        assert len(radio.sounds()) == 2
        radio.start(later("MFW", 13, ["1168000000"]), wait_ms=35 * SECOND)
        radio.start(later("MFW", 14, ["1165000000"]))
        assert len(radio.sounds()) == 3


def test_a_drill_is_labelled_and_sounds_and_the_real_thing_does_not_join_it():
    with Radio(siren_s=5) as radio:
        radio.start(replace(RAID, text="훈련 공습경보"), wait_ms=8000)
        assert radio.state() == ALARM and radio.pages_show("[DRILL]")
        radio.start(replace(RAID, serial=1))
        assert [record.get("drill") for record in radio.records("alert")] == [True, None]
        assert radio.sirens() == 2 and not radio.pages_show("[DRILL]")


def test_a_clash_that_the_text_does_not_settle_shows_both_names():
    with Radio(muted_classes=["storm"]) as radio:
        radio.start(alert("dmb", "TRW", text="태풍 북상"))
        assert radio.state() == STANDBY
        radio.start(alert("dmb", "TRW", serial=1))
        assert radio.state() == ALARM and radio.pages_show("Terror", "Tropical")


def test_only_the_owners_own_alerts_carry_advice():
    with Radio() as radio:
        radio.start(alert("fm", "0A"), alert("dmb", "HRW", 1), later("RWT", 1))
        radio.start(later("MFW", 2, ["5011000000"]), later("HUW", 3, [FAR_AWAY]), later("DWC", 4))
        advised = {each["event"]: each.get("advice") for each in radio.records("alert")}
        assert len(advised) == 6 and {code for code in advised if advised[code]} == {"0A", "HRW"}
        radio.reboot()
        assert radio.values("resumed", "advice") == [advised["0A"]] and "high" in advised["0A"]
