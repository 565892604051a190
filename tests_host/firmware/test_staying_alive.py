"""The watchdog, restarts, recovery and the faults that keep a deaf radio from looking on duty."""

import json
import textwrap

import pytest

from alertcodec import feedlink
from bongsu.simulation.interpreter import RUNTIMES
from support.radios import ALARM, LISTENING, MINUTE, MUSIC, SECOND, STANDBY, alert
from trials.rig import Rig

WATCHDOG_MS = 30 * SECOND
TASKS = {
    "fm": "sources.fm import FmSource",
    "feed": "sources.feed import FeedSource",
    "dab": "sources.dab_task import DabTask",
    "buttons": "ui.buttons import Buttons",
    "screen": "ui.screen import Screen",
    "console": "console.port import Console",
    "siren": "outputs.siren import Siren",
}
WATCHERS = ("fm", "feed", "dab", "buttons")
# A planted bug strikes while the file "strike" is on the flash; `once` takes it away.
TRIGGER = """
import asyncio, os, time
def struck():
    return "strike" in os.listdir(".")
def once():
    return struck() and not os.remove("strike")
"""


def in_task(name, statement):
    """Run `statement` between any two steps of a task."""
    return TRIGGER + textwrap.dedent(f"""
        from firmware.{TASKS[name]} as Part
        run = Part.run
        class Steps:
            def __init__(self, task):
                self.task = task
            def __iter__(self):
                while True:
                    {statement}
                    yield self.task.send(None)
            __await__ = __iter__
        def never():
            yield from asyncio.sleep_ms(3_600_000)
        async def planted(self):
            await Steps(run(self))
        Part.run = planted
    """)


def in_method(module, owner, method, statement):
    return TRIGGER + textwrap.dedent(f"""
        from firmware.{module} import {owner} as Part
        method = Part.{method}
        def planted(*arguments):
            {statement}
            return method(*arguments)
        Part.{method} = planted
    """)


CRASH_ONCE = in_method("owner.watch", "Watch", "tick", "if once(): raise KeyError(7)")
CRASH_ALWAYS = in_method("owner.watch", "Watch", "tick", "if struck(): raise KeyError(7)")


def strike(radio):
    radio.take_events()
    (radio.flash / "strike").touch()


def lamp(radio, name):
    """The levels that an LED shows in two seconds."""
    levels = set()
    for _ in range(20):
        radio.run(100)
        levels.add(radio.look()[name])
    return levels


def sounds_an_alarm(radio, bearer="fm"):
    radio.start(alert(bearer, "0A" if bearer == "fm" else "TSW"), wait_ms=3 * SECOND)
    return radio.look()["relay"] and radio.sounds()


def edit_state(radio, line, **changes):
    path = radio.flash / "data" / "state.jsonl"
    rows = [json.loads(row) for row in path.read_text("utf-8").splitlines()]
    rows[line].update(changes)
    path.write_text("".join(json.dumps(row) + "\n" for row in rows), "utf-8")


class TestWatchdog:
    @pytest.mark.parametrize("watcher", WATCHERS)
    def test_it_bites_when_a_watcher_hangs(self, watcher):
        with Rig(bug=in_task(watcher, "if once(): yield from never()"), dab={}) as radio:
            strike(radio)
            radio.run(WATCHDOG_MS - 3 * SECOND)
            assert not radio.records("boot")
            radio.run(8 * SECOND)
            assert radio.values("boot", "cause") == ["watchdog"]
            assert sounds_an_alarm(radio)

    def test_it_bites_when_the_loop_is_blocked(self):
        with Rig(bug=in_task("console", "if once(): time.sleep_ms(3_600_000)")) as radio:
            strike(radio)
            radio.run(WATCHDOG_MS + 2 * SECOND)
            assert radio.values("boot", "cause") == ["watchdog"]

    def test_it_bites_when_the_start_hangs(self):
        bug = in_method(
            "outputs.switching", "Outputs", "refresh", "if once(): time.sleep_ms(3_600_000)"
        )
        with Rig(bug=bug) as radio:
            strike(radio)
            radio.cut_power()
            radio.run(WATCHDOG_MS + 3 * SECOND)
            assert radio.values("boot", "cause")[-1] == "watchdog"

    def test_a_hung_screen_is_no_reason_to_restart(self):
        with Rig(bug=in_task("screen", "if once(): yield from never()")) as radio:
            strike(radio)
            radio.run(2 * WATCHDOG_MS)
            assert not (radio.flash / "strike").exists()
            assert sounds_an_alarm(radio)
            assert not radio.records("boot")

    def test_long_jobs_and_dead_parts_do_not_starve_it(self):
        with Rig(dab={}, **LISTENING) as radio:
            radio.take_events()
            for line in "scan", "dab scan", "selftest":
                assert radio.command(line)["ok"]
            for part in "fm", "dab":
                radio.fault(part, "never_ready")
            radio.run(3 * WATCHDOG_MS)
            assert not radio.records("boot")

    def test_a_radio_forgotten_at_the_repl_returns_to_duty(self):
        with Rig() as radio:
            radio.take_events()
            radio.interrupt()
            radio.run(29 * MINUTE)
            assert not radio.records("boot")
            radio.run(MINUTE + 5 * SECOND)
            assert sounds_an_alarm(radio)


