"""The tuner's timer fires at arbitrary lines of slow code, and nothing may be the worse for it."""

import pytest

from support.radios import ALARM, LISTENING, MUSIC, SECOND, alert
from trials import sized
from trials.rig import Rig

TEXT = "해안가 주민은 즉시 높은 곳으로 대피하세요 " * 6


def busy_day(seed, bug=""):
    """Tunes, a scan, menus, flash writes, paging and a stuck bus, under a timer gone wild."""
    pace = {"line_us": 40, "seed": seed, "stray_lines": 60}
    with Rig(bug=bug, pace=pace, **LISTENING) as radio:
        radio.start(alert("dmb", "TSW", text=TEXT), wait_ms=4 * SECOND)
        assert radio.state() == ALARM
        lost = radio.look()["groups_lost"]  # some may pass before a tune has been seen to end
        radio.start(alert("fm", "07", text=TEXT), wait_ms=9 * SECOND)
        assert radio.values("update", "bearer", "text") == [("fm", TEXT.strip())]
        assert radio.look()["groups_lost"] == lost
        radio.acknowledge()
        assert radio.state() == MUSIC
        lost = radio.look()["groups_lost"]
        radio.press(
            *[
                "ok",
                "down",
                "down",
                "down",
                "down",
                "ok",
                "down",
                "ok",
                "down",
                "ok",
                "power",
                "power",
            ],
            pause_ms=700,
        )
        assert radio.command("get alert_volume")["settings"] == {"alert_volume": 13}
        assert radio.look()["groups_lost"] == lost
        assert {each["station"] for each in radio.command("scan")["stations"]} == {"89.1", "97.3"}
        counts = radio.command("status")["counts"]
        assert counts["rds_overrun"] == counts["fm_frames_rejected"] == 0
        assert "fm_error" not in counts
        radio.fault("i2c", "stuck_until_clocked")
        radio.run(3 * SECOND)
        assert radio.command("status")["counts"]["fm_error"] == 2  # once more, then the cure
        assert radio.state() == MUSIC


@pytest.mark.parametrize("seed", range(sized(1, 12)))
def test_a_callback_at_any_line_disturbs_nothing(seed, figures):
    busy_day(seed)
    figures(runs=1)


def test_a_reader_that_polls_in_the_middle_of_a_tune_is_caught():
    bug = """
        from firmware.sources.rds_reader import RdsReader
        poll = RdsReader._poll
        def careless(reader, timer):
            reader._tuner.poll() if reader._tuner.quiet else poll(reader, timer)
        RdsReader._poll = careless
    """
    with pytest.raises(AssertionError):
        busy_day(0, bug)


def test_a_full_ring_is_counted_and_ctrl_c_in_the_callback_is_not_lost():
    bug = """
        import os, time
        from firmware.owner.watch import Watch
        from si4703 import Si4703
        tick, poll = Watch.tick, Si4703.poll
        def blocked(watch, elapsed_ms):
            if "block" in os.listdir(".") and not os.remove("block"):
                time.sleep_ms(3000)
            tick(watch, elapsed_ms)
        def interrupted(tuner):
            if "interrupt" in os.listdir("."):
                raise KeyboardInterrupt
            return poll(tuner)
        Watch.tick, Si4703.poll = blocked, interrupted
    """
    with Rig(bug=bug) as radio:
        (radio.flash / "block").touch()
        radio.run(4 * SECOND)
        assert radio.command("status")["counts"]["rds_overrun"] == pytest.approx(34 - 15, abs=1)
        assert radio.look()["groups_lost"] == 0
        (radio.flash / "interrupt").touch()
        radio.run(SECOND)
        assert b"off duty" in radio.console
