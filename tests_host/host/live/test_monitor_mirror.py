"""The monitor's picture of a radio, in the orders that a serial line can deliver."""

import json

import pytest
import serial

from bongsu.formats.cap.folder import CapFolder
from bongsu.live.monitoring.follow import follow
from bongsu.live.monitoring.home_assistant import Topics
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.outlets import Outlets
from bongsu.live.monitoring.records import is_whole, is_whole_status
from support.monitor import alert_record, cap_files, end_record

QUAKE = alert_record()


def status(*alerts, count=None, **changes):
    return {
        "watching": ["fm"],
        "faults": {},
        "location": None,
        "uptime_min": 5,
        "alerts": [{"acknowledged": False, **alert} for alert in alerts],
        "counts": {"alerts": len(alerts) if count is None else count},
        **changes,
    }


def kinds(lines):
    return [line["type"] for line in lines]


def published(mirror):
    topics = Topics("radio")
    retained = dict(topics.retained(mirror))
    state = json.loads(retained[topics.state])
    return retained[topics.availability], state["alarm"], state["level"]


@pytest.fixture
def mirror():
    mirror = Mirror()
    assert kinds(mirror.take([], status())) == ["online", "watching"]
    return mirror


def test_a_change_gets_one_line_whichever_tells_first(mirror):
    assert kinds(mirror.take([], status(QUAKE))) == ["alert"]
    assert mirror.take([{**QUAKE, "text": ""}]) == mirror.take([QUAKE], status(QUAKE)) == []
    assert kinds(mirror.take([], status({**QUAKE, "text": "여진"}))) == ["update"]
    assert kinds(mirror.take([], status(count=1))) == ["end"]
    assert mirror.take([end_record(QUAKE)]) == []


def test_a_status_does_not_undo_a_record_that_came_with_it(mirror):
    assert kinds(mirror.take([QUAKE], status())) == ["alert"]
    assert kinds(mirror.take([end_record(QUAKE)], status(QUAKE))) == ["end"]
    assert mirror.take([], status(count=1)) == []


def test_faults_location_and_acknowledgement_are_made_up_for(mirror):
    mirror.take([QUAKE])
    changed = status({**QUAKE, "acknowledged": True}, faults={"fm": ""}, location="5013000000")
    assert kinds(mirror.take([], changed)) == ["acknowledged", "fault", "location"]
    assert mirror.take([], changed) == []
    assert kinds(mirror.take([], {**changed, "faults": {}})) == ["recovered"]


def test_alerts_that_came_and_went_are_counted_once(mirror):
    assert kinds(mirror.take([alert_record(action="ignored")], status(count=1))) == ["alert"]
    assert [line["count"] for line in mirror.take([], status(count=3))] == [2]
    assert mirror.take([], status(count=3)) == []


def test_a_restarted_radio_has_a_minute_to_hear_an_alert_again(mirror):
    mirror.take([QUAKE], status(QUAKE))
    assert kinds(mirror.take([], status(uptime_min=0))) == ["boot"]
    assert kinds(mirror.take([], status(uptime_min=1))) == ["end"]


def test_what_an_earlier_run_left_open_is_told_again_or_ended():
    other = alert_record(key="other")
    lines = Mirror([end_record(QUAKE), end_record(other)]).take([], status(QUAKE))
    told = [(line["type"], line["key"]) for line in lines if "key" in line]
    assert told == [("alert", QUAKE["key"]), ("end", "other")]


def test_only_a_listening_radio_is_clear(mirror):
    assert published(Mirror()) == ("offline", None, None)
    assert published(mirror) == ("online", "OFF", "clear")
    mirror.take([], status(watching=[]))
    assert published(mirror) == ("offline", None, None)
    mirror.take([], status(QUAKE))
    assert kinds(mirror.lose("unplugged") + mirror.lose("unplugged")) == ["offline"]
    assert published(mirror) == ("offline", "ON", "alarm")


@pytest.mark.parametrize(
    ("action", "level"), [("icon", "clear"), ("test", "test"), ("notice", "notice")]
)
def test_only_an_alarm_turns_the_sensor_on(mirror, action, level):
    mirror.take([alert_record(action=action, key="lesser")])
    assert published(mirror) == ("online", "OFF", level)
    mirror.take([QUAKE])
    assert published(mirror) == ("online", "ON", "alarm")


@pytest.mark.parametrize("damage", [{"regions": ["50130"]}, {"issued": "2025-7"}, {"key": 1}])
def test_damage_that_leaves_valid_json_is_noticed(damage):
    assert is_whole(QUAKE) and is_whole_status(status(QUAKE))
    assert not is_whole({**QUAKE, **damage})
    assert not is_whole_status(status({**QUAKE, **damage}))


def test_a_folder_that_fails_holds_up_no_line(mirror, tmp_path):
    path = tmp_path / "cap"
    outlets = Outlets(mirror, CapFolder(path, "bongsu.test"), None)
    path.rmdir()
    path.touch()
    assert kinds(outlets.pass_on([QUAKE]) + outlets.pass_on([])) == ["alert", "cap"]
    path.unlink()
    assert [line["written"] for line in outlets.pass_on([])] == [True]
    assert len(cap_files(path, "Alert")) == 1


class DyingPort(serial.SerialBase):
    """An alert comes while the monitor waits for a status, and then the power goes."""

    in_waiting = 0
    last_words = json.dumps(QUAKE).encode() + b"\r\n"

    def read(self, size):
        if not self.last_words:
            raise serial.SerialException
        data, self.last_words = self.last_words, b""
        return data

    def write(self, data):
        return len(data)


def test_a_radios_last_words_are_kept():
    assert kinds(next(follow(DyingPort(), "unused", Mirror()))) == ["alert", "offline"]


def test_a_transmission_that_stops_is_told_once_and_ends_nothing(mirror):
    stopped, held = {**end_record(QUAKE), "in_force": True}, {**QUAKE, "off_air": True}
    assert kinds(mirror.take([QUAKE, stopped])) == ["alert", "end"]
    assert mirror.take([stopped], status(held)) == mirror.take([], status(held)) == []
    assert published(mirror) == ("online", "ON", "alarm") and state(mirror)["alerts"][0]["off_air"]
    assert mirror.take([], status(QUAKE)) == [] and not state(mirror)["alerts"][0]["off_air"]
    [unseen] = mirror.take([], status(held))
    assert (unseen["type"], unseen["in_force"], unseen["reconciled"]) == ("end", True, True)
    assert kinds(mirror.take([end_record(QUAKE, "all-clear")])) == ["end"]
    assert published(mirror) == ("online", "OFF", "clear")


def test_a_corrected_time_is_an_update(mirror):
    corrected = {**QUAKE, "type": "update", "issued": "2025-07-14T03:31:00Z"}
    assert kinds(mirror.take([QUAKE, corrected])) == ["alert", "update"]


def test_drill_and_advice_are_published_and_a_drill_hides_no_real_alarm(mirror):
    mirror.take([alert_record(event="AL1", key="drill", drill=True, advice="지하로 대피")])
    [shown] = state(mirror)["alerts"]
    assert (shown["drill"], shown["advice"], shown["kind"]) == (True, "지하로 대피", "warning")
    assert (state(mirror)["alarm"], state(mirror)["drill"]) == ("ON", True)
    mirror.take([QUAKE])
    assert state(mirror)["drill"] is False


def state(mirror):
    topics = Topics("radio")
    return json.loads(dict(topics.retained(mirror))[topics.state])
