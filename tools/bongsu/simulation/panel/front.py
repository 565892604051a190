"""A simulated radio as the page sees it: face, buttons, console and timeline. It knows no HTTP."""

import codecs
import time
import unicodedata
from collections import deque
from collections.abc import Callable

from bongsu.simboard.board import BUTTONS
from bongsu.simulation.panel import timeline
from bongsu.simulation.panel.requests import Refusal, choice, field
from bongsu.simulation.simulator import Simulator

STEP_MS = 25

_SHOWN = (
    "power",
    "source",
    "volume",
    "relay",
    "alert_led",
    "test_led",
    "status_led",
    "hertz",
    "pixels",
    "contrast",
)
_EDGE_MS = 100  # a tap on glass is shorter than the firmware's debouncing
_LONGEST_HOLD_MS = 5000  # that is made up for, when its press came late
_LINE_MS = 200
_LONGEST_LINE_BYTES = 250  # the board's input ring holds 260
_MOST_WAITING = 32


class Backlog:
    """The newest items. Each reader keeps its own place, so a slow one holds nothing up."""

    def __init__(self, capacity: int) -> None:
        self._items: deque = deque(maxlen=capacity)
        self.count = 0

    def append(self, item: object) -> None:
        self._items.append(item)
        self.count += 1

    def since(self, count: int) -> list:
        return list(self._items)[count - self.count :] if count < self.count else []


class Front:
    """Input reaches the board no faster than a person could give it."""

    def __init__(self, radio: Simulator) -> None:
        self._radio = radio
        self.backlogs = {"timeline": Backlog(200), "console": Backlog(1000), "tones": Backlog(16)}
        self.finished = False
        self._decode = codecs.getincrementaldecoder("utf-8")("replace").decode
        self._edges: deque[tuple[str, bool, int]] = deque()  # button, down, how long it was held
        self._lines: deque[bytes] = deque()
        self._edge_due_ms = self._line_due_ms = 0
        self._held: set[str] = set()
        self._pressed_at_ms = dict.fromkeys(BUTTONS, 0)
        self._actions: dict[str, Callable[[dict], None]] = {
            "button": self._button,
            "type": self._type,
        }

    def hello(self) -> dict:
        """What a page is told once."""
        return {}

    def perform(self, request: dict) -> None:
        """Raises Refusal."""
        self._actions[choice(request, "do", self._actions)](request)

    def step(self) -> None:
        raise NotImplementedError

    def state(self) -> dict:
        seen = self._radio.look()
        return {name: seen[name] for name in _SHOWN}

    def _advance(self) -> list[dict]:
        """Run the board for a step, and return its events."""
        radio = self._radio
        self._pass_edge()
        if self._lines and radio.now_ms >= self._line_due_ms:
            self._line_due_ms = radio.now_ms + _LINE_MS
            self._enter(self._lines.popleft())
        radio.run_until((radio.now_ms // STEP_MS + 1) * STEP_MS)
        events = radio.take_events()
        for event in events:
            if event["type"] == "buzzer":
                self.backlogs["tones"].append((event["t_ms"], event["hertz"]))
            elif event["type"] != "outputs":
                self._add_line(timeline.record_line(event))
        return events

    def _pass_edge(self) -> None:
        """A press that reached the board late is released late too, or a hold would be a tap."""
        now_ms = self._radio.now_ms
        if self._edges and now_ms >= self._edge_due_ms:
            name, down, held_ms = self._edges[0]
            if down:
                self._pressed_at_ms[name] = now_ms
            elif now_ms < self._pressed_at_ms[name] + held_ms:
                return
            self._edges.popleft()
            self._edge_due_ms = now_ms + _EDGE_MS
            self._radio.button(name, down)

    def _enter(self, line: bytes) -> None:
        self._radio.type(line)

    def _show_console(self, data: bytes) -> None:
        if data:
            self.backlogs["console"].append(self._decode(data))

    def _add_line(self, line: dict) -> None:
        self.backlogs["timeline"].append({**line, "time": time.time()})

    def _button(self, request: dict) -> None:
        name, down = choice(request, "name", BUTTONS), field(request, "down", bool)
        held_ms = min(field(request, "held_ms", int, 0), _LONGEST_HOLD_MS)
        if down != (name in self._held):
            if down:  # a release always gets through
                _check_room(self._edges)
            self._held ^= {name}
            self._edges.append((name, down, held_ms))

    def _type(self, request: dict) -> None:
        line = unicodedata.normalize("NFC", field(request, "line", str))
        data = line.encode(errors="replace")
        if len(data) > _LONGEST_LINE_BYTES or any(byte < 0x20 for byte in data):
            raise Refusal(
                f"명령은 제어 문자 없이 {_LONGEST_LINE_BYTES}바이트 이하여야 합니다.",
                f"A command is one line of at most {_LONGEST_LINE_BYTES} bytes.",
            )
        _check_room(self._lines)
        self._lines.append(data + b"\r")


def _check_room(waiting: deque) -> None:
    if len(waiting) >= _MOST_WAITING:
        raise Refusal("입력이 너무 빠릅니다.", "That is more input than the radio can take.")
