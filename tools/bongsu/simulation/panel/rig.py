"""The radio of `bongsu sim`, with the transmitter desk and the switches for trouble."""

from collections.abc import Mapping
from typing import Any

from alertcodec.fm.frame import Profile
from bongsu.configuration.settings import DEFAULTS, alert_stations_khz
from bongsu.formats.encoders.draft import FmDetails
from bongsu.formats.encoders.fm import PROFILE_CHOICES
from bongsu.simulation.panel import desk, places, timeline
from bongsu.simulation.panel.air import SIGNALS, Air
from bongsu.simulation.panel.front import STEP_MS, Backlog, Front
from bongsu.simulation.panel.recording import MOST_BYTES, Recording
from bongsu.simulation.panel.requests import Refusal, Words, choice, field
from bongsu.simulation.panel.serial_ports import SerialPorts
from bongsu.simulation.simulator import Simulator

__all__ = ["STEP_MS", "Backlog", "Rig"]

_CHIPS = {"fm": "Si4703", "dab": "Si468x", "screen": "SSD1306"}
_SIGNAL_NAMES = {"fm": ("FM", "FM"), "dmb": ("T-DMB", "T-DMB"), "cable": ("케이블", "Cable")}
_DMB_END = (
    "T-DMB에는 종료 메시지가 없습니다. 경보를 끝내려면 해제 경보(CLR)를 보내세요.",
    "T-DMB has no end message: to end the alarm, send an all-clear such as CLR.",
)
_FOREVER_MS = 1 << 29


class Rig(Front):
    """`radio` has an Si468x, and was made with these `settings`."""

    def __init__(
        self, radio: Simulator, settings: Mapping[str, Any], ports: SerialPorts | None = None
    ) -> None:
        super().__init__(radio)
        self.settings = settings = DEFAULTS | dict(settings)
        self._ports = ports
        self._fm = FmDetails(Profile(**{name: settings[f"fm_{name}"] for name in PROFILE_CHOICES}))
        self._air = Air(radio, alert_stations_khz(settings), self._fm)
        self._unplugged: set[str] = set()
        self._powered = True
        self._actions |= {
            "send": self._send,
            "end": self._end,
            "stop": self._stop,
            "fade": self._fade,
            "unplug": self._unplug,
            "cut": self._cut,
        }

    def hello(self) -> dict:
        return {
            "events": desk.events(),
            "regions": [places.describe(code) for code in self.settings["regions"]],
            "capture_bytes": MOST_BYTES,
            "ports": self._ports and [self._ports.console.name, self._ports.feed.name],
        }

    def play(self, recording: Recording) -> None:
        self._air.play(recording)
        self._note(("캡처 재생", "Playing a capture"), (recording.name, recording.name))

    def step(self) -> None:
        radio, ports, playing = self._radio, self._ports, self._air.recording
        if ports and (typed := ports.read_console(STEP_MS)) and self._powered:
            radio.type(typed)
        self._air.transmit(STEP_MS, self._powered, ports.read_feed(STEP_MS) if ports else ())
        if playing and not self._air.recording:
            self._note(("캡처 재생 끝", "The capture is over"))
        self._advance()
        self._show_console(bytes(radio.console))
        if ports:
            ports.console.write(bytes(radio.console))
            ports.feed.write(bytes(radio.uplink))
        radio.console.clear()
        radio.uplink.clear()

    def state(self) -> dict:
        recording = self._air.recording
        return {
            **super().state(),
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

    def _type(self, request: dict) -> None:
        if not self._powered:
            raise Refusal("수신기의 전원이 끊겨 있습니다.", "The radio has no power.")
        super()._type(request)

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
            self._lines.clear()
            self._radio.cut_power(_FOREVER_MS if cut else 0)
            self._note(("전원 차단", "Power cut") if cut else ("전원 복구", "Power back"))

    def _note(self, title: Words, *details: Words) -> None:
        self._add_line(timeline.line("desk", title, *details))
