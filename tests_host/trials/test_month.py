"""Thirty days on duty on MicroPython, without a restart, over three wraps of the ticks.

Each day has its events at the full polling rate. Between them every idle wait of the firmware
is stretched to a second. The quick form has the same events on six "days" of eight minutes.
"""

import json
import random

import pytest

from support.radios import ALARM, FAR_AWAY, ISSUED, MINUTE, SECOND, STANDBY, alert
from trials import LONG, sized
from trials.rig import LEAK, Rig

DAYS, DAY_MS = sized((6, 8 * MINUTE), (30, 1440 * MINUTE))
WRAPS_MS = (3000 + (1 << 30), 3000 + (2 << 30))  # the simulator starts 3 s before a wrap
TEST_DAYS = (0, 3, 7, 14, 26)  # the last gap is too long
OVERDUE_MS = 10 * 1440 * MINUTE
HEAP_SLACK_BYTES = 4000
LOG_BYTES = 2 * (256 + 8) * 1024
EVENTS = {"fm": ("07", "0A", "02"), "dmb": ("EQW", "TSW", "HRW"), "cable": ("EVI", "FRW", "NUW")}


def full_logs():
    """The logs of a radio that has been on duty for years, so that they have to rotate."""
    line = json.dumps({"type": "lost", "count": 1, "time": None}).encode() + b"\n"
    sizes_kb = {"log.old": 256, "log": 250, "faults.old": 8, "faults": 7}
    return {
        f"data/{name}.jsonl": b'{"version": 1}\n' + line * (size * 1024 // len(line))
        for name, size in sizes_kb.items()
    }


class Month:
    def __init__(self, radio):
        self.radio = radio
        self.chance = random.Random(6)
        self.serial = self.alarms = self.fades = 0
        self.tested_at_ms, self.overdue = [], []
        self.heap_bytes, self.flash_bytes, self.writes = [], [], []
        radio.send_carousel()

    def draft(self, bearer, **more):
        self.serial += 1
        issued = ISSUED + self.radio.now_ms // 60_000 * 60 + self.serial * 60
        event, text = self.chance.choice(EVENTS[bearer]), "대피하십시오. " * 4
        return alert(bearer, event, serial=self.serial % 32, issued=issued, text=text, **more)

    def take(self, sirens=0, faults=()):
        """Check everything that has happened since the last call."""
        radio = self.radio
        assert radio.sirens() == sirens, f"missed or repeated at {radio.now_ms} ms"
        assert radio.values("alert", "action").count("alarm") == sirens
        assert set(radio.values("fault", "fault")) - {"test_overdue"} == set(faults)
        assert radio.state() == STANDBY
        assert not radio.records("boot")
        self.overdue += [
            (record["type"], record["t_ms"])
            for record in radio.records("fault", "recovered")
            if record["fault"] == "test_overdue"
        ]
        radio.take_events()
        radio.console.clear()

    def idle_until(self, time_ms):
        self.radio.call("stretch", SECOND)
        self.radio.run_until(time_ms)
        self.radio.call("stretch", 0)
        self.radio.run(5 * SECOND)
        self.take()

    def alarm(self, bearer):
        radio, draft = self.radio, self.draft(bearer)
        radio.start(draft, wait_ms=12 * SECOND)
        assert radio.state() == ALARM, f"missed at {radio.now_ms} ms"
        if self.chance.random() < 0.5:
            radio.acknowledge()
        radio.fade(self.chance.randrange(SECOND, 8 * SECOND))
        radio.send_carousel()
        radio.run(5 * SECOND)
        radio.end(draft, wait_ms=15 * SECOND)
        if bearer == "dmb":
            radio.skip(300 * SECOND)  # the hold
        self.alarms += 1
        self.take(sirens=1)

    def silent(self, draft, action):
        self.radio.start(draft, wait_ms=6 * SECOND)
        assert self.radio.values("alert", "action") == [action]
        self.radio.end(draft, wait_ms=15 * SECOND)
        self.take()

    def fade(self):
        radio = self.radio
        radio.fade(self.chance.randrange(40 * SECOND, 60 * SECOND))
        radio.send_carousel()
        radio.run(5 * SECOND)
        assert radio.faults() <= {"test_overdue"}
        self.fades += 1
        self.take(faults=("fm_signal", "dmb_signal"))

    def use_buttons(self):
        radio = self.radio
        if radio.shows("Press any button"):
            radio.press("up")
        radio.press("power")
        # Under an alarm's headline, an arrow brings back its message or the log.
        radio.press(*("up", "power") if radio.shows("▼ Read") else ("up", "down"), pause_ms=400)
        assert radio.state()[0]
        radio.press("ok", "down", "up", "power", "power", pause_ms=400)  # the menu, and off
        radio.run(12 * SECOND)
        self.take()

    def live(self, day):
        start_ms, end_ms = day * DAY_MS, (day + 1) * DAY_MS
        self.idle_until(start_ms + DAY_MS // 24 + self.chance.randrange(DAY_MS // 4))
        self.alarm(list(EVENTS)[day % 3])
        self.silent(self.draft("dmb", regions=(FAR_AWAY,)), "icon")
        if day in TEST_DAYS:
            self.tested_at_ms.append(self.radio.now_ms)
            self.silent(self.draft("fm", test=True), "test")
        self.fade()
        self.use_buttons()
        for wrap_ms in WRAPS_MS:
            if start_ms < wrap_ms < end_ms:
                self.idle_until(wrap_ms - 12 * SECOND)
                self.alarm("fm")
        self.idle_until(end_ms)
        self.heap_bytes.append(self.radio.call("heap"))
        self.flash_bytes.append(sum(f.stat().st_size for f in self.radio.flash.glob("data/*")))
        self.writes.append(self.radio.look()["flash_writes"])

    def heap_growth_bytes(self):
        """Of the last third over the days before, once every bearer's code has been loaded."""
        split = len(self.heap_bytes) * 2 // 3
        return max(self.heap_bytes[split:]) - max(self.heap_bytes[2:split])


def lived(days, bug=""):
    with Rig("micropython", bug=bug, files=full_logs()) as radio:
        month = Month(radio)
        for day in range(days):
            month.live(day)
    return month


def test_a_month_on_duty(figures):
    month = lived(DAYS)
    daily = [b - a for a, b in zip([0, *month.writes], month.writes, strict=False)]
    figures(
        days=DAYS,
        alarms=month.alarms,
        tests=len(month.tested_at_ms),
        fades=month.fades,
        heap_growth_bytes=month.heap_growth_bytes(),
        heap_spread_bytes=max(month.heap_bytes[2:]) - min(month.heap_bytes[2:]),
        first_day_flash_bytes=month.flash_bytes[0],
        most_flash_bytes=max(month.flash_bytes),
        last_day_flash_bytes=month.flash_bytes[-1],
        file_operations_a_day=sum(daily) // DAYS,
        most_file_operations_a_day=max(daily),
    )
    assert month.heap_growth_bytes() < HEAP_SLACK_BYTES
    assert max(month.flash_bytes) < LOG_BYTES + 16 * 1024
    assert max(daily) < 100
    if LONG:
        assert month.flash_bytes[-1] < month.flash_bytes[0], "the log never rotated"
        expected = [month.tested_at_ms[3] + OVERDUE_MS, month.tested_at_ms[4]]
        assert [kind for kind, _ in month.overdue] == ["fault", "recovered"]
        assert [at for _, at in month.overdue] == pytest.approx(expected, abs=2 * MINUTE)


@pytest.mark.skipif(LONG, reason="the quick form has the controls")
class TestControls:
    def test_a_leak_is_caught(self):
        assert lived(6, LEAK).heap_growth_bytes() > HEAP_SLACK_BYTES

    def test_a_missed_alarm_is_caught(self):
        bug = """
            from firmware.alerts.policy import Policy
            Policy.consider = lambda *arguments: None
        """
        with pytest.raises(AssertionError, match="missed"):
            lived(1, bug)
