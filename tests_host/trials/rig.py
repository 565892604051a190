"""A simulated radio for trials, whose firmware can have a bug planted in it."""

import shutil
import tempfile
import textwrap
from pathlib import Path

from bongsu.formats.encoders import dmb
from bongsu.formats.encoders.draft import cycle_fibs, start_units
from support import ROOT
from support.radios import Radio

HEALTH = ("boot", "fault", "recovered")
LEAK = """
    from firmware import journal
    kept = []
    journal.observers.append(lambda record: kept.append(record))
"""


class Rig(Radio):
    """`bug` is code that runs before main.py at every boot, in a copy of the tree."""

    def __init__(self, runtime="cpython", *, bug="", **options):
        self._tree = tempfile.TemporaryDirectory(prefix="bongsu-")
        self._taken = []
        super().__init__(runtime, root=self._plant(bug) if bug else ROOT, **options)

    def close(self):
        super().close()
        self._tree.cleanup()

    def skip(self, duration_ms):
        """A trial thins out only what its method says that it does."""
        self.run(duration_ms)

    def take_events(self):
        self._taken += self.records(*HEALTH)
        return super().take_events()

    def faults(self):
        """The faults that the radio shows now."""
        shown = {}
        for record in self._taken + self.records(*HEALTH):
            if record["type"] == "boot":  # a damaged file is found just before this record
                shown = {name: at_ms for name, at_ms in shown.items() if at_ms == record["t_ms"]}
            elif record["type"] == "fault":
                shown[record["fault"]] = record["t_ms"]
            else:
                del shown[record["fault"]]
        return set(shown)

    def on_ensemble(self, draft=None):
        """Repeat a DMB alert, or else padding, on the Si468x's own air."""
        fibs = cycle_fibs(draft) if draft else [dmb.padding_fib()]
        self.fibs(fibs + dmb.ensemble_fibs(time=0) * 15, loop=True)

    def on_air(self, draft):
        """FM by the Si4703, DMB by the Si468x, cable by the feed link."""
        if draft.bearer == "dmb":
            self.on_ensemble(draft)
        elif draft.bearer == "fm":
            self.rds(start_units(draft, repeats=2), loop=True)
        else:
            self.start(draft, wait_ms=0)

    def wait_for(self, condition, limit_ms, step_ms=100):
        """How long it took to come true, or None."""
        start_ms = self.now_ms
        while not condition():
            if self.now_ms - start_ms >= limit_ms:
                return None
            self.run(step_ms)
        return self.now_ms - start_ms

    def wait_for_alarm(self, event, limit_ms):
        """Until the event has been judged an alarm, and the buzzer has sounded after that."""

        def sounded():
            began = [
                record["t_ms"]
                for record in self.records("alert", "update")
                if (record["event"], record["action"]) == (event, "alarm")
            ]
            tones = self.values("buzzer", "t_ms", "hertz")
            return began and any(hertz and time_ms >= began[0] for time_ms, hertz in tones)

        return self.wait_for(sounded, limit_ms)

    def _plant(self, bug):
        root = Path(self._tree.name)
        for folder in "firmware", "lib":
            shutil.copytree(ROOT / folder, root / folder, ignore=lambda *_: ["tables"])
        shutil.copy(ROOT / "boot.py", root)
        planting = f"exec({textwrap.dedent(bug)!r}, {{}})\n"
        (root / "main.py").write_text(planting + (ROOT / "main.py").read_text("utf-8"), "utf-8")
        return root
