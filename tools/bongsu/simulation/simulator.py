"""Drives the simulated board, which runs in a process of its own under either interpreter."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from bongsu.common.paths import DEVICE_ROOT, PACKAGE, TABLES
from bongsu.simboard.si468x import stand_in_images
from bongsu.simulation.interpreter import interpreter_command

ALERT_STATION_KHZ = 97_300
ENSEMBLE_KHZ = 207_008  # channel 12B
BOOT_MS = 2000

_START = """
import json, sys
sys.path[:0] = json.loads(sys.stdin.readline())
sys.path.append(json.loads(sys.stdin.readline()))
from bongsu.simboard.server import main
main()
"""


class SimulatorError(RuntimeError):
    pass


class Simulator:
    """A radio with 97.3 MHz on the air, at the moment of power-on. Time passes only in `run`.

    `events` collects, each with its `t_ms`, the firmware's records and what the probes see:
    "outputs" and "buzzer". `console` and `uplink` collect what the board has sent.

    settings  is written to flash as settings.json, and `files` as they are, by path
    dab       fits an Si468x, with these arguments for its model, and puts 12B on the air
    root      holds boot.py, main.py, firmware/ and lib/ to run instead of this package's
    tape      records what the firmware reads, for the benchmarks (CPython only)
    flash     is a folder to use as the board's flash, and to leave behind
    pace      makes the firmware's work take time; the arguments of simboard.pace (CPython only)
    """

    def __init__(
        self,
        runtime: str = "cpython",
        settings: Mapping[str, Any] | None = None,
        *,
        files: Mapping[str, bytes] | None = None,
        screen: bool = True,
        dab: Mapping[str, Any] | None = None,
        root: Path = DEVICE_ROOT,
        tape: bool = False,
        flash: Path | None = None,
        pace: Mapping[str, Any] | None = None,
    ) -> None:
        command = [*interpreter_command(runtime), "-c", _START]
        self._folder = None if flash else tempfile.TemporaryDirectory(prefix="bongsu-")
        self.flash = Path(self._folder.name if self._folder else str(flash))
        self._fill_flash(settings, files or {}, dab is not None)
        self.now_ms = 0
        self.events: list[dict] = []
        self.console = bytearray()
        self.uplink = bytearray()
        self._process = subprocess.Popen(
            command,
            cwd=self.flash,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # a Ctrl-C is not for the board, which ends with its input
        )
        self._write([root.as_posix(), (root / "lib").as_posix()])
        self._write(PACKAGE.parent.as_posix())
        self.call(root.as_posix(), {"screen": screen, "dab": dab, "tape": tape, "pace": pace})
        self.station(ALERT_STATION_KHZ)
        if dab is not None:
            self.ensemble(ENSEMBLE_KHZ)

    def __enter__(self) -> "Simulator":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        if self._folder:
            self._folder.cleanup()

    def run(self, duration_ms: int) -> None:
        self.run_until(self.now_ms + duration_ms)

    def run_until(self, time_ms: int) -> None:
        self.call("run_until", time_ms)

    def take_events(self) -> list[dict]:
        events, self.events = self.events, []
        return events

    def look(self) -> dict:
        """Outputs, LEDs, buzzer, pixels (hex), the models' complaints and their counters."""
        return self.call("look")

    def station(self, khz: int, rssi: int = 50) -> None:
        """Put an FM station on the air, or change its strength; 0 is a fade."""
        self.call("station", khz, rssi)

    def rds(
        self, groups: Iterable[bytes], khz: int = ALERT_STATION_KHZ, loop: bool = False
    ) -> None:
        """Queue 9-byte groups; with `loop`, set what repeats whenever the queue is empty."""
        self.call("rds", khz, b"".join(groups).hex(), loop)

    def ensemble(self, khz: int, rssi: int = 40, lists_ews: bool = True) -> None:
        self.call("ensemble", khz, rssi, lists_ews)

    def fibs(self, fibs: Iterable[bytes], khz: int = ENSEMBLE_KHZ, loop: bool = False) -> None:
        """As `rds`, for the Si468x."""
        self.call("fibs", khz, b"".join(fibs).hex(), loop)

    def feed(self, frames: Iterable[bytes], spacing_us: int = 0) -> int:
        """Send frames down the feed link. Returns the time at which the last has arrived."""
        start_us = self.now_ms * 1000
        return self.feed_at([(start_us + n * spacing_us, data) for n, data in enumerate(frames)])

    def feed_at(self, frames: Sequence[tuple[int, bytes]]) -> int:
        """As `feed`, each frame with its time in microseconds."""
        return self.call("feed", [(at_us, data.hex()) for at_us, data in frames])

    def feed_loop(self, frames: Iterable[bytes], period_ms: int = 500) -> None:
        """Repeat these frames whenever the link is free; no frames stop it."""
        self.call("feed_loop", b"".join(frames).hex(), period_ms)

    def button(self, name: str, down: bool) -> None:
        """The names are power, down, up and ok."""
        self.call("button", name, down)

    def press(self, *names: str, hold_ms: int = 100, pause_ms: int = 150) -> None:
        for name in names:
            self.button(name, True)
            self.run(hold_ms)
            self.button(name, False)
            self.run(pause_ms)

    def type(self, data: bytes) -> None:
        """Send bytes to the console. Ctrl-C is `interrupt`."""
        self.call("type", data.hex())

    def command(self, line: str, limit_ms: int = 120_000) -> dict:
        """Run a console command in JSON mode, and return its reply."""
        self.type(b"json on\n")
        self._await_reply("json", limit_ms)
        self.type(line.encode() + b"\n")
        return self._await_reply(line.split()[0], limit_ms)

    def fault(self, part: str, kind: str | None) -> None:
        """Break a part, or mend it with None.

        fm, dab: no_answer, all_ones, all_zeros, never_ready, reset; dab also fatal
        screen: no_answer, reset    i2c: stuck, stuck_until_clocked    flash: full, read_only
        """
        self.call("fault", part, kind)

    def cut_power(self, off_ms: int = 100) -> None:
        """The board boots again after `off_ms`."""
        self.call("cut_power", off_ms)

    def interrupt(self) -> None:
        self.call("interrupt")

    def call(self, *request: Any) -> Any:
        assert self._process.stdout
        self._write(request)
        line = self._process.stdout.readline()
        if not line.startswith(b"{"):
            self._process.kill()
            rest = self._process.stdout.read()
            raise SimulatorError(
                "the simulator stopped: " + (line + rest).decode(errors="replace")
            )
        answer = json.loads(line)
        self.now_ms = answer["ms"]
        for event in answer["events"]:
            if event["type"] in ("console", "uplink"):
                getattr(self, event["type"]).extend(bytes.fromhex(event["data"]))
            else:
                self.events.append(event)
        if isinstance(answer["result"], dict) and "error" in answer["result"]:
            raise SimulatorError(answer["result"]["error"])
        return answer["result"]

    def _write(self, value: object) -> None:
        assert self._process.stdin
        self._process.stdin.write(json.dumps(value, ensure_ascii=False).encode() + b"\n")
        self._process.stdin.flush()

    def _await_reply(self, command: str, limit_ms: int) -> dict:
        start = len(self.console)
        for _ in range(limit_ms // 50):
            self.run(50)
            for line in self.console[start:].split(b"\r\n")[:-1]:
                if line.startswith(b"{") and json.loads(line).get("command") == command:
                    return json.loads(line)
        raise SimulatorError(f"no reply to {command}: {bytes(self.console[start:])!r}")

    def _fill_flash(
        self, settings: Mapping[str, Any] | None, files: Mapping[str, bytes], dab: bool
    ) -> None:
        shutil.copytree(TABLES, self.flash / "lib" / "tables", dirs_exist_ok=True)
        content = dict(zip(("dab/patch.bin", "dab/image.bin"), stand_in_images(), strict=True))
        content = content if dab else {}
        if settings is not None:
            content["data/settings.json"] = json.dumps({"version": 1, **settings}).encode()
        for name, data in {**content, **files}.items():
            (self.flash / name).parent.mkdir(parents=True, exist_ok=True)
            (self.flash / name).write_bytes(data)
