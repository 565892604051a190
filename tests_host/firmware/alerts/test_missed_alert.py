"""What the radio keeps of the alert that lit the LED, and a policy that cannot load its parts."""

import json
import shutil

import pytest

from bongsu.common.paths import DEVICE_ROOT
from support.radios import ALARM, FAR_AWAY, NEXT_DOOR, Radio, at, send


def fate(radio):
    radio.run(2000)
    heading = json.loads((radio.flash / "data/state.jsonl").read_text("utf-8").splitlines()[0])
    _, event, _, _, reason = heading["missed"]
    return event, reason


@pytest.mark.parametrize("module", ["endings", "joining"])
def test_an_alert_sounds_although_it_cannot_be_compared_with_the_others(module, tmp_path):
    for name in "boot.py", "main.py", "lib":
        (tmp_path / name).symlink_to(DEVICE_ROOT / name)
    shutil.copytree(DEVICE_ROOT / "firmware", tmp_path / "firmware")
    (tmp_path / f"firmware/alerts/{module}.py").write_text("raise MemoryError")
    with Radio(root=tmp_path) as radio:
        send(radio, at(0, "HRW", regions=[FAR_AWAY]))
        assert radio.records("fault") == []
        send(radio, at(0, "EQW"))
        assert radio.state() == ALARM and radio.values("fault", "fault") == ["task"]
        assert radio.values("alert", "reason")[-1] == "urgent; not compared with other alerts"
        radio.take_events()


def test_the_missed_alert_follows_the_air_and_then_its_release():
    raid = at(0, "AL1")
    with Radio() as radio:
        for _ in range(2):
            radio.start(raid)
            assert fate(radio) == ("AL1", "")
            radio.end(raid)
            assert fate(radio) == ("AL1", "padding for 5 s")
        send(radio, at(0, "CLR"))
        assert fate(radio) == ("AL1", "all-clear")


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_joined_alerts_are_missed_as_one_and_end_with_the_last(order):
    drafts, reasons = (at(0, "EQW"), at(0, "07", "fm")), ("padding for 5 s", "end code")
    with Radio() as radio:
        for draft in drafts:
            radio.start(draft)
        radio.end(drafts[order[0]])
        assert fate(radio) == ("EQW", "") and radio.state() == ALARM
        radio.end(drafts[order[1]])
        assert fate(radio) == ("EQW", reasons[order[1]])


def test_neither_a_bare_signal_nor_a_silenced_neighbour_hides_an_unread_alarm():
    with Radio(muted_classes=["flood"]) as radio:
        send(radio, at(0, "TSW"), at(0, "PTY31", "fm"), at(1, "HRW", regions=[NEXT_DOOR]))
        assert len(radio.records("alert")) == 3 and fate(radio) == ("TSW", "")
