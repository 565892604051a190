"""The simulated radio and everything that the page can do to it. It knows nothing of HTTP."""

import codecs
import time
import unicodedata
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from alertcodec.fm.frame import Profile
from bongsu.encoders.draft import FmDetails
from bongsu.encoders.fm import PROFILE_CHOICES
from bongsu.panel import desk, timeline
from bongsu.panel.air import SIGNALS, Air
from bongsu.panel.recording import Recording
from bongsu.panel.requests import Refusal, Words, choice, field
from bongsu.settings import DEFAULTS, alert_stations_khz
from bongsu.simboard.board import BUTTONS
from bongsu.simulator import Simulator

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
_CHIPS = {"fm": "Si4703", "dab": "Si468x", "screen": "SSD1306"}
_SIGNAL_NAMES = {"fm": ("FM", "FM"), "dmb": ("T-DMB", "T-DMB"), "cable": ("케이블", "Cable")}
_DMB_END = (
    "T-DMB에는 종료 메시지가 없어, 패딩 5초 또는 다른 메시지 120초 뒤에 끝납니다.",
    "T-DMB has no end message: the radio waits for 5 s of padding, or 120 s of other messages.",
)
_EDGE_MS = 100  # a tap on glass is shorter than the firmware's debouncing
_LINE_MS = 200
_LONGEST_LINE_BYTES = 250  # the board's input ring holds 260
_MOST_WAITING = 32
_FOREVER_MS = 1 << 29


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


class _Paced:
    """Input for the board, handed over no faster than a person could give it."""

    def __init__(self, gap_ms: int) -> None:
        self.waiting: deque = deque()
        self._gap_ms, self._due_ms = gap_ms, 0

    def check_room(self) -> None:
        if len(self.waiting) >= _MOST_WAITING:
            raise Refusal("입력이 너무 빠릅니다.", "That is more input than the radio can take.")

    def take(self, now_ms: int) -> Any:
        if not self.waiting or now_ms < self._due_ms:
            return None
        self._due_ms = now_ms + self._gap_ms
        return self.waiting.popleft()


