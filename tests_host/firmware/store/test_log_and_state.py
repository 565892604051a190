"""The log and the alert state on flash, and the promise that old files keep opening."""

import json

import pytest

from alertcodec import feedlink
from support import ROOT
from support.radios import ALARM, FAR_AWAY, HOME, MINUTE, SECOND, alert
from support.screen import RUNTIMES, SEONGSAN, Owned, decision, log_file

# Written by the first release. Never edit these: add a folder for each new version.
VERSION_1 = ROOT / "tests_host" / "stored" / "version-1"


def version_1(*names):
    return {f"data/{name}": (VERSION_1 / name).read_bytes() for name in names}


def lines_of(name):
    return [json.loads(line) for line in (VERSION_1 / name).read_bytes().splitlines()[1:]]


def test_flash_is_written_after_the_outputs_and_never_for_a_repeat(radio):
    radio.run(2 * SECOND)
    writes = radio.look()["flash_writes"]
    radio.start(alert("fm"), wait_ms=0)
    while radio.state() != ALARM:
        radio.run(50)
        assert radio.now_ms < 10 * SECOND
    assert radio.look()["flash_writes"] == writes
    radio.run(2 * SECOND)
    assert [record["action"] for record in radio.logged()] == ["alarm"]
    radio.acknowledge()
    radio.run(2 * SECOND)
    writes = radio.look()["flash_writes"]
    radio.run(40 * SECOND)
    assert radio.look()["flash_writes"] == writes


def test_a_handled_alert_and_the_led_outlive_a_restart(radio):
    radio.start(alert("dmb"))
    radio.acknowledge()
    radio.run(2 * SECOND)
    radio.take_events()
    radio.reboot()
    assert radio.look()["alert_led"]
    assert radio.sounds() == [] and radio.records("alert") == []


def longest_decision(number):
    """With 512 bytes of KS X 1001, as FM allows, sent in an update."""
    alarm = decision(number, text="")
    ending = {name: alarm[name] for name in ("time", "bearer", "event", "key", "test")}
    return [
        alarm,
        decision(number, type="update", text="재" * 256),
        {"type": "acknowledged", "time": None, "keys": [alarm["key"]]},
        {"type": "end", "reason": "end code", **ending},
    ]


@pytest.mark.parametrize("radio", ["micropython"], indirect=True)
def test_100_of_the_longest_decisions_outlive_rotations_and_restarts(radio):
    """The log is shortest just after a rotation, so it is filled in steps until it has two."""
    log, count, rotations = radio.file("log.jsonl"), 0, 0
    for step in range(20):
        with log.open("ab") as file:
            for number in range(count, count + 25):
                file.write(log_file(longest_decision(number)).partition(b"\n")[2])
        count, size = count + 25, log.stat().st_size
        radio.start(draft := alert("dmb", text=f"live {step}"), wait_ms=2 * SECOND)
        radio.drop(draft)
        radio.cut_power()
        rotations += log.stat().st_size < size
        if rotations == 2:
            break
    assert rotations == 2
    radio.run(SECOND)
    assert f"live {step}" in [record.get("text") for record in radio.log("5")]
    older = radio.file("log.old.jsonl").read_bytes()
    assert older.count(b'"type": "update"') >= 100
    assert decision(0)["key"].encode() not in older


def test_a_damaged_line_is_shown_as_such_and_hides_no_other(radio):
    junk = b'\xff\xfe\n[1]\n7\n{"a": 1}\n{"type": "al\n'
    radio.file("log.jsonl").write_bytes(log_file([decision(1)]) + junk + log_file([decision(2)]))
    assert [record["type"] for record in radio.log()] == ["alert", *["damaged"] * 5, "alert"]


@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_a_failing_flash_stops_no_alarm_and_the_log_catches_up(fault):
    with Owned() as radio:
        radio.fault("flash", fault)
        radio.start(alert("dmb"), wait_ms=3 * SECOND)
        assert radio.state() == ALARM
        assert list(radio.faults()) == ["flash"]
        assert [record["type"] for record in radio.log()] == ["alert"]
        radio.fault("flash", None)
        radio.run(2 * MINUTE + 5 * SECOND)
        assert [record["type"] for record in radio.logged()] == ["alert"]
        assert radio.faults() == {}


def test_a_flood_cannot_wear_the_flash_or_keep_an_alarm_off_it():
    with Owned() as radio:
        for number in range(100):
            draft = alert("dmb", regions=[FAR_AWAY], text=str(number), serial=number % 32)
            radio.start(draft, wait_ms=1500)
            radio.drop(draft)
        assert radio.look()["flash_writes"] < 4 * 32  # 30 turns of state, rename and both logs
        radio.start(alert("fm"), wait_ms=5 * SECOND)
        logged = radio.logged()
        assert "alarm" in [record.get("action") for record in logged]
        assert any(record["type"] == "lost" for record in logged)


def test_a_factory_reset_leaves_nothing_of_the_owner(radio):
    radio.start(draft := alert("dmb"))
    radio.drop(draft)
    for line in "ack", "set volume 2", "tii begin", "tii save", "tii begin", "reset confirm":
        assert radio.command(line)["ok"]
    radio.run(4 * SECOND)
    assert radio.command("status")["regions"] == []
    assert not radio.look()["alert_led"]
    assert [path.name for path in radio.file("").iterdir()] == ["faults.jsonl"]  # the new boot


@pytest.mark.parametrize("runtime", RUNTIMES)
class TestVersion1:
    def test_settings_open_whole(self, runtime):
        stored = json.loads((VERSION_1 / "settings.json").read_bytes())
        assert stored.pop("version") == 1
        with Owned(runtime, files=version_1("settings.json")) as radio:
            assert stored.items() <= radio.command("get")["settings"].items()
            assert radio.faults() == {}

    def test_the_logs_open_whole(self, runtime):
        with Owned(runtime, files=version_1("log.jsonl", "faults.jsonl")) as radio:
            assert radio.log()[::-1] == lines_of("log.jsonl")
            assert radio.log("faults")[:0:-1] == lines_of("faults.jsonl")
            radio.menu("Alert log")
            assert radio.shows("Tsunami Warning", "높은 곳으로")

    def test_the_alert_state_resumes_its_alarm_and_remembers_the_rest(self, runtime):
        with Owned(runtime, files=version_1("state.jsonl"), regions=[SEONGSAN]) as radio:
            assert radio.state() == ALARM and radio.look()["alert_led"]
            assert radio.pages_show("Tsunami", "7/14 12:30", "높은 곳으로")
            radio.start(alert("dmb", "HRW", text="하천 접근 금지"))
            assert radio.records("alert") == []
            assert radio.faults() == {}

    def test_the_transmitter_table_opens_whole(self, runtime):
        with Owned(runtime, files=version_1("tii.txt")) as radio:
            for transmitter, region in ((19, 2), HOME), ((19, 9), "5000000000"):
                radio.link(feedlink.TRANSMITTER, bytes(transmitter))
                radio.run(SECOND)
                assert radio.command("status")["location"] == region
            assert radio.command("tii")["rows"] == 2
