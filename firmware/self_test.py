"""Works each output in turn for a person to see and hear, then reports on each part."""

from micropython import const

from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.radio import Radio

_STEP_MS = const(600)


async def run(radio: "Radio", pause: "Callable[[int], Awaitable]") -> list[tuple[str, str, str]]:
    """Rows of part, verdict (ok, failed or absent) and detail."""
    await _work_outputs(radio, pause)
    faults, watching = radio.health.faults, radio.health.watching()
    tables = [name for name in sorted(faults) if name.startswith("table_")]
    flash_problem = _try_flash()
    dab_problem = faults.get("dab_tuner") or faults.get("dab_image")
    return [
        _row("FM tuner", True, "fm_tuner" not in faults, faults.get("fm_tuner", "")),
        _row("FM RDS", True, "fm" in watching, "%d dBuV" % radio.fm.tuner.rssi),
        _row("DMB tuner", bool(radio.dab), not dab_problem, dab_problem or radio.dab_state),
        _row("DMB alerts", bool(radio.dab or radio.dmb.good), "dmb" in watching, ""),
        _row("Screen", radio.screen.present or "screen" in faults, radio.screen.present, ""),
        _row("Tables", True, not tables, " ".join(tables)),
        _row("Flash", True, not flash_problem, flash_problem),
    ]


async def _work_outputs(radio: "Radio", pause: "Callable[[int], Awaitable]") -> None:
    board, outputs = radio.board, radio.outputs
    outputs.self_test = not outputs.showing  # and an alert takes the outputs back at once
    try:
        for step in range(4):
            if not outputs.self_test:
                break
            board.alert_led(step == 0)
            board.test_led(step == 1)
            outputs.siren.play("other" if step == 2 else "")
            board.relay(step == 3)
            await pause(_STEP_MS)
    finally:
        outputs.self_test = False
        outputs.refresh()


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
