"""The four buttons, and the everyday radio."""

import pytest

from support.radios import ALARM, LISTENING, MUSIC, SECOND, STANDBY, alert
from support.screen import Owned

BUTTONS = ("power", "down", "up", "ok")


def test_a_bouncing_contact_is_one_press_and_a_spike_is_none():
    with Owned(**LISTENING) as radio:
        for phase_ms in range(6):
            radio.press(*["up"] * 4, hold_ms=2, pause_ms=1)
            radio.press("up", hold_ms=120 + 5 * phase_ms, pause_ms=1)
            radio.press(*["up"] * 4, hold_ms=1, pause_ms=2)
            radio.run(200)
            radio.press("down", hold_ms=10, pause_ms=200)
        assert radio.look()["volume"] == 3 + 6


def test_power_and_volume_are_saved_once_the_owner_has_stopped():
    with Owned() as radio:
        radio.press("up")
        assert radio.state() == STANDBY
        radio.press("power", *["up"] * 12)
        assert radio.state() == (True, "fm:97.3", 15, False)
        radio.press(*["down"] * 17, "up")
        assert "volume" not in radio.stored()
        radio.run(11 * SECOND)
        radio.reboot()
        assert radio.state() == (True, "fm:97.3", 1, False)


def test_a_long_arrow_seeks_and_leaves_the_volume_alone():
    with Owned(**LISTENING) as radio:
        radio.press("up", hold_ms=2 * SECOND, pause_ms=5 * SECOND)
        assert radio.state() == (True, "fm:97.3", 3, False)
        radio.press("down", hold_ms=SECOND, pause_ms=5 * SECOND)
        assert radio.state() == MUSIC


def test_presets_are_stored_played_stepped_through_and_forgotten():
    with Owned(**LISTENING, presets=["fm:97.3"]) as radio:
        radio.menu("Radio", "+ Store FM 89.1")
        radio.after_saving()
        assert radio.stored()["presets"] == ["fm:97.3", "fm:89.1"]
        radio.choose("Radio", "FM 97.3")
        radio.press("power")
        assert radio.look()["source"] == "fm:97.3"
        radio.press("ok", hold_ms=SECOND)
        assert radio.state() == MUSIC
        radio.menu("Radio", "- Forget FM 89.1")
        assert radio.stored()["presets"] == ["fm:97.3"]


def test_a_held_arrow_repeats_in_a_menu():
    with Owned() as radio:
        radio.menu("Settings", "Quiet from")
        radio.press("down", hold_ms=2 * SECOND)
        radio.press("ok")
        assert 11 <= radio.stored()["quiet_from"] <= 13  # from 0.6 s on, one in 120 ms


@pytest.mark.parametrize("button", ["ok", "power"])
def test_ok_or_power_acknowledges_and_does_nothing_else(button):
    with Owned(**LISTENING) as radio:
        radio.start(alert("dmb"))
        assert radio.state() == ALARM
        radio.press(button, hold_ms=SECOND, pause_ms=SECOND)
        assert radio.state() == MUSIC
        assert radio.look()["hertz"] == 0
        assert radio.shows("Read the log")


@pytest.mark.parametrize("stuck", BUTTONS)
def test_a_stuck_button_acknowledges_nothing_and_blocks_no_other(stuck):
    with Owned() as radio:
        radio.button(stuck, True)
        radio.reboot()
        radio.start(alert("dmb"), wait_ms=5 * SECOND)
        assert radio.state() == ALARM
        radio.press("power" if stuck == "ok" else "ok")
        assert not radio.look()["relay"]


def test_tapping_through_a_menu_does_not_acknowledge_an_alarm_unseen():
    with Owned() as radio:
        radio.press("ok", "down", "down")
        radio.start(alert("dmb"), wait_ms=0)
        while not radio.records("alert"):
            radio.press("down")
        radio.press("down", "ok")
        radio.run(SECOND)
        assert radio.state() == ALARM and not radio.records("hushed")
        radio.run(SECOND)
        radio.press("ok")
        assert not radio.look()["relay"]
