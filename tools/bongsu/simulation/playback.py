"""Plays captures side by side to a simulated radio, and reports what it does."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from alertcodec import feedlink
from bongsu.common.errors import UserError
from bongsu.common.units import GROUP_US, LINK_KINDS
from bongsu.formats.captures import Capture
from bongsu.simulation.simulator import ALERT_STATION_KHZ, BOOT_MS, Simulator

_WINDOW_US = 4_000_000
_BUZZER_PAUSE_MS = 2000  # longer than any rest within a pattern
_SETTLE_MS = 1000
_NO_SIGNAL = ("fm_signal", "dmb_signal")
_DEAD_AIR = bytes(8) + b"\xff"  # a group's time in which no block comes
_OUTPUTS = ("power", "source", "volume", "relay", "test_led")
_REJECTED = (
    "rds_rejected",
    "fm_frames_rejected",
    "fibs_rejected",
    "dmb_messages_rejected",
    "cable_rejected",
    "link_rejected",
)


class Timeline:
    """Boots the radio, and from then on hands out its events with times from that moment."""

    def __init__(self, radio: Simulator, boot_ms: int = BOOT_MS) -> None:
        self._radio = radio
        radio.run(boot_ms)
        self.start_ms = radio.now_ms
        self._buzzed_at_ms = -_BUZZER_PAUSE_MS
        self._holds_end_ms: dict[str, int] = {}
        state = radio.look()
        outputs = {"type": "outputs", "t_ms": 0, **{name: state[name] for name in _OUTPUTS}}
        early = [event for event in radio.events if event["type"] in ("fault", "location")]
        radio.events = [outputs, *early]

    def take(self) -> Iterator[dict]:
        for event in self._radio.take_events():
            time_ms = max(0, event.pop("t_ms") - self.start_ms)
            if event["type"] == "end":
                self._holds_end_ms[event["key"]] = time_ms + event.get("hold_ms", 0)
                self._holds_end_ms = {
                    key: end_ms for key, end_ms in self._holds_end_ms.items() if end_ms > time_ms
                }
            if event["type"] == "buzzer":
                begins = event.pop("hertz") and time_ms - self._buzzed_at_ms >= _BUZZER_PAUSE_MS
                self._buzzed_at_ms = time_ms
                if not begins:
                    continue
            yield {"type": event.pop("type"), "t_ms": time_ms, **dict(sorted(event.items()))}

    def finish_holds(self) -> Iterator[dict]:
        """Run on until no alarm is held. That the air is now empty is no fault of the radio's."""
        while self._holds_end_ms:
            end_ms, self._holds_end_ms = max(self._holds_end_ms.values()), {}
            self._radio.run_until(max(self._radio.now_ms, self.start_ms + end_ms + _SETTLE_MS))
            yield from (event for event in self.take() if event.get("fault") not in _NO_SIGNAL)


def play(
    radio: Simulator,
    captures: Sequence[Capture],
    *,
    station_khz: int = ALERT_STATION_KHZ,
    transmitter: tuple[int, int] | None = None,
    run_on_ms: int = 1000,
    on_progress: Callable[[], None] = lambda: None,
    on_unit: Callable[[Capture, int, str, bytes], None] = lambda *_: None,
) -> Iterator[dict]:
    """The events, and last the summary. Memory does not grow with the captures' length."""
    logs = [capture for capture in captures if "rds" in capture.kinds]
    if len(logs) > 2:
        raise UserError(f"{logs[2].name}: a radio takes two RDS logs, by its tuner and its link")
    radio.station(station_khz)
    greeting = [feedlink.frame(feedlink.TRANSMITTER, bytes(transmitter))] if transmitter else []
    radio.run(BOOT_MS // 2)
    radio.feed(greeting)
    timeline = Timeline(radio, BOOT_MS // 2)
    start_us = timeline.start_ms * 1000
    read: Counter[str] = Counter()
    end_ms = timeline.start_ms
    queued_us = 0  # until when the station has groups to send

    units = heapq.merge(*map(_tagged, captures), key=lambda tagged: tagged[0])
    for window, batch in groupby(units, key=lambda tagged: tagged[0] // _WINDOW_US):
        # Each window is queued while the one before is still playing, so that no gap opens.
        radio.run_until(timeline.start_ms + window * _WINDOW_US // 1000 - 200)
        yield from timeline.take()
        groups, frames = [], [(start_us + window * _WINDOW_US, frame) for frame in greeting]
        queued_us = max(queued_us, radio.now_ms * 1000 - start_us)
        for time_us, capture, kind, unit in batch:
            read[kind] += 1
            on_unit(capture, time_us, kind, unit)
            if kind == "rds" and capture is logs[0]:
                gap = max(0, time_us - queued_us) // GROUP_US  # a multiplex may fade
                groups += [_DEAD_AIR] * gap + [unit]
                queued_us += (gap + 1) * GROUP_US
                end_ms = max(end_ms, (start_us + queued_us) // 1000)
            else:
                frames.append((start_us + time_us, feedlink.frame(LINK_KINDS[kind], unit)))
        radio.rds(groups, station_khz)
        end_ms = max(end_ms, radio.feed_at(frames))
        on_progress()
    end_ms = max([end_ms, *((start_us + capture.end_us) // 1000 for capture in captures)])
    radio.run_until(end_ms + run_on_ms)
    yield from timeline.take()
    yield from timeline.finish_holds()
    yield _summary(radio, radio.now_ms - timeline.start_ms, read, captures)


def _tagged(capture: Capture) -> Iterator[tuple[int, Capture, str, bytes]]:
    return ((time_us, capture, kind, unit) for time_us, kind, unit in capture.tagged())


def _summary(radio: Simulator, time_ms: int, read: Counter, captures: Sequence[Capture]) -> dict:
    counts = radio.command("status")["counts"]
    details = {name: counts[name] for name in _REJECTED}
    # Without sync, the tuner does not even show a damaged group.
    details["rds_rejected"] += max(0, read["rds"] - counts["rds_groups"])
    details["input_skipped"] = sum(capture.skipped for capture in captures)
    return {
        "type": "summary",
        "t_ms": time_ms,
        "read": read.total(),
        "rejected": sum(details.values()),
        "alerts": counts["alerts"],
        "rds_groups": read["rds"],
        "fm_pieces": read["fm_bytes"],
        "fibs": read["fib"],
        "cable_packets": read["cable"],
        **details,
    }
