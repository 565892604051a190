"""Works each output in turn for a person to see and hear, then reports on each part."""

from micropython import const

from alertcodec.dates import iso_time
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.outputs.switching import Outputs
    from firmware.owner.status import Status

    Pause = Callable[[int], Awaitable]

_STEP_MS = const(600)
_SIREN_MS = const(1500)


async def work_outputs(outputs: "Outputs", volume: int, pause: "Pause") -> None:
    """Red, yellow, the piezo, the relay; real sirens from the speaker; then the alert station."""
    steps: list[tuple] = [
        ((step == 3, step == 0, step == 1, "other" * (step == 2), None), _STEP_MS)
        for step in range(4)
    ]
    steps += [((0, 0, 0, siren, 0), _SIREN_MS) for siren in ("earthquake", "tsunami", "air_raid")]
    await _work(outputs, steps + [((0, 0, 0, "", volume), _SIREN_MS)], pause)


async def sound_siren(outputs: "Outputs", pause: "Pause") -> None:
    await _work(outputs, [((0, 1, 0, "earthquake", 0), 2 * _SIREN_MS)], pause)


async def _work(outputs: "Outputs", steps: list, pause: "Pause") -> None:
    try:
        for trial, duration_ms in steps:
            if not outputs.try_out(trial):
                break
            await pause(duration_ms)
    finally:
        outputs.try_out(())


def check_parts(status: "Status") -> list[tuple[str, str, str]]:
    """Rows of part, verdict (ok, failed or absent) and detail."""
    faults, watching, details = status.faults, status.watching(), status.details()
    tables = [name for name in sorted(faults) if name.startswith("table_")]
    flash_problem = _try_flash()
    station, rds = details["station"], details["hears_rds"]
    sent = details["senders"].get(station)
    has_dab = bool(details["si468x"])
    dab_problem = faults.get("dab_tuner") or faults.get("dab_image")
    return [
        _row("FM tuner", True, "fm_tuner" not in faults, faults.get("fm_tuner", "")),
        _row("FM RDS", True, rds, _signal(status.tuned()[1], rds)),
        _row("DMB tuner", has_dab, not dab_problem, dab_problem or details["dab"]),
        _row("DMB alerts", has_dab or details["counts"]["fibs"], "dmb" in watching, ""),
        _row("Screen", details["screen"] or "screen" in faults, details["screen"], ""),
        _row("Tables", True, not tables, " ".join(tables)),
        _row("Flash", True, not flash_problem, flash_problem),
        _row("FM alerts", bool(sent), True, _last_sent(station, sent)),
    ]


def _signal(rssi: int, heard: bool) -> str:
    return "%d dBuV" % rssi + ("" if heard else "; the Si4703 gives no RDS without a stereo pilot")


def _last_sent(station: str, sent: tuple | None) -> str:
    """RDS alone does not show that a station carries alerts."""
    if not sent:
        return "no alert or test has ever come from " + station
    time = iso_time(sent[0] * 60) if sent[0] else "an unknown time"
    return "%s last sent %s at %s" % (station, "a test" if sent[1] else "an alert", time)


def _try_flash() -> str:
    try:
        files.replace("self-test", ("bongsu",))
        lines = list(files.lines("self-test"))
        files.remove("self-test")
    except OSError as error:
        return repr(error)
    return "" if lines == [b"bongsu\n"] else "read back wrong"


def _row(name: str, present: bool, works: bool, detail: str) -> tuple[str, str, str]:
    return name, "absent" if not present else "ok" if works else "failed", detail
