"""The radio on duty: what the sources bring goes to its feed link, and what it decides goes out.

Its own tuners hear nothing. So it watches only what a real source delivers, and to its faults
are added those of the sources, which it cannot see.
"""

import time
from collections.abc import Callable

from alertcodec import feedlink
from bongsu.live.bridge.feeds import Feeds
from bongsu.live.bridge.link import read_request
from bongsu.live.bridge.sources import UNIT_COUNTERS
from bongsu.live.listening.shared_console import SharedConsole
from bongsu.live.listening.speaker import Speaker
from bongsu.live.monitoring.mirror import Mirror
from bongsu.live.monitoring.outlets import Outlets
from bongsu.simulation.panel import timeline
from bongsu.simulation.panel.front import STEP_MS, Front
from bongsu.simulation.simulator import Simulator

_BYTES_PER_STEP = feedlink.BAUD_RATE // 10 * STEP_MS // 1000
_DEAF_MS = 30_000
_FIRST_SIGNAL_MS, _SIGNAL_MS = 10_000, 600_000
_DECIDING_MS = 300  # for the firmware to act on the last frame
_SIREN_REST_MS = 2000
_SAVING_MS = 11_000  # the firmware saves a turn of the volume after ten seconds
_OUTLET_NEWS = ("watching", "broker", "cap")


class Watch(Front):
    """`show` gets each record. It ends `linger_s` after the feeds, but not during a siren."""

    def __init__(
        self,
        radio: Simulator,
        feeds: Feeds,
        linger_s: float,
        mirror: Mirror,
        outlets: Outlets,
        speaker: Speaker | None,
        show: Callable[[dict], None],
    ) -> None:
        super().__init__(radio)
        self._feeds, self._linger_s = feeds, linger_s
        self._mirror, self._outlets, self._speaker, self._show = mirror, outlets, speaker, show
        self._console = SharedConsole(radio)
        self._uplink = feedlink.Deframer()
        self._faults: dict[str, str] = {}  # the host's own
        self._start_s = time.monotonic()
        self._link_free_ms = self._quiet_at_ms = 0
        self._watched_at_ms, self._signal_at_ms = radio.now_ms, radio.now_ms + _FIRST_SIGNAL_MS
        # Of the outputs while the board was booting, only the last say anything.
        for event in [each for each in radio.events if each["type"] == "outputs"][:-1]:
            radio.events.remove(event)

    def hello(self) -> dict:
        return {"listening": True}

    def step(self) -> None:
        self._feed()
        events = self._advance()
        self._sound(events)
        records = [_bare(event) for event in events if event["type"] not in ("buzzer", "outputs")]
        text, status = self._console.step(bool(records))
        self._show_console(text)
        self._tell([_bare(event) for event in events if event["type"] != "buzzer"])
        records += self._judge_sources()
        if status:
            status["faults"] |= self._faults
        lines = self._outlets.pass_on(self._mirror.take(records, status))
        self._tell([line for line in lines if line["type"] in _OUTLET_NEWS])
        self._tell(self._requests() + self._signals())
        if self._feeds.have_ended(self._linger_s) and self._radio.now_ms > self._quiet_at_ms:
            self.finished = True

    def state(self) -> dict:
        status, watching = self._feeds.status, self._mirror.watching
        faults = self._mirror.faults | self._faults
        return {
            **super().state(),
            "watching": timeline.bearer_words(watching) if watching else None,
            "faults": [(timeline.fault_words(name), detail) for name, detail in faults.items()],
            "signals": [((name, name), words) for name, words in status.signals.copy().items()],
            "counters": status.counters(),
        }

    def retire(self) -> None:
        """Let the firmware write what it still holds, and give the summary."""
        radio = self._radio
        radio.console.clear()
        counts = radio.command("status")["counts"]
        summary = {
            "read": self._feeds.status.total(UNIT_COUNTERS.values()),
            "rejected": sum(count for name, count in counts.items() if name.endswith("_rejected")),
            "alerts": counts["alerts"],
        }
        self._tell([{"type": "summary", **summary}])
        radio.run(_SAVING_MS)

    def _enter(self, line: bytes) -> None:
        self._console.enter(line)

    def _feed(self) -> None:
        """No more than the line carries, so that a backlog stays where alerts can pass it."""
        radio, data = self._radio, b""
        if self._link_free_ms < radio.now_ms + STEP_MS:
            while len(data) < _BYTES_PER_STEP and (frame := self._feeds.outbox.take()):
                data += feedlink.frame(frame.kind, frame.payload)
        if data:
            self._link_free_ms = radio.feed([data])
            self._stay_until(self._link_free_ms + _DECIDING_MS)

    def _stay_until(self, time_ms: int) -> None:
        self._quiet_at_ms = max(self._quiet_at_ms, time_ms)

    def _sound(self, events: list[dict]) -> None:
        tones = [(each["t_ms"], each["hertz"]) for each in events if each["type"] == "buzzer"]
        if tones:
            self._stay_until(self._radio.now_ms + _SIREN_REST_MS)
        if self._speaker:
            self._speaker.play(tones, self._radio.now_ms)

    def _judge_sources(self) -> list[dict]:
        """A record for each change in the faults that only the host can see."""
        now_ms, before = self._radio.now_ms, self._faults
        self._faults = faults = self._feeds.status.faults()
        if self._mirror.watching or faults:
            self._watched_at_ms = now_ms
        elif now_ms - self._watched_at_ms > _DEAF_MS:
            faults["deaf"] = "no source brings RDS, DARC, FIG 5/2 or a cable stream"
        records = [
            {"type": "fault", "fault": name, "detail": detail}
            for name, detail in faults.items()
            if before.get(name) != detail
        ]
        records += [{"type": "recovered", "fault": name} for name in before if name not in faults]
        for record in records:
            self._add_line(timeline.record_line(record))
        self._tell(records)
        return records

    def _requests(self) -> list[dict]:
        frames = self._uplink.feed(bytes(self._radio.uplink))
        self._radio.uplink.clear()
        return [request for frame in frames if (request := read_request(*frame))]

    def _signals(self) -> list[dict]:
        if self._radio.now_ms < self._signal_at_ms:
            return []
        self._signal_at_ms += _SIGNAL_MS
        signals = self._feeds.status.signals.copy().items()
        return [{"type": "signal", "detail": f"{name}: {words}"} for name, words in signals]

    def _tell(self, records: list[dict]) -> None:
        time_ms = round((time.monotonic() - self._start_s) * 1000)
        for record in records:
            self._show({"type": record["type"], "t_ms": time_ms, **_bare(record)})


def _bare(event: dict) -> dict:
    """Without the board's own time."""
    return {name: event[name] for name in sorted(event) if name != "t_ms"}
