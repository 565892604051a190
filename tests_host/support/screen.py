"""A radio in the hands of someone who has only its screen, its buttons and a terminal."""

import json

from bongsu.simulation.simulator import BOOT_MS
from support.font import columns_of, glyph
from support.radios import Radio, alert

RUNTIMES = ("cpython", "micropython")
SEONGSAN = "5013025900"
ROW_HEIGHT = 13

_BODY = 0x7FF  # a glyph without its descender, for which the last row may have no room


def row_spells(columns, row, text):
    wanted = "".join(chr(column & _BODY) for sign in text for column in glyph(sign))
    return any(
        wanted.rstrip("\0")
        in "".join(chr((column >> row * ROW_HEIGHT + drop ^ invert) & _BODY) for column in columns)
        for drop in (0, 1)
        for invert in (0, _BODY)
    )


class Owned(Radio):
    def columns(self):
        return columns_of(bytes.fromhex(self.look()["pixels"]))

    def shows(self, *texts):
        columns = self.columns()
        return all(any(row_spells(columns, row, text) for row in range(5)) for text in texts)

    def points_at(self, text):
        columns = self.columns()
        rows = [row for row in range(1, 5) if columns[127] >> row * ROW_HEIGHT & 1]
        return any(row_spells(columns, row, text) for row in rows)

    def choose(self, *texts):
        """Go down each list until the cursor is on the text, and press OK."""
        for text in texts:
            for _ in range(60):
                if self.points_at(text):
                    break
                self.press("down")
            assert self.points_at(text), text
            self.press("ok")

    def menu(self, *texts):
        self.press("ok")
        self.choose(*texts)

    def after_saving(self, word="Saved"):
        assert self.shows(word)
        self.run(700)

    def stored(self):
        return json.loads(self.file("settings.json").read_bytes())

    def file(self, name):
        return self.flash / "data" / name

    def faults(self):
        return self.command("status")["faults"]

    def enter(self, typed, wait_ms=600):
        """What a terminal gets back for these keystrokes."""
        self.console.clear()
        self.type(typed if isinstance(typed, bytes) else typed.encode())
        self.run(wait_ms)
        return bytes(self.console)

    def say(self, line, wait_ms=600):
        """The answer to a line, without its echo and the next prompt."""
        return "\n".join(self.enter(line + "\r", wait_ms).decode().split("\r\n")[1:-1])

    def log(self, arguments="1000"):
        self.console.clear()
        count = self.command("log " + arguments)["count"]
        whole = self.console.split(b"\r\n")[:-1]
        lines = [json.loads(line) for line in whole if line[:1] == b"{"]
        records = [line["record"] for line in lines if line["type"] == "log"]
        assert len(records) == count
        return records

    def tells_jeju_from_seoul(self):
        """For a radio in 성산읍: an alarm for 제주, a notice for 제주시 and an icon for 서울."""
        self.reboot()
        self.take_events()
        seen = []
        for serial, region in enumerate(("1100000000", "5011000000", "5000000000")):
            self.start(alert("dmb", "HRW", regions=[region], serial=serial), wait_ms=1500)
            seen.append(self.look()["relay"])
        actions = self.values("alert", "action")
        return (actions, seen) == (["icon", "notice", "alarm"], [False, False, True])


def new_radio(runtime="cpython"):
    radio = Owned(runtime)
    radio.cut_power()
    for path in (radio.flash / "data").iterdir():
        path.unlink()
    (radio.flash / "data").rmdir()
    radio.run(BOOT_MS)
    return radio


def log_file(records):
    lines = [{"version": 1}, *records]
    return "".join(json.dumps(line, ensure_ascii=False) + "\n" for line in lines).encode()


def decision(number, **more):
    return {
        "type": "alert",
        "time": None,
        "bearer": "dmb",
        "event": "HRW",
        "regions": ["5013000000"],
        "issued": f"2026-07-14T{number // 60:02}:{number % 60:02}:00Z",
        "text": f"text {number}.",
        "match": "inside",
        "action": "alarm",
        "reason": "urgent",
        "key": f"dmb:00:{number:08x}",
        "priority": 2,
        "duration_min": 0,
        "test": False,
        **more,
    }
