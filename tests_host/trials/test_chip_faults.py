"""Each fault of each chip and of the I2C bus, in standby, while tuning and during an alarm.

"On watch again" is taken literally: an alert goes on the air at the moment that the fault ends,
and the time runs until it sounds.
"""

import random

import pytest

from support.radios import ALARM, LISTENING, SECOND, STANDBY, alert
from trials import LONG, sized
from trials.rig import Rig

CHIP_FAULTS = ("no_answer", "all_ones", "all_zeros", "never_ready", "reset")
FAULTS = [
    *(("fm", kind) for kind in CHIP_FAULTS),
    *(("dab", kind) for kind in (*CHIP_FAULTS, "fatal")),
    ("i2c", "stuck"),
    ("i2c", "stuck_until_clocked"),
    ("screen", "no_answer"),
    ("screen", "reset"),
]
PASSING = ("reset", "stuck_until_clocked")  # these end without anyone mending them
LENGTHS_MS = (30, 300, 3000, 12_000, 45_000)
SHOWS_AS = {"fm": "fm_tuner", "i2c": "fm_tuner", "dab": "dab_tuner", "screen": "screen"}
POWER_UP_NOISE = b"\x5a" * 16
OTHER_ENSEMBLE_KHZ = 183_008  # 8B


def radio_in(phase, part, chance, bug):
    settings = {"dab": {}, "dab_channels": ["12B"]} if part == "dab" else {}
    if phase == "tuning":
        settings.update(LISTENING, source="dab:8B:E001" if part == "dab" else "fm:89.1")
    radio = Rig(bug=bug, **settings)
    if part == "dab":
        radio.ensemble(OTHER_ENSEMBLE_KHZ)
        radio.on_ensemble()
    radio.run(2 * SECOND + chance.randrange(2 * SECOND))
    return radio


def enter(radio, phase, part, chance):
    if phase == "alarm":
        radio.on_air(alert("dmb", "FLW") if part == "dab" else alert("fm", "02"))
        assert radio.wait_for(lambda: radio.state() == ALARM, 5 * SECOND) is not None
        radio.run(chance.randrange(2 * SECOND))
    elif phase == "tuning":
        # Switching off sends the tuner back to its alert station.
        assert radio.state()[0]
        radio.press("power", pause_ms=0)
        assert radio.wait_for(lambda: not radio.state()[0], SECOND, 5) is not None
        radio.run(chance.randrange(20, 60))


def suffer(part, kind, phase, length_ms, seed, bug=""):
    """Returns how long after the fault's end an alert sounded."""
    chance = random.Random(f"{part} {kind} {phase} {length_ms} {seed}")
    with radio_in(phase, part, chance, bug) as radio:
        enter(radio, phase, part, chance)
        assert radio.faults() == set()
        radio.take_events()
        radio.fault(part, kind)
        if kind not in PASSING:
            radio.run(length_ms + chance.randrange(length_ms // 4))
            if length_ms > 40 * SECOND:
                assert radio.faults() & {SHOWS_AS[part], "fm_signal"}, "deaf, and not saying so"
            radio.fault(part, None)
        if phase == "alarm":
            assert all(relay for *_, relay in radio.states()), "the alarm was dropped"

        event = "TSW" if part == "dab" else "0A"
        radio.on_air(alert("dmb" if part == "dab" else "fm", event, serial=1))
        delay_ms = radio.wait_for_alarm(event, 10 * SECOND)
        assert delay_ms is not None, "not on watch again"
        radio.run(9 * SECOND)
        assert radio.state() == ALARM
        assert radio.faults() == set()
        pixels = bytes.fromhex(radio.look()["pixels"])
        assert any(pixels) and POWER_UP_NOISE not in pixels
        radio.acknowledge()
        assert radio.state()[::3] == STANDBY[::3]
        assert not radio.records("boot")
    return delay_ms


@pytest.mark.parametrize("phase", ["standby", "tuning", "alarm"])
@pytest.mark.parametrize(("part", "kind"), FAULTS)
def test_on_watch_again_within_ten_seconds(part, kind, phase, figures):
    lengths_ms = LENGTHS_MS if LONG else [random.Random(part + kind + phase).choice(LENGTHS_MS)]
    for length_ms in lengths_ms:
        for seed in range(sized(1, 2)):
            delay_ms = suffer(part, kind, phase, length_ms, seed)
            figures(runs=1, **{f"most_ms_to_alarm_after_{part}_fault": delay_ms})


def test_a_driver_that_never_resets_its_chip_is_caught():
    bug = """
        from si4703 import Si4703
        start = Si4703.start
        async def start_once(tuner):
            Si4703.start = nothing
            await start(tuner)
        async def nothing(tuner):
            pass
        Si4703.start = start_once
    """
    with pytest.raises(AssertionError, match="not on watch again"):
        suffer("fm", "reset", "standby", 0, 0, bug)
