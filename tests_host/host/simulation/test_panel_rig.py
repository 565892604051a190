"""The panel's desk and controls against the firmware, in simulated time."""

import json
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bongsu.configuration.settings import from_options
from bongsu.formats.encoders.draft import Draft, start_units
from bongsu.simulation.panel import desk, places
from bongsu.simulation.panel.recording import Recording
from bongsu.simulation.panel.requests import Refusal
from bongsu.simulation.panel.rig import STEP_MS, Backlog, Rig
from bongsu.simulation.simulator import Simulator
from support import bongsu
from support.panel import rds_log

HANGUL = re.compile("[가-힣]")


class Visitor:
    """Someone at the page."""

    def __init__(self, *assignments, runtime="cpython"):
        chosen = from_options(["서귀포"], assignments)
        self.radio = Simulator(runtime, chosen, dab={})
        self.rig = Rig(self.radio, chosen)
        self._read = 0

    def __enter__(self):
        self.wait(5)
        assert self.decisions() == [("boot", "power or reset")]
        return self

    def __exit__(self, *exception):
        self.radio.close()

    def wait(self, seconds):
        for _ in range(int(seconds * 1000) // STEP_MS):
            self.rig.step()
        return self.rig.state()

    def do(self, action, **fields):
        self.rig.perform({"do": action, **fields})

    def send(self, route, **fields):
        event = "07" if route == "fm" else "EQW"
        self.do("send", **{"route": route, "event": event, "regions": ["서귀포"], **fields})

    def lines(self):
        backlog = self.rig.backlogs["timeline"]
        lines, self._read = backlog.since(self._read), backlog.count
        return [line for line in lines if line["kind"] != "desk"]

    def decisions(self):
        """Each new line's kind and last English words. A reason must be in Korean too."""
        found = []
        for line in self.lines():
            plain = line["kind"] == "fault" or not line["details"]
            korean, english = line["title"] if plain else line["details"][-1]
            assert HANGUL.search(korean.split(" · ")[-1]), line
            found.append((line["kind"], english.split(" · ")[-1]))
        return found

    def console(self, line, seconds=1):
        backlog = self.rig.backlogs["console"]
        before = backlog.count
        self.do("type", line=line)
        self.wait(seconds)
        return "".join(backlog.since(before))


@pytest.fixture
def visitor():
    with Visitor() as visitor:
        yield visitor


@pytest.mark.parametrize(
    ("route", "end", "runtime"),
    [
        ("fm", "end code", "cpython"),
        ("dmb_link", "padding for 5 s", "cpython"),
        ("dmb_chip", "padding for 5 s", "micropython"),
        ("dab", "announcement ended", "cpython"),
        ("cable", "duration over", "cpython"),
    ],
)
def test_an_alert_lasts_until_it_is_ended_and_can_be_sent_again(route, end, runtime):
    with Visitor(runtime=runtime) as visitor:
        for number in 1, 2:
            visitor.send(route)
            assert visitor.wait(7 if number == 1 else 2)["relay"]
            assert visitor.decisions() == [("alarm", "urgent")]
            visitor.do("end", number=number)
            state = visitor.wait(7)
            assert visitor.decisions() == [("off_air" if route.startswith("dmb") else "end", end)]
            if route.startswith("dmb"):  # only its transmission has ended
                assert state["relay"]
                visitor.radio.press("ok")
                state = visitor.wait(1)
                visitor.decisions()
            assert (state["relay"], state["power"], state["alerts"]) == (False, False, [])
        visitor.send(route, test=True)
        state = visitor.wait(3)
        assert (state["test_led"], state["relay"]) == (True, False)
        assert visitor.radio.look()["violations"] == []


def test_an_air_raid_drill_its_step_down_and_its_all_clear(visitor):
    visitor.send("dmb_link", event="AL1", text="[훈련] 공습경보")
    assert visitor.wait(2)["relay"]
    [raid] = visitor.lines()
    assert raid["title"][1] == "Drill · Air Raid Warning · T-DMB" and "지하" in raid["advice"]
    visitor.send("dmb_link", event="AL2", text="[훈련] 경계경보")
    assert not visitor.wait(2)["relay"]
    assert sorted(visitor.decisions()) == [("end", "step down"), ("notice", "step down")]
    visitor.send("dmb_link", event="CLR", text="[훈련] 해제")
    visitor.wait(2)
    assert sorted(visitor.decisions()) == [("end", "all-clear"), ("notice", "all-clear")]


def test_ordinary_broadcasts_keep_the_radio_on_duty(visitor):
    state = visitor.wait(32)
    assert state["status_led"] and visitor.lines() == []
    status = visitor.console("status")
    assert re.search(r"watching +fm; dmb", status) and re.search(r"time +20\d\d-", status)
    stations = re.findall(r"([\d.]+) MHz", visitor.console("scan", 25))
    assert sorted(stations, key=float) == ["89.1", "93.1", "97.3", "101.9", "105.5"]


def test_several_alerts_share_the_air_and_end_one_by_one(visitor):
    texts = {"07": "지진 " * 30 + "끝", "0A": "해일 " * 15 + "끝", "21": "화재"}
    for event, text in texts.items():
        visitor.send("fm", event=event, text=text)
    visitor.send("dmb_link", event="HRW", regions=["부산"], text="가" * 190)
    visitor.send("dmb_link", event="HWW", priority=1, text="나" * 190)
    visitor.wait(15)
    lines = visitor.lines()
    kinds = sorted(line["kind"] for line in lines if line["kind"] != "update")
    assert kinds == ["alarm", "alarm", "alarm", "icon", "notice"]
    assert {line["text"] for line in lines} - {""} == {*texts.values(), "가" * 190, "나" * 190}
    visitor.do("end", number=2)
    assert [alert["number"] for alert in visitor.wait(25)["alerts"]] == [1, 3, 4, 5]
    assert [line["title"][1] for line in visitor.lines()] == ["Tsunami or Surge Warning 1 · FM"]


def test_the_desk_follows_the_radios_station_and_profile():
    options = "alert_stations=89.1", "fm_carrier=9A", "fm_checksum=xor", "fm_bit_order=mirrored"
    with Visitor(*options) as visitor:
        visitor.send("fm")
        state = visitor.wait(3)
        assert (state["relay"], state["source"]) == (True, "fm:89.1")


@pytest.mark.parametrize(
    ("route", "signal"),
    [("fm", "fm"), ("dmb_link", "dmb"), ("dmb_chip", "dmb"), ("cable", "cable")],
)
def test_nothing_is_heard_through_a_fade(visitor, route, signal):
    visitor.do("fade", name=signal, on=True)
    visitor.send(route)
    assert not visitor.wait(4)["relay"]
    visitor.do("fade", name=signal, on=False)
    assert visitor.wait(4)["relay"]


def test_padding_by_the_other_route_is_no_all_clear(visitor):
    visitor.send("dmb_chip")
    visitor.wait(2)
    visitor.do("unplug", name="dab", on=True)
    assert visitor.wait(10)["relay"]


@pytest.mark.parametrize(
    ("chip", "name"),
    [("fm", "FM tuner (Si4703)"), ("dab", "T-DMB tuner (Si468x)"), ("screen", "Display")],
)
def test_an_unplugged_chip_is_a_fault_until_it_is_back(visitor, chip, name):
    for out, kind in (True, "fault"), (False, "recovered"):
        visitor.do("unplug", name=chip, on=out)
        visitor.wait(12)
        assert (kind, name) in visitor.decisions()


def test_an_alarm_outlives_a_power_cut(visitor):
    visitor.send("dmb_link")
    visitor.wait(3)
    visitor.lines()
    visitor.do("cut", on=True)
    state = visitor.wait(15)
    assert not any(state[name] for name in ("relay", "power", "hertz", "status_led", "alert_led"))
    assert set(state["pixels"]) == {"0"}
    with pytest.raises(Refusal, match="no power"):
        visitor.do("type", line="status")
    visitor.do("cut", on=False)
    assert visitor.wait(3)["relay"]
    assert visitor.decisions() == [("boot", "power or reset"), ("resumed", "urgent")]


def test_taps_too_short_for_the_debouncing_all_count(visitor):
    for name in "power", "up", "up", "up", "down":
        visitor.do("button", name=name, down=True)
        visitor.do("button", name=name, down=False)
    state = visitor.wait(2)
    assert (state["power"], state["volume"]) == (True, 8)


def test_a_hold_keeps_its_length_when_press_and_release_come_together(visitor):
    for name, held_ms in ("power", 80), ("up", 900):
        visitor.do("button", name=name, down=True)
        visitor.do("button", name=name, down=False, held_ms=held_ms)
    state = visitor.wait(8)
    assert (state["source"], state["volume"]) == ("fm:101.9", 6)  # it seeks; a tap is louder


def test_a_held_arrow_repeats_in_a_menu(visitor):
    visitor.do("button", name="ok", down=True)
    visitor.do("button", name="ok", down=False)
    visitor.wait(1)
    visitor.do("button", name="down", down=True)
    assert len({visitor.wait(0.25)["pixels"] for _ in range(8)}) > 3


@pytest.mark.parametrize("bearer", ["fm", "dmb", "cable"])
def test_a_capture_has_its_bearer_to_itself(visitor, bearer, tmp_path):
    path = tmp_path / "capture"
    path.write_bytes(
        rds_log("07", 2) if bearer == "fm" else b"".join(start_units(Draft(bearer), 3))
    )
    visitor.rig.play(Recording(path, "mine"))
    with pytest.raises(Refusal, match="capture is playing"):
        visitor.send("dmb_link" if bearer == "dmb" else bearer)
    state = visitor.wait(4)
    assert (state["relay"], state["capture"]) == (True, None)


def test_a_multiplex_plays_its_darc_too(visitor, tmp_path):
    path = tmp_path / "darc.wav"
    assert bongsu("encode", "--event", "11", "--subcarrier", "darc", "-o", path).returncode == 0
    visitor.rig.play(Recording(path, "mine"))
    assert visitor.wait(6)["relay"]


def test_refusals_name_their_cause_and_change_nothing(visitor):
    for fields, cause in [
        ({"regions": ["중구"]}, "Several regions.*Seoul.*Busan"),
        ({"regions": ["atlantis"]}, "No region"),
        ({"regions": "서귀포"}, "regions is missing or of the wrong type"),
        ({"text": "🌊"}, "no character"),
        ({"text": "가" * 300}, "bytes of FM text"),
        ({"event": "EQW"}, "event must be one of"),
        ({"route": "dmb_link", "event": "EQW", "priority": 4}, "priority must be from 0 to 3"),
    ]:
        with pytest.raises(Refusal, match=cause):
            visitor.do("send", **{"route": "fm", "event": "07", **fields})
    assert visitor.rig.state()["alerts"] == []
    for event in "12345678":
        visitor.send("fm", event="0" + event)
    with pytest.raises(Refusal, match="already on the air"):
        visitor.send("fm")
    with pytest.raises(Refusal, match="At most 8"):
        visitor.send("cable")
    with pytest.raises(Refusal, match="one line"):
        visitor.do("type", line="status\x03")
    with pytest.raises(Refusal, match="more input"):
        for _ in range(100):
            visitor.do("type", line="status")


def test_any_request_is_done_or_refused(visitor):
    text = st.text(st.characters(exclude_categories=()), max_size=12)
    junk = (
        st.none() | st.integers() | st.floats() | text | st.lists(st.integers() | text, max_size=2)
    )
    good = {
        "do": ["send"] * 5 + ["button", "type", "end", "stop", "fade", "unplug", "cut"],
        "route": list(desk.ROUTES),
        "event": ["07", "EQW"],
        "name": ["fm", "dmb", "dab", "ok", "screen"],
        "regions": [[], ["세종"]],
        "priority": [0, 3, 15],
        "number": [1, 2, 3],
        "text": [""],
        "line": ["ack"],
        **dict.fromkeys(("on", "down", "test"), (True, False)),
    }

    @settings(max_examples=200)
    @given(
        st.fixed_dictionaries({name: st.sampled_from(good[name]) for name in good}),
        st.sampled_from(list(good)),
        junk,
    )
    def check(request, spoilt, value):
        with suppress(Refusal):
            visitor.rig.perform({**request, spoilt: value})
        assert json.dumps(visitor.wait(0.05))

    check()


@pytest.mark.parametrize(
    ("typed", "first", "exact"),
    [
        ("서귀포", "5013000000", 1),
        ("서귀ㅍ", "5013000000", 0),
        ("Haeun", "2635000000", 0),
        ("부산 해", "2635000000", 0),
        ("고성군", "4882000000", 2),
    ],
)
def test_suggestions(typed, first, exact):
    found = places.suggest(typed)
    assert (found["places"][0]["code"], found["exact"]) == (first, exact)


def test_a_backlog_keeps_the_newest():
    backlog = Backlog(3)
    for item in range(5):
        backlog.append(item)
    assert [backlog.since(count) for count in (0, 4, 5)] == [[2, 3, 4], [4], []]
