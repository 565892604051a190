"""Seeking and scanning on FM. Both borrow the tuner, and give it back at once for an alarm."""

import asyncio

from micropython import const

from firmware.sources.fm import station_of
from si4703 import LOWEST_KHZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.sources.fm import FmSource

_STEP_KHZ = const(200)  # Korean stations are on the odd tenths of a megahertz
_TURN_MS = const(100)
_RDS_TURNS = const(6)  # without a group by then, a station has no RDS
_NAME_TURNS = const(20)
_MAX_STATIONS = const(24)
_SCAN_LIMIT_MS = const(90_000)
# It has sent an alert or a test; it is KBS, the lead disaster broadcaster; it has RDS; nothing.
_EVIDENCE = ("alert", "kbs", "rds", "none")


class Scanner:
    """`senders` has the stations that have sent an alert or a test."""

    def __init__(self, fm: "FmSource", senders: dict) -> None:
        self._fm, self._tuner, self._senders = fm, fm.tuner, senders

    def obstacle(self) -> str:
        """Why the tuner cannot be had now, if it cannot."""
        if self._fm.alarm:
            return "an alarm has the tuner: ack it first"
        return "the FM tuner has failed" if self._fm.failed else ""

    def start_seek(self, upward: bool, listen: "Callable[[str, str], None]") -> None:
        """`listen` is called with "source" and the station, if there is one."""
        tuner = self._tuner
        step_khz = _STEP_KHZ if upward else -_STEP_KHZ

        async def job() -> None:
            tuner.set_volume(tuner.volume, False)
            if tuner.khz % _STEP_KHZ == 0:
                await tuner.tune(max(LOWEST_KHZ, min(107_900, tuner.khz - step_khz // 2)))
            if await tuner.seek(step_khz, self._may_go_on):
                listen("source", "fm:" + station_of(tuner.khz))

        self._borrow(job)

    async def scan(self, pause: "Callable[[int], Awaitable]") -> list[dict]:
        """The stations on the band, the strongest first. `pause` is how the caller waits.

        Nothing on the air says which carry alerts, so `suggestion` (1 is the best) is a guess.
        """
        tuner = self._tuner
        found: list[dict] = []

        async def job() -> None:
            tuner.set_volume(tuner.volume, False)
            await tuner.tune(LOWEST_KHZ)
            while len(found) < _MAX_STATIONS and await tuner.seek(
                _STEP_KHZ, self._may_go_on, False
            ):
                found.append(await self._describe_station())

        self._borrow(job)
        for _ in range(_SCAN_LIMIT_MS // _TURN_MS):
            if self._fm.job is not job:
                break
            await pause(_TURN_MS)
        found.sort(
            key=lambda each: (_EVIDENCE.index(each["evidence"]), -each["rssi"], each["station"])
        )
        for rank, each in enumerate(found):
            each["suggestion"] = rank + 1 if each["rds"] else None
        return sorted(found, key=lambda each: (-each["rssi"], each["station"]))

    def _borrow(self, job: "Callable[[], Awaitable]") -> None:
        if not self._fm.job:
            self._fm.job, self._fm.settled = job, False

    def _may_go_on(self) -> bool:
        self._fm.progress = True
        return not self._fm.alarm

    async def _describe_station(self) -> dict:
        fm, decoder = self._fm, self._fm.decoder
        fm.meet_station()
        for turn in range(_NAME_TURNS):
            if not self._may_go_on() or (turn == _RDS_TURNS and decoder.pi is None):
                break
            await asyncio.sleep_ms(_TURN_MS)
            fm.decode()
        station, rds = station_of(self._tuner.khz), decoder.pi is not None
        signs = rds and station in self._senders, "KBS" in decoder.name.upper(), rds, True
        return {
            "station": station,
            "evidence": _EVIDENCE[signs.index(True)],
            "rssi": self._tuner.rssi,
            "rds": rds,
            "name": decoder.name,
        }
