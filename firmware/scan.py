"""Seeking and scanning on FM. Both borrow the tuner, and give it back at once for an alarm."""

import asyncio

from micropython import const

from firmware.sources.fm import station_of
from si4703 import LOWEST_KHZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.radio import Radio
    from firmware.sources.fm import FmSource

_STEP_KHZ = const(200)  # Korean stations are on the odd tenths of a megahertz
_POLL_MS = const(20)
_RDS_POLLS = const(25)  # without a group by then, a station has no RDS
_NAME_POLLS = const(75)
_MAX_STATIONS = const(24)
_SCAN_LIMIT_MS = const(90_000)


def start_seek(radio: "Radio", upward: bool) -> None:
    async def job(fm: "FmSource") -> None:
        step_khz = _STEP_KHZ if upward else -_STEP_KHZ
        fm.tuner.set_volume(fm.tuner.volume, False)
        if fm.tuner.khz % _STEP_KHZ == 0:
            await fm.tuner.tune(max(LOWEST_KHZ, min(107_900, fm.tuner.khz - step_khz // 2)))
        if await fm.tuner.seek(step_khz, lambda: _may_go_on(radio)):
            radio.listen("source", "fm:" + station_of(fm.tuner.khz))

    if not radio.fm.job:
        radio.fm.job, radio.fm.settled = job, False


async def scan(radio: "Radio", pause: "Callable[[int], Awaitable]") -> list[dict]:
    """The stations on the band, the strongest first. `pause` is how the caller waits."""
    found: list[dict] = []

    async def job(fm: "FmSource") -> None:
        tuner = fm.tuner
        tuner.set_volume(tuner.volume, False)
        await tuner.tune(LOWEST_KHZ)
        while len(found) < _MAX_STATIONS and await tuner.seek(
            _STEP_KHZ, lambda: _may_go_on(radio), False
        ):
            rds = await _listen(radio)
            found.append(
                {
                    "station": station_of(tuner.khz),
                    "rssi": tuner.rssi,
                    "rds": rds,
                    "name": fm.decoder.name,
                }
            )

    if not radio.fm.job:
        radio.fm.job, radio.fm.settled = job, False
    for _ in range(_SCAN_LIMIT_MS // 100):
        if radio.fm.job is not job:
            break
        await pause(100)
    return sorted(found, key=lambda station: (-station["rssi"], station["station"]))


def _may_go_on(radio: "Radio") -> bool:
    radio.fm.progress = True
    return not radio.outputs.alarm


async def _listen(radio: "Radio") -> bool:
    tuner, decoder = radio.fm.tuner, radio.fm.decoder
    decoder.retune(tuner.khz)
    for poll in range(_NAME_POLLS):
        if not _may_go_on(radio) or (poll == _RDS_POLLS and decoder.pi is None):
            break
        if tuner.poll():
            decoder.feed(tuner.a, tuner.b, tuner.c, tuner.d, tuner.errors)
        await asyncio.sleep_ms(_POLL_MS)
    return decoder.pi is not None
