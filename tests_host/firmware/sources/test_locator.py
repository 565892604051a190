"""Location by transmitter, from the feed link to the outputs."""

import pytest

from alertcodec import feedlink
from bongsu.configuration.tii_csv import stored_table
from bongsu.formats.encoders import dmb
from bongsu.simulation.scenarios import SITES, jeju_experiment
from support.radios import ALARM, FAR_AWAY, HOME, MINUTE, NEXT_DOOR, STANDBY, Radio, alert

SEOUL = "1100000000"
TABLE = {"data/tii.txt": stored_table([(19, 2, HOME), (11, 1, SEOUL)]).encode()}
# What the paper's receiver showed of the urgent CFW for 서귀포 and the ordinary CFA for 제주시:
# the message itself inside, word of it nearby, and an icon on the mainland.
PAPER = {
    "서귀포": [("inside", "alarm"), ("neighbour", "notice")],
    "제주시": [("neighbour", "notice"), ("inside", "notice")],
    "elsewhere on Jeju": [("neighbour", "notice"), ("neighbour", "notice")],
    "the mainland": [("outside", "icon"), ("outside", "icon")],
}


def hear(radio, *transmitter):
    radio.link_extras = [feedlink.frame(feedlink.TRANSMITTER, bytes(transmitter))]
    radio.send_carousel()
    radio.run(2000)


def actions(radio, *places):
    """What an urgent alert for each place brings about."""
    radio.take_events()
    for place in places:
        draft = alert("dmb", regions=[place], text=str(radio.now_ms))
        radio.start(draft)
        radio.end(draft)
    return radio.values("alert", "action")


@pytest.mark.parametrize("method", ["table", "position"])
@pytest.mark.parametrize("site", SITES)
def test_the_jeju_experiment(site, method):
    events = list(jeju_experiment("cpython", site, method))
    alerts, ends, outputs = (
        [event for event in events if event["type"] == kind]
        for kind in ("alert", "end", "outputs")
    )
    expected = list(PAPER[site])
    if (site, method) == ("elsewhere on Jeju", "position"):
        expected[1] = ("inside", "notice")  # since 2006, that place is a part of 제주시
    assert [(each["match"], each["action"]) for each in alerts] == expected
    assert [(each["event"], each["t_ms"] // 2000 * 2) for each in alerts] == [
        ("CFW", 300),
        ("CFA", 480),
    ]
    assert [each["t_ms"] // MINUTE for each in ends] == [11, 11]
    changes = [
        (round(each["t_ms"] / MINUTE), each["power"], each["relay"]) for each in outputs[1:]
    ]
    woken = [(5, True, True), (10, True, False), (11, False, False)]
    assert changes == (woken if site == "서귀포" else [])
    assert not any(event["type"] == "fault" for event in events)


def test_an_unknown_transmitter_is_an_unknown_location():
    with Radio(regions=[], files=TABLE) as radio:
        hear(radio, 19, 2)
        assert radio.shows("Seogwipo") and actions(radio, FAR_AWAY) == ["icon"]
        hear(radio, 33, 3)
        assert radio.shows("Set your region") and actions(radio, FAR_AWAY) == ["alarm"]


def test_without_travel_mode_the_transmitter_changes_nothing():
    with Radio(files=TABLE) as radio:
        hear(radio, 11, 1)
        assert actions(radio, HOME, NEXT_DOOR, SEOUL) == ["alarm", "notice", "icon"]


@pytest.mark.parametrize("method", ["table", "position"])
def test_travel_mode_adds_the_transmitters_region_and_takes_none_away(method):
    with Radio(travel=True, files=TABLE if method == "table" else {}) as radio:
        hear(radio, 11, 1)
        radio.link(feedlink.FIBS, dmb.transmitter_fib(11, 37.55, 126.99, [(1, 37.55, 126.99)]))
        radio.run(2000)
        assert actions(radio, HOME, NEXT_DOOR, SEOUL, FAR_AWAY) == [
            "alarm",
            "notice",
            "alarm",
            "icon",
        ]
        hear(radio, 33, 3)
        assert actions(radio, HOME, SEOUL) == ["alarm", "icon"]


def test_driving_into_an_alert_sounds_it_and_driving_on_does_not_end_it():
    with Radio(regions=[], files=TABLE) as radio:
        hear(radio, 11, 1)
        radio.start(alert("dmb"))
        assert radio.state() == STANDBY
        for transmitter in (19, 2), (11, 1), (19, 2):
            hear(radio, *transmitter)
        assert radio.states() == [ALARM]
        assert radio.values("update", "match", "action") == [("inside", "alarm")]


def test_the_location_outlasts_a_fade_but_not_ten_minutes():
    with Radio(regions=[], files=TABLE) as radio:
        hear(radio, 19, 2)
        radio.fade(9 * MINUTE)
        assert radio.command("status")["location"] == HOME
        radio.fade(2 * MINUTE)
        assert radio.command("status")["location"] is None


def test_a_damaged_table_is_a_fault_and_hides_no_alert():
    with Radio(regions=[], files={"data/tii.txt": b"\xff\xfe nonsense\n"}) as radio:
        hear(radio, 19, 2)
        assert radio.values("fault", "fault") == ["table_tii"]
        assert actions(radio, FAR_AWAY) == ["alarm"]