class TestTasks:
    @pytest.mark.parametrize(
        ("task", "runtime"), [*((task, "cpython") for task in TASKS), ("fm", "micropython")]
    )
    def test_a_task_that_dies_is_logged_and_restarted(self, task, runtime):
        with Rig(runtime, bug=in_task(task, "if once(): raise KeyError(7)"), dab={}) as radio:
            strike(radio)
            radio.start(alert("fm", "07"), wait_ms=6 * SECOND)
            assert radio.values("fault", "fault", "detail") == [
                ("task", f"{task}: {seven(runtime)}")
            ]
            assert b"KeyError" in (radio.flash / "data" / "faults.jsonl").read_bytes()
            assert radio.state() == ALARM and radio.sirens()
            radio.acknowledge()
            assert radio.state() == STANDBY
            radio.run(WATCHDOG_MS)
            assert radio.command("status")["counts"]["task"] == 1
            assert not radio.records("boot")
            radio.take_events()

    @pytest.mark.parametrize("bearer", ["fm", "dmb"])
    def test_an_alert_whose_decision_fails_is_decided_again(self, bearer):
        bug = in_method("alerts.policy", "Policy", "consider", "if once(): raise MemoryError")
        with Rig(bug=bug) as radio:
            strike(radio)
            assert sounds_an_alarm(radio, bearer)
            assert radio.values("fault", "detail") == ["dispatcher: MemoryError()"]
            radio.take_events()

    def test_a_locator_short_of_memory_tries_again_and_restarts_nothing(self):
        bug = in_method("sources.locator", "Locator", "_locate", "if once(): raise MemoryError")
        with Rig(bug=bug) as radio:
            strike(radio)
            radio.link(feedlink.TRANSMITTER, bytes((7, 1)))
            radio.run(SECOND)
            kinds = [record["type"] for record in radio.records("boot", "fault", "location")]
            assert kinds == ["fault", "location"]
            radio.take_events()

    def test_a_task_that_keeps_dying_does_not_take_the_others_along(self):
        with Rig(bug=in_task("fm", "if struck(): raise KeyError(7)")) as radio:
            strike(radio)
            radio.run(2 * WATCHDOG_MS)
            assert "task" in radio.faults()
            assert sounds_an_alarm(radio, "dmb")
            assert not radio.records("boot")
            radio.take_events()


def seven(runtime):
    return "KeyError(7,)" if runtime == "micropython" else "KeyError(7)"


class TestCrashes:
    @pytest.mark.parametrize("runtime", RUNTIMES)
    def test_a_crash_is_recorded_and_reboots(self, runtime):
        with Rig(runtime, bug=CRASH_ONCE) as radio:
            strike(radio)
            radio.run(4 * SECOND)
            assert radio.values("boot", "cause") == [seven(runtime)]
            assert b"KeyError" in (radio.flash / "data" / "faults.jsonl").read_bytes()
            assert sounds_an_alarm(radio)

    def test_a_boot_loop_ends_in_distress_and_then_in_a_fault(self):
        with Rig(bug=CRASH_ALWAYS) as radio:
            strike(radio)
            radio.run(5 * SECOND)
            assert len(radio.records("boot")) == 2
            assert lamp(radio, "alert_led") == lamp(radio, "test_led") == {False, True}
            assert lamp(radio, "status_led") == {False}
            assert radio.sounds()
            (radio.flash / "strike").unlink()
            radio.run(5 * MINUTE)
            assert radio.faults() == {"boot_loop"}
            assert radio.shows("Keeps restarting")
            radio.run(10 * MINUTE)
            assert radio.faults() == set()

    def test_three_bites_of_the_watchdog_are_a_boot_loop(self):
        with Rig(bug=in_task("feed", "if struck(): yield from never()")) as radio:
            strike(radio)
            radio.run(3 * WATCHDOG_MS + 10 * SECOND)
            assert radio.values("boot", "cause") == ["watchdog"] * 3
            assert radio.shows("Keeps restarting")

    def test_three_panics_are_a_boot_loop_but_three_reboots_are_not(self):
        with Rig() as radio:
            for _ in range(3):
                radio.command("reboot")
                radio.run(3 * SECOND)
            assert radio.faults() == set()
            for _ in range(3):
                radio.call("panic")
                radio.run(3 * SECOND)
            causes = ["power or reset"] * 3 + ["panic or brownout"] * 3
            assert radio.values("boot", "cause") == causes
            assert radio.faults() == {"boot_loop"}

    def test_crashes_long_ago_do_not_count_towards_a_loop(self):
        with Rig(bug=CRASH_ONCE) as radio:
            for pause_ms in 3 * SECOND, 11 * MINUTE, 3 * SECOND:
                strike(radio)
                radio.run(pause_ms)
            assert sounds_an_alarm(radio)
            assert radio.faults() == set()

    def test_two_crashes_do_not_silence_an_alarm_that_is_still_on_the_air(self):
        with Rig(bug=CRASH_ONCE) as radio:
            radio.start(alert("dmb"), wait_ms=4 * SECOND)
            for _ in range(2):
                strike(radio)
                radio.run(4 * SECOND)
            assert radio.state() == ALARM

    @pytest.mark.parametrize("damage", [{"age_ms": None}, {"source": 5}, {"match": []}])
    def test_a_stored_alarm_cannot_keep_the_radio_from_starting(self, damage):
        with Rig() as radio:
            radio.start(alert("dmb"), wait_ms=4 * SECOND)
            radio.drop(*radio.carousel)
            edit_state(radio, 1, **damage)
            radio.cut_power()
            radio.run(10 * SECOND)
            assert sounds_an_alarm(radio)
            assert radio.faults() & {"state", "boot_loop"}


