"""The broadcasts around the simulated radio: stations, alerts, a capture, and fades."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from alertcodec import feedlink
from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import Draft, FmDetails
from bongsu.simulation.panel.programmes import (
    CableProgramme,
    DmbProgramme,
    FmProgramme,
    Programme,
    Transmission,
)
from bongsu.simulation.panel.recording import Recording
from bongsu.simulation.panel.requests import Refusal
from bongsu.simulation.simulator import ENSEMBLE_KHZ, Simulator

SIGNALS = ("fm", "dmb", "cable")
MOST_ALERTS = 8

# Invented stations for seek and scan: kHz, dBuV, and the RDS name if there is one.
_OTHER_STATIONS = (
    (89_100, 44, "MUSIC"),
    (93_100, 38, "CLASSIC"),
    (101_900, 41, ""),
    (105_500, 35, "TALK"),
)
_FM_RSSI, _DMB_RSSI = 50, 40
_LEAD_US = 150_000  # more than a step and a group, so that no queue runs dry
_DMB_SERIALS = 32
_BRIDGED_MS = 2000
_CAPTURE_ROUTES = {"rds": "fm", "fm_bytes": "fm", "fib": "dmb_link", "cable": "cable"}


class Air:
    def __init__(self, radio: Simulator, stations_khz: Sequence[int], details: FmDetails) -> None:
        self._radio, self._stations_khz = radio, stations_khz
        self._programmes: dict[str, Programme] = {
            "fm": FmProgramme(details),
            "dmb_link": DmbProgramme(self._no_dmb_message),
            "dmb_chip": DmbProgramme(self._no_dmb_message),
            "cable": CableProgramme(),
        }
        self.recording: Recording | None = None
        self.faded: set[str] = set()
        self._link_free_ms = self._bridged_until_ms = 0
        self._sent: Counter[str] = Counter()
        self._minute = 0  # of the newest issue time
        self._subjects: set[tuple] = set()  # that have been issued in it
        for number, (khz, rssi, name) in enumerate(_OTHER_STATIONS, 1):
            if khz not in stations_khz:
                radio.station(khz, rssi)
                radio.rds(fm.station_groups(fm.PI + number, name) if name else [], khz, loop=True)
        self.fade("fm", False)

    @property
    def alerts(self) -> list[Transmission]:
        found = [alert for programme in self._programmes.values() for alert in programme.alerts]
        return sorted(found, key=lambda alert: alert.number)

    def send(self, route: str, draft: Draft) -> Transmission:
        programme = self._programmes["dmb_chip" if route == "dab" else route]
        if route in self._capture_routes():
            raise Refusal(
                "이 매체에서 캡처를 재생하고 있습니다. 먼저 재생을 멈추세요.",
                "A capture is playing on this bearer. Stop it first.",
            )
        if route == "cable":
            programme.alerts.clear()  # TTAS.KO-07.0054/R1, 7.2: a new alert replaces the last
        elif any(
            not other.ending and other.route == route and _subject(other.draft) == _subject(draft)
            for other in programme.alerts
        ):
            raise Refusal(
                "같은 경보를 이미 송출하고 있습니다. 먼저 종료하세요.",
                "That alert is already on the air. End it first.",
            )
        if len(self.alerts) >= MOST_ALERTS:
            raise Refusal(
                f"경보는 한 번에 {MOST_ALERTS}건까지 송출할 수 있습니다.",
                f"At most {MOST_ALERTS} alerts can be on the air at once.",
            )
        draft = self._made_new(draft)
        self._sent["alerts"] += 1
        alert = Transmission(self._sent["alerts"], route, draft)
        # An earlier announcement's end would cancel this one, which uses the same cluster.
        programme.alerts[:] = [alert] + [
            other
            for other in programme.alerts
            if not (route == other.route == "dab" and other.draft.test == draft.test)
        ]
        return alert

    def end(self, number: int) -> Transmission:
        for alert in self.alerts:
            if alert.number == number and not alert.ending:
                alert.ending = True
                return alert
        raise Refusal("송출 중인 경보가 아닙니다.", "That alert is not on the air.")

    def play(self, recording: Recording) -> None:
        if any(self._programmes[_CAPTURE_ROUTES[kind]].alerts for kind in recording.kinds):
            raise Refusal(
                "이 캡처의 매체에서 경보를 송출하고 있습니다. 먼저 종료하세요.",
                "An alert is on the air on this capture's bearer. End it first.",
            )
        self.recording = recording

    def fade(self, signal: str, faded: bool) -> None:
        (self.faded.add if faded else self.faded.discard)(signal)
        for khz in self._stations_khz:
            self._radio.station(khz, 0 if "fm" in self.faded else _FM_RSSI)
        self._radio.ensemble(ENSEMBLE_KHZ, 0 if "dmb" in self.faded else _DMB_RSSI)

    def transmit(
        self, step_ms: int, powered: bool, bridged: Sequence[tuple[int, bytes]] = ()
    ) -> None:
        """Queue what the radio will hear in its next step, with the frames from a bridge."""
        radio, now_us = self._radio, self._radio.now_ms * 1000
        units = {
            route: programme.take(now_us, now_us + _LEAD_US)
            for route, programme in self._programmes.items()
        }
        darc: list[bytes] = []
        if self.recording:
            # A dense cable capture is more than the link carries beside the FIBs, so it waits.
            crowded = self._link_free_ms * 1000 > now_us + _LEAD_US
            units.update({route: [] for route in self._capture_routes()})
            for kind, unit in self.recording.take(0 if crowded else step_ms * 1000):
                (darc if kind == "fm_bytes" else units[_CAPTURE_ROUTES[kind]]).append(unit)
            if self.recording.over:
                self.recording = None
        for khz in self._stations_khz if units["fm"] else ():
            radio.rds(units["fm"], khz)
        radio.fibs(units["dmb_chip"])
        frames = [feedlink.frame(kind, payload) for kind, payload in bridged]
        if any(kind == feedlink.FIBS for kind, _ in bridged):
            self._bridged_until_ms = radio.now_ms + _BRIDGED_MS
        # The line has no room for two ensembles, so the desk's gives way unless it has an alert.
        wanted = self._programmes["dmb_link"].alerts or "dmb_link" in self._capture_routes()
        if "dmb" not in self.faded and (wanted or radio.now_ms >= self._bridged_until_ms):
            frames += [feedlink.frame(feedlink.FIBS, fib) for fib in units["dmb_link"]]
        if "fm" not in self.faded:
            frames += [feedlink.frame(feedlink.FM_BYTES, piece) for piece in darc]
        if "cable" not in self.faded:
            frames += [feedlink.frame(feedlink.CABLE_PACKET, packet) for packet in units["cable"]]
        if powered:  # the simulated line would keep the bytes for the next boot
            self._link_free_ms = radio.feed(frames)

    def _capture_routes(self) -> set[str]:
        return (
            {_CAPTURE_ROUTES[kind] for kind in self.recording.kinds} if self.recording else set()
        )

    def _no_dmb_message(self) -> bool:
        others = (
            "dmb_link" in self._capture_routes() or self._radio.now_ms < self._bridged_until_ms
        )
        return not others and not any(
            alert.draft.bearer == "dmb" and not alert.ending for alert in self.alerts
        )

    def _made_new(self, draft: Draft) -> Draft:
        """Keeps the radio from taking an alert that is sent again for a repeat of the last."""
        if draft.bearer in ("fm", "dmb"):  # only the minute tells two such messages apart
            # It never goes back, since an all-clear that is older than its alert ends nothing.
            minute = max(draft.issued // 60, self._minute + (_subject(draft) in self._subjects))
            if minute > self._minute:
                self._minute, self._subjects = minute, set()
            self._subjects.add(_subject(draft))
            draft = replace(draft, issued=minute * 60)
        taken = {alert.draft.serial for alert in self.alerts if alert.draft.bearer == draft.bearer}
        while True:
            self._sent[draft.bearer] += 1
            serial = self._sent[draft.bearer] % (_DMB_SERIALS if draft.bearer == "dmb" else 0xFFFF)
            if serial not in taken:
                return replace(draft, serial=serial)


def _subject(draft: Draft) -> tuple:
    return draft.event, tuple(draft.regions), draft.test, draft.priority
