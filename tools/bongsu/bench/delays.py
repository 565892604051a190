"""How long the whole firmware takes to react, in simulated time on MicroPython."""

import random
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from statistics import mean

from alertcodec import feedlink
from bongsu.common.units import FIB_US, GROUP_US
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import Draft, start_units
from bongsu.simulation.scenarios import ISSUED, SEOGWIPO, transmit
from bongsu.simulation.simulator import BOOT_MS, Simulator

LOSSES = (0, 10, 20, 30, 40)
_TEXT = "지진 발생. 탁자 아래로 대피하세요"
_LOST_GROUP = bytes(8) + b"\xff"
_OWNER = {"regions": [SEOGWIPO]}


def boot_ms() -> int:
    """Until the status LED says that FM is being watched."""
    with Simulator("micropython", _OWNER) as radio:
        radio.rds(fm.station_groups(), loop=True)
        while not radio.look()["status_led"] and radio.now_ms < 10_000:
            radio.run(10)
        return radio.now_ms


def wake_ms(retune: bool) -> int:
    """The worst over the bearers and over 25 phases of the firmware's polling."""
    listening = {"power": True, "source": "fm:89.1"} if retune else {}
    worst = 0
    with Simulator("micropython", {**_OWNER, **listening}) as radio:
        radio.station(89_100)
        radio.run(BOOT_MS)
        for serial in range(25):
            for bearer in ("dmb", "cable") if retune else ("fm", "dmb", "cable"):
                radio.run(1000 + serial)
                last_byte_ms = _send_once(radio, bearer, serial)
                worst = max(worst, _await_alarm(radio, last_byte_ms + 1000) - last_byte_ms)
    return worst


def detection(trials: int) -> dict[str, list[dict]]:
    """For each bearer and loss: the mean time to alarm, ours and an ideal receiver's."""
    generator = random.Random(7)
    table: dict[str, list[dict]] = {"fm": [], "dmb": []}
    with Simulator("micropython", _OWNER) as radio:
        radio.run(BOOT_MS)
        serials = iter(range(1_000_000))
        for bearer, rows in table.items():
            for loss in LOSSES:
                times = [
                    _trial(radio, bearer, next(serials), loss, generator) for _ in range(trials)
                ]
                ours, ideal = map(mean, zip(*times, strict=True))
                rows.append(
                    {"loss_percent": loss, "ours_ms": round(ours), "ideal_ms": round(ideal)}
                )
    return table


def _send_once(radio: Simulator, bearer: str, serial: int) -> int:
    """Returns the time of the last byte that the alarm needs."""
    issued = ISSUED + serial * 3600
    if bearer == "fm":
        radio.rds(fm.frame_groups(fm.frame(1 + serial % 17, [SEOGWIPO], "", issued)))
        return radio.now_ms + 4 * GROUP_US // 1000
    if bearer == "dmb":
        return transmit(radio, bearer, _fibs(serial))
    draft = Draft("cable", "EVI", 11, [SEOGWIPO], _TEXT, issued, serial=serial)
    return transmit(radio, bearer, start_units(draft, repeats=1))


def _fibs(serial: int) -> list[bytes]:
    message = dmb.message("CDW", 2, [SEOGWIPO], _TEXT * 2, ISSUED + serial * 3600)
    return dmb.message_fibs(message, serial=serial % 32)


def _await_alarm(radio: Simulator, until_ms: int) -> int:
    """When the amplifier was on with the alert station at alert volume. Then acknowledges."""
    radio.events.clear()
    radio.run_until(until_ms + 2000)
    wanted = {"type": "outputs", "power": True, "source": "fm:97.3", "volume": 12}
    times = [event["t_ms"] for event in radio.events if wanted.items() <= event.items()]
    if not times:
        raise RuntimeError("the radio missed an alert")
    radio.press("power")
    return times[0]


def _trial(
    radio: Simulator, bearer: str, serial: int, loss: int, generator: random.Random
) -> tuple[float, float]:
    """The radio tunes in at a random point of the repeats, after ordinary traffic."""
    radio.run(generator.randrange(50))
    if bearer == "fm":
        frame = fm.frame(1 + serial % 17, [SEOGWIPO], _TEXT, ISSUED + serial * 3600)
        pieces = fm.frame_groups(frame)
        units, needed = fm.station_groups() + pieces, pieces[:4]
        lead, unit_us = fm.station_groups(text="Ordinary RadioText", flag=1), GROUP_US
    else:
        needed = _fibs(serial)
        units, lead, unit_us = list(dmb.carousel([needed], 0.5, time=ISSUED)), [], FIB_US
    air, ideal_units = _lossy(units, needed, loss, generator)
    start_ms = radio.now_ms + len(lead) * unit_us / 1000
    if bearer == "fm":
        radio.rds(lead + [unit or _LOST_GROUP for unit in air])
    else:
        frames = [feedlink.frame(feedlink.FIBS, unit) if unit else b"" for unit in air]
        # A FIB can be passed on only when the whole of it has been on the air.
        radio.feed([b"", *frames], unit_us)
    end_ms = round(start_ms + len(air) * unit_us / 1000)
    return _await_alarm(radio, end_ms) - start_ms, ideal_units * unit_us / 1000


def _lossy(
    units: Sequence[bytes], needed: Sequence[bytes], loss: int, generator: random.Random
) -> tuple[list[bytes], int]:
    """What arrives (empty for lost), and after how many units each needed one has come."""
    stream: Iterator[bytes] = islice(cycle(units), generator.randrange(len(units)), None)
    missing, air = set(needed), []
    while missing:
        unit = next(stream)
        air.append(unit if generator.randrange(100) >= loss else b"")
        missing.discard(air[-1])
    return air + list(islice(stream, len(units))), len(air)