@pytest.mark.parametrize("bearer", ["fm", "dmb", "cable"])
@pytest.mark.parametrize("by", ["power", "crash"])
class TestRestartInAnAlarm:
    def restart(self, radio, by):
        radio.take_events()
        radio.cut_power() if by == "power" else strike(radio)
        radio.run(3 * SECOND)
        assert radio.records("boot")

    def test_the_alarm_resumes_with_nothing_on_the_air(self, bearer, by):
        with Rig(bug=CRASH_ONCE) as radio:
            radio.start(alert(bearer), wait_ms=5 * SECOND)
            radio.feed_loop([])
            radio.station(97_300, 0)
            self.restart(radio, by)
            radio.take_events()
            radio.run(3 * SECOND)
            assert radio.state() == ALARM and radio.sirens() == 1

    def test_an_acknowledged_alarm_stays_quiet(self, bearer, by):
        with Rig(bug=CRASH_ONCE) as radio:
            radio.start(alert(bearer))
            assert radio.state() == ALARM
            radio.acknowledge()
            radio.run(SECOND)
            self.restart(radio, by)
            radio.start(*[alert(bearer)] * (bearer == "cable"), wait_ms=10 * SECOND)
            assert not radio.sounds() and radio.state() == STANDBY
            assert radio.look()["alert_led"]


class TestRecoveryClimbs:
    STEPS = """
        from firmware import journal
        from si4703 import Si4703
        def trace(name):
            method = getattr(Si4703, name)
            def traced(tuner):
                journal.observers[0]({"type": "step", "step": name})
                return method(tuner)
            setattr(Si4703, name, traced)
        trace("reopen_bus")
        trace("start")
    """

    @pytest.mark.parametrize(
        ("part", "kind", "steps"),
        [
            ("fm", "no_answer", []),
            ("i2c", "stuck_until_clocked", ["reopen_bus"]),
            ("fm", "reset", ["reopen_bus", "start", "reopen_bus"]),
        ],
    )
    def test_no_higher_than_it_must_and_the_state_is_restored(self, part, kind, steps):
        with Rig(bug=self.STEPS, **LISTENING) as radio:
            radio.take_events()
            for _ in range(4):
                radio.fault(part, kind)
                radio.run(15)  # shorter than the time between two polls
                if kind == "no_answer":
                    radio.fault(part, None)
                radio.run(4 * SECOND)
            assert radio.values("step", "step") == steps * 4
            assert radio.state() == MUSIC and radio.faults() == set()
            assert radio.command("status")["counts"]["fm_error"] >= 1


class TestDeafness:
    def test_a_lost_signal_shows_until_it_is_back(self):
        with Rig() as radio:
            assert lamp(radio, "status_led") == {True}
            radio.station(97_300, 0)
            radio.run(25 * SECOND)
            assert radio.faults() == {"fm_signal"} and radio.shows("No FM signal")
            assert lamp(radio, "status_led") == {False, True}
            radio.acknowledge()
            assert radio.faults() == {"fm_signal"}
            assert lamp(radio, "status_led") == {False}
            radio.station(97_300)
            radio.run(3 * SECOND)
            assert radio.faults() == set() and lamp(radio, "status_led") == {True}

    def test_an_ensemble_without_padding_shows(self):
        with Rig(dab={}, dab_channels=["12B"]) as radio:
            radio.on_ensemble()
            radio.run(40 * SECOND)
            assert radio.faults() == set()
            radio.fibs([], loop=True)  # FIBs go on, but without FIG 5/2
            radio.run(40 * SECOND)
            assert radio.faults() == {"dmb_signal"} and radio.shows("No DMB signal")
            radio.on_ensemble()
            radio.run(10 * SECOND)
            assert radio.faults() == set()

    def test_ten_days_without_a_test_show_even_across_a_restart(self):
        with Rig() as radio:
            radio.start(alert("cable", "FLW", 1))  # which has the state saved
            edit_state(radio, 0, untested_min=10 * 1440 - 2)
            radio.reboot()
            radio.run(MINUTE)
            assert radio.faults() == set()
            radio.run(MINUTE)
            assert radio.faults() == {"test_overdue"} and radio.shows("Test overdue")
            radio.start(alert("fm", test=True))
            assert radio.faults() == set()
