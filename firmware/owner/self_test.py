"""Works each output in turn for a person to see and hear, then reports on each part."""

from micropython import const

from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.outputs.switching import Outputs
    from firmware.owner.status import Status

_STEP_MS = const(600)


async def work_outputs(outputs: "Outputs", pause: "Callable[[int], Awaitable]") -> None:
    try:
        for step in range(4):
            if not outputs.try_out((step == 3, step == 0, step == 1, "other" * (step == 2))):
                break
            await pause(_STEP_MS)
    finally:
        outputs.try_out(())


def check_parts(status: "Status") -> list[tuple[str, str, str]]:
    """Rows of part, verdict (ok, failed or absent) and detail."""
    faults, watching, details = status.faults, status.watching(), status.details()
    tables = [name for name in sorted(faults) if name.startswith("table_")]
    flash_problem = _try_flash()
    has_dab = bool(details["si468x"])
    dab_problem = faults.get("dab_tuner") or faults.get("dab_image")
    return [
        _row("FM tuner", True, "fm_tuner" not in faults, faults.get("fm_tuner", "")),
        _row("FM RDS", True, "fm" in watching, "%d dBuV" % status.tuned()[1]),
        _row("DMB tuner", has_dab, not dab_problem, dab_problem or details["dab"]),
        _row("DMB alerts", has_dab or details["counts"]["fibs"], "dmb" in watching, ""),
        _row("Screen", details["screen"] or "screen" in faults, details["screen"], ""),
        _row("Tables", True, not tables, " ".join(tables)),
        _row("Flash", True, not flash_problem, flash_problem),
    ]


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
