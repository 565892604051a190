"""The real policy, outputs and state store, in any order of events, against a plain oracle.

The oracle knows docs/resident/behaviour.md and the defaults, and shares no code with the policy.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from alertcodec import portable
from alertcodec.alert import FORCED, INSIDE, NEIGHBOUR, ORDINARY, OUTSIDE, TEST, URGENT, Alert
from bongsu.configuration.settings import SETTINGS
from support.radios import FAR_AWAY, HOME, NEXT_DOOR
from trials import sized

with patch.dict(sys.modules, micropython=portable):
    policy, outputs, state = (
        import_module(f"firmware.{name}")
        for name in ("alerts.policy", "outputs.switching", "state")
    )
    endings, joining = (
        import_module(f"firmware.alerts.{name}") for name in ("endings", "joining")
    )
policy.overlay = SimpleNamespace(load={each.__name__: each for each in (endings, joining)}.get)

SIREN_S, RELAY_S, HOLD_S, ALERT_VOLUME = 30, 300, 300, 12
DURATION_S = 5 * 3600  # longer than any run without a silence
REMEMBERED = 32
STATION = "fm:97.3"
CROWD = "too many alerts at once"
PLACES = {INSIDE: HOME, NEIGHBOUR: NEXT_DOOR, OUTSIDE: FAR_AWAY}
# Each row is one event, as FM and as the other bearers name it.
TOP_CLASS = (("07", "EQW"), ("0A", "TSW"))
LESSER = (("02", "HRW"), ("21", "FRW"))
RELEASES = {("", "TSR"): TOP_CLASS[1], ("", "HRC"): LESSER[0]}


@dataclass
class Expected:
    fields: tuple
    match: int
    action: str
    acknowledged: bool = False
    over: bool = False
    off_air: bool = False
    hushed: bool = False
    joined: tuple = ()  # the bearers that have told of it
    # A restart may turn an alarm's age back, but not to before a limit that it had passed.
    least_s: int = 0
    most_s: int = 0


class Radio:
    """Policy and outputs, with levels in place of pins, siren and tuner."""

    def __init__(self, chosen):
        self.records, self.levels, self.history = [], {}, {"untested_min": 0}
        pins = ("relay", "alert_led", "test_led", "amplifier", "audio_select")
        board = SimpleNamespace(**{pin: self._setter(pin) for pin in pins})
        siren = SimpleNamespace(play=lambda pattern: self.levels.update(pattern=pattern))
        fm = SimpleNamespace(select=self._select, settled=True)
        dab = SimpleNamespace(select=lambda *wanted: False)
        self.policy = policy.Policy(chosen, self.records.append, lambda entry: True)
        self.outputs = outputs.Outputs(board, siren, fm, dab, lambda _: "", self.policy, chosen)
        assert state.load(self.policy, self.history, False, True) == ""

    def _setter(self, pin):
        return lambda level: self.levels.update({pin: bool(level)})

    def _select(self, source, volume, audible, alarm):
        self.levels.update(source=source, volume=volume)


class Machine(RuleBasedStateMachine):
    counts = Counter()  # noqa: RUF012

    @initialize(on=st.booleans(), muted=st.booleans(), night=st.booleans())
    def switch_on(self, on, muted, night):
        Path("data/state.jsonl").unlink(missing_ok=True)
        self.owner = {"amplifier": on, "source": "fm:89.1" if on else "", "volume": 3}
        self.hushed, self.hour = muted or night, 3 if night else 12
        self.settings = {row[0]: row[1] for row in SETTINGS}
        self.settings.update(power=on, source="fm:89.1", volume=3, quiet_from=22, quiet_until=7)
        self.settings.update(muted_classes=("flood", "fire") * muted, alarm_limit_min=300)
        self.radio = Radio(self.settings)
        self.sent, self.in_force, self.serial = {}, {}, 0
        self.counts["runs"] += 1

    def action(self, event, urgency, match):
        if urgency == TEST:
            return "test" if match == INSIDE else "icon"
        if event in RELEASES:
            return "notice" if match == INSIDE else "icon"
        if match != INSIDE:
            return "notice" if match == NEIGHBOUR else "icon"
        held_back = self.hushed and event not in TOP_CLASS and urgency != FORCED
        return "notice" if urgency == ORDINARY or held_back else "alarm"

    def send(self, key):
        expected = self.sent[key]
        bearer, event, urgency = expected.fields
        place = PLACES[expected.match]
        alert = Alert(bearer, key, event[bearer != "fm"], urgency, (place,))
        alert.limit_s = 0 if bearer == "dmb" else DURATION_S
        alert.source = STATION
        alert.replaces = "cable:" * (bearer == "cable")
        mask = int(expected.match == INSIDE)
        self.radio.policy.consider(policy.Entry(alert, expected.match, mask, place), self.hour)

    def begin(self, bearer, event, urgency, match):
        self.serial += 1
        key = f"{bearer}:{self.serial:03}"
        new = Expected((bearer, event, urgency), match, self.action(event, urgency, match))
        if event in RELEASES:
            for other, each in tuple(self.in_force.items()):
                if each.fields[1] == RELEASES[event] and each.fields[2] != TEST:
                    self.drop(other)
        elif match == INSIDE and urgency != TEST:  # it makes its own all-clear out of date
            for other, each in tuple(self.in_force.items()):
                if RELEASES.get(each.fields[1]) == event and each.action == "notice":
                    self.drop(other)
        if bearer == "cable" and match == INSIDE and urgency != TEST:
            self.drop("cable:")
        self.sent[key] = self.in_force[key] = new
        self.radio.records.clear()
        self.send(key)
        first, *ends = self.radio.records
        assert (first["key"], first["action"]) == (key, new.action)
        assert "not compared" not in first["reason"]
        for end in ends:
            if end["reason"] == CROWD:
                assert len(self.sent) > 8
                assert end["key"] != key or new.action != "alarm", "a new alarm was crowded out"
                assert self.in_force.pop(end["key"], None)
                self.counts["crowded_out"] += 1
        self.forget_the_spent()
        self.counts[f"{new.action}s"] += 1
        return new

    def drop(self, prefix):
        for key in [key for key in self.in_force if key.startswith(prefix)]:
            self.in_force.pop(key).over = True

    def forget_the_spent(self):
        """What is off the air and calls no more may make room without a word."""
        kept = [entry.alert.key for entry in self.radio.policy.entries]
        for key, each in tuple(self.in_force.items()):
            if each.off_air and each.acknowledged and key not in kept:
                assert len(self.sent) > 8 or each.fields[1] in RELEASES
                del self.in_force[key]
                each.off_air = False

    def might_join(self, bearer, event):
        """Whether another bearer tells of this event, and this bearer has not yet done so."""
        return any(
            each.fields[1] == event and bearer not in (each.joined or each.fields[:1])
            for each in self.in_force.values()
            if each.action in ("alarm", "notice")
        )

    @precondition(lambda self: len(self.sent) < REMEMBERED - 4)
    @rule(
        bearer=st.sampled_from(("fm", "dmb", "cable")),
        event=st.sampled_from(TOP_CLASS + LESSER),
        urgency=st.sampled_from((URGENT, URGENT, FORCED, ORDINARY, TEST)),
        match=st.sampled_from((INSIDE, INSIDE, INSIDE, NEIGHBOUR, OUTSIDE)),
        times=st.sampled_from((1, 1, 4)),
    )
    def new_alert(self, bearer, event, urgency, match, times):
        if (urgency == FORCED and bearer != "cable") or (urgency == ORDINARY and bearer == "fm"):
            urgency = URGENT
        if urgency == TEST or match == OUTSIDE or not self.might_join(bearer, event):
            for _ in range(times):
                self.begin(bearer, event, urgency, match)

    @precondition(lambda self: len(self.sent) < REMEMBERED - 4)
    @rule(event=st.sampled_from(list(RELEASES)))
    def release(self, event):
        self.begin("dmb", event, URGENT, INSIDE)
        self.counts["releases"] += 1

    @precondition(lambda self: len(self.sent) < REMEMBERED - 4)
    @rule(event=st.sampled_from(TOP_CLASS))
    def second_bearer(self, event):
        same = [each for each in self.in_force.values() if each.fields[1] == event]
        if not same:
            same = [self.begin("fm", event, URGENT, INSIDE)]
            self.radio.records.clear()
        if (
            len(same) == 1
            and same[0].action == "alarm"
            and not (same[0].joined or same[0].off_air)
        ):
            (first,) = same
            bearer = "fm" if first.fields[0] == "dmb" else "dmb"
            new = self.begin(bearer, event, URGENT, INSIDE)
            new.joined = first.joined = (bearer, first.fields[0])
            new.acknowledged, new.hushed = first.acknowledged, first.hushed
            new.least_s, new.most_s = first.least_s, first.most_s
            self.counts["joins"] += 1

    @precondition(lambda self: self.sent)
    @rule(pick=st.integers(0, REMEMBERED))
    def repeat(self, pick):
        key = list(self.sent)[pick % len(self.sent)]
        expected = self.sent[key]
        if key not in self.in_force and not expected.over:
            # What a restart or a crowd has dropped comes back, but quietly.
            self.in_force[key], expected.acknowledged = expected, True
            expected.off_air = False
        self.send(key)
        for record in self.radio.records:
            assert record.get("reason") == CROWD
            del self.in_force[record["key"]]
        self.forget_the_spent()
        self.counts["repeats"] += 1

    @precondition(lambda self: self.sent)
    @rule(pick=st.integers(0, REMEMBERED), whole_bearer=st.booleans())
    def end(self, pick, whole_bearer):
        key = list(self.sent)[pick % len(self.sent)]
        prefix = key[:-3] if whole_bearer else key
        self.radio.policy.ended(prefix, "end code")
        for key, each in tuple(self.in_force.items()):
            held = key.startswith("dmb") and each.action in ("alarm", "notice")
            if key.startswith(prefix) and held:
                each.off_air = True
                self.counts["holds"] += 1
            elif key.startswith(prefix):
                self.drop(key)
        self.pass_time(0)
        self.counts["ends"] += 1

    @rule()
    def hush(self):
        self.radio.policy.hush()
        for each in self.in_force.values():
            each.hushed = True
        self.counts["hushes"] += 1

    @rule()
    def button(self):
        self.radio.policy.acknowledge()
        for each in self.in_force.values():
            each.acknowledged = True
        self.counts["buttons"] += 1

    @rule(seconds=st.sampled_from((10, 20, 40, 300)))
    def wait(self, seconds):
        for _ in range(seconds // 10):
            self.pass_time(10)

    def pass_time(self, seconds):
        for key, each in self.in_force.items():
            if not each.off_air:
                self.radio.policy.repeated(key)
        self.radio.policy.tick(seconds * 1000)
        calling = [entry.alert.key for entry in self.radio.policy.calling()]
        for key, each in self.in_force.items():
            each.least_s += seconds
            each.most_s += seconds
            if each.off_air and not each.acknowledged:
                each.acknowledged = key not in calling
                assert (each.least_s >= HOLD_S) <= each.acknowledged <= (each.most_s >= HOLD_S)
        self.forget_the_spent()

    @precondition(lambda self: self.in_force)
    @rule()
    def silence(self):
        """Nothing is heard for longer than any alert lasts."""
        for _ in range(DURATION_S // 60 + 1):
            self.radio.policy.tick(60_000)
        self.drop("")

    @rule()
    def reboot(self):
        self.radio = Radio(self.settings)
        self.in_force = {k: e for k, e in self.in_force.items() if e.action == "alarm"}
        for each in self.in_force.values():
            each.least_s = max(limit for limit in (0, SIREN_S, RELAY_S) if limit <= each.least_s)
        self.counts["reboots"] += 1

    @invariant()
    def outputs_are_as_expected(self):
        radio = self.radio
        radio.outputs.refresh()
        if radio.policy.unsaved:  # as the journal does, a second later
            state.save(radio.policy, radio.history)
        radio.records.clear()
        self.counts["steps"] += 1
        calling = [each for each in self.in_force.values() if not each.acknowledged]
        alarms = [each for each in calling if each.action == "alarm"]
        taken_over = {"amplifier": True, "source": STATION, "volume": ALERT_VOLUME}
        assert {name: radio.levels[name] for name in self.owner} == (
            taken_over if alarms else self.owner
        )
        pattern = radio.levels["pattern"]
        siren = pattern not in ("", "chime")
        loud, relay = [each for each in alarms if not each.hushed], radio.levels["relay"]
        for level, limit_s, causes in (siren, SIREN_S, loud), (relay, RELAY_S, alarms):
            assert any(each.most_s < limit_s for each in causes) <= level
            assert level <= any(each.least_s < limit_s for each in causes)
        if pattern == "chime":
            assert any(each.action == "notice" and not each.most_s for each in calling)
        assert radio.levels["test_led"] == any(each.action == "test" for each in calling)
        assert radio.levels["alert_led"] >= bool(alarms)


def run(examples, **more):
    Machine.counts.clear()
    chosen = settings(max_examples=examples, stateful_step_count=50, **more)
    run_state_machine_as_test(Machine, settings=chosen)


@pytest.fixture(autouse=True)
def flash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_any_order_of_events(figures):
    run(sized(150, 1500))
    figures(**Machine.counts)
    tried = "alarms", "tests", "joins", "reboots", "holds", "releases", "hushes"
    assert [name for name in tried if not Machine.counts[name]] == []


QUAKE = ("new_alert", "fm", TOP_CLASS[0], URGENT, INSIDE)


@pytest.mark.parametrize(
    "steps",
    [
        [(*QUAKE, 8), ("button",), ("new_alert", "fm", LESSER[0], URGENT, INSIDE, 1)],
        [(*QUAKE, 8), ("new_alert", "fm", LESSER[0], URGENT, INSIDE, 1)],
        [
            (*QUAKE, 1),
            ("second_bearer", TOP_CLASS[0]),
            ("button",),
            ("reboot",),
            ("new_alert", "dmb", TOP_CLASS[0], URGENT, INSIDE, 1),
        ],
    ],
    ids=["after eight acknowledged alarms", "among eight alarms", "aftershock after a restart"],
)
def test_rare_orders(steps):
    machine = Machine()
    for name, *arguments in [("switch_on", False, False, False), *steps]:
        getattr(machine, name)(*arguments)
        machine.outputs_are_as_expected()


@pytest.mark.parametrize(
    ("where", "name", "bug"),
    [
        (state, "save", lambda *_: None),
        (policy.Policy, "acknowledge", lambda self: True),
        (policy.Policy, "hush", lambda self: True),
        (endings, "end", lambda *_: ()),
        (policy, "decide", lambda *_: (4, True, "everything is an alarm")),
    ],
    ids=["nothing saved", "deaf button", "no hush", "no all-clear", "tests sound"],
)
def test_planted_bugs_are_caught(where, name, bug, monkeypatch):
    monkeypatch.setattr(where, name, bug)
    with pytest.raises(AssertionError):
        run(80, phases=[Phase.generate], report_multiple_bugs=False)


def test_a_warning_after_an_all_clear_does_not_join_one_that_came_quietly_back():
    machine = Machine()
    machine.switch_on(on=False, muted=False, night=False)
    machine.begin("fm", TOP_CLASS[1], URGENT, INSIDE)
    machine.outputs_are_as_expected()
    machine.reboot()
    machine.silence()
    machine.release(event=("", "TSR"))
    machine.outputs_are_as_expected()
    machine.repeat(pick=0)
    machine.begin("dmb", TOP_CLASS[1], URGENT, INSIDE)
    assert [entry.alert.key for entry in machine.radio.policy.playing()] == ["dmb:003"]
    machine.outputs_are_as_expected()