class Rig:
    """`radio` has an Si468x, and was made with these `settings`."""

    def __init__(self, radio: Simulator, settings: Mapping[str, Any]) -> None:
        self._radio = radio
        self.settings = settings = DEFAULTS | dict(settings)
        self._fm = FmDetails(Profile(**{name: settings[f"fm_{name}"] for name in PROFILE_CHOICES}))
        self._air = Air(radio, alert_stations_khz(settings), self._fm)
        self.backlogs = {"timeline": Backlog(200), "console": Backlog(1000), "tones": Backlog(16)}
        self._decode = codecs.getincrementaldecoder("utf-8")("replace").decode
        self._edges, self._lines = _Paced(_EDGE_MS), _Paced(_LINE_MS)
        self._held: set[str] = set()
        self._unplugged: set[str] = set()
        self._powered = True
        self._actions: dict[str, Callable[[dict], None]] = {
            "button": self._button,
            "type": self._type,
            "send": self._send,
            "end": self._end,
            "stop": self._stop,
            "fade": self._fade,
            "unplug": self._unplug,
            "cut": self._cut,
        }

    def perform(self, request: dict) -> None:
        """Raises Refusal."""
        self._actions[choice(request, "do", self._actions)](request)

    def play(self, recording: Recording) -> None:
        self._air.play(recording)
        self._note(("캡처 재생", "Playing a capture"), (recording.name, recording.name))

    def step(self) -> None:
        radio, playing = self._radio, self._air.recording
        if edge := self._edges.take(radio.now_ms):
            radio.button(*edge)
        if line := self._lines.take(radio.now_ms):
            radio.type(line)
        self._air.transmit(STEP_MS, self._powered)
        if playing and not self._air.recording:
            self._note(("캡처 재생 끝", "The capture is over"))
        radio.run_until((radio.now_ms // STEP_MS + 1) * STEP_MS)
        for event in radio.take_events():
            if event["type"] == "buzzer":
                self.backlogs["tones"].append((event["t_ms"], event["hertz"]))
            elif event["type"] != "outputs":
                self._add_line(timeline.record_line(event))
        if radio.console:
            self.backlogs["console"].append(self._decode(bytes(radio.console)))
        radio.console.clear()
        radio.uplink.clear()

    def state(self) -> dict:
        seen, recording = self._radio.look(), self._air.recording
        return {
            **{name: seen[name] for name in _SHOWN},
            "cut": not self._powered,
            "faded": sorted(self._air.faded),
            "unplugged": sorted(self._unplugged),
            "alerts": [
                {"number": alert.number, "ending": alert.ending, "words": timeline.describe(alert)}
                for alert in self._air.alerts
            ],
            "capture": recording
            and {
                "name": recording.name,
                "played_s": recording.played_us // 1_000_000,
                "length_s": recording.length_us // 1_000_000 + 1,
            },
        }

    def _button(self, request: dict) -> None:
        name, down = choice(request, "name", BUTTONS), field(request, "down", bool)
        if down != (name in self._held):
            if down:  # a release always gets through
                self._edges.check_room()
            self._held ^= {name}
            self._edges.waiting.append((name, down))

    def _type(self, request: dict) -> None:
        line = unicodedata.normalize("NFC", field(request, "line", str))
        data = line.encode(errors="replace")
        if len(data) > _LONGEST_LINE_BYTES or any(byte < 0x20 for byte in data):
            raise Refusal(
                f"명령은 제어 문자 없이 {_LONGEST_LINE_BYTES}바이트 이하여야 합니다.",
                f"A command is one line of at most {_LONGEST_LINE_BYTES} bytes.",
            )
        if not self._powered:
            raise Refusal("수신기의 전원이 끊겨 있습니다.", "The radio has no power.")
        self._lines.check_room()
        self._lines.waiting.append(data + b"\r")

    def _send(self, request: dict) -> None:
        title, _ = timeline.describe(self._air.send(*desk.read_form(request, self._fm)))
        self._note(("송출 시작", "On the air"), title)

    def _end(self, request: dict) -> None:
        alert = self._air.end(field(request, "number", int))
        title, _ = timeline.describe(alert)
        self._note(
            ("송출 종료", "Off the air"), title, *[_DMB_END] * (alert.draft.bearer == "dmb")
        )

    def _stop(self, request: dict) -> None:
        if self._air.recording:
            self._air.recording = None
            self._note(("캡처 재생 중지", "The capture was stopped"))

    def _fade(self, request: dict) -> None:
        signal, faded = choice(request, "name", SIGNALS), field(request, "on", bool)
        self._air.fade(signal, faded)
        words = ("신호 끊김", "Signal faded") if faded else ("신호 복구", "Signal back")
        self._note(words, _SIGNAL_NAMES[signal])

    def _unplug(self, request: dict) -> None:
        chip, out = choice(request, "name", _CHIPS), field(request, "on", bool)
        if out != (chip in self._unplugged):
            self._unplugged ^= {chip}
            self._radio.fault(chip, "reset")  # without its supply, a chip forgets everything
            self._radio.fault(chip, "no_answer" if out else None)
            words = ("칩 분리", "Unplugged") if out else ("칩 연결", "Plugged in")
            self._note(words, (_CHIPS[chip], _CHIPS[chip]))

    def _cut(self, request: dict) -> None:
        cut = field(request, "on", bool)
        if cut == self._powered:
            self._powered = not cut
            self._lines.waiting.clear()
            self._radio.cut_power(_FOREVER_MS if cut else 0)
            self._note(("전원 차단", "Power cut") if cut else ("전원 복구", "Power back"))

    def _note(self, title: Words, *details: Words) -> None:
        self._add_line(timeline.line("desk", title, *details))

    def _add_line(self, line: dict) -> None:
        self.backlogs["timeline"].append({**line, "time": time.time()})
