"""`bongsu deploy`: put the firmware onto a board, or bring it up to date."""

import time
from pathlib import Path

import click
import serial
from rich.console import Console
from rich.progress import Progress

from bongsu.common.errors import UserError
from bongsu.common.ports import find_port, open_port
from bongsu.configuration import boards, settings
from bongsu.configuration.regions import read_back
from bongsu.deployment import contents, fitness, install
from bongsu.deployment.plan import Plan, make_plan
from bongsu.deployment.repl import TOOLS, Repl
from bongsu.live.console_client import ConsoleClient, NoAnswer
from bongsu.terminal import options

_EXAMPLES = """\b
Examples:
  bongsu deploy --board wrover --region "부산 해운대구" --set alert_stations=103.7
  bongsu deploy --port /dev/ttyUSB0 --dab-image dab.bin --dab-patch patch.bin
"""
_SETTLING_POLLS = 20  # for the tuner to start and find RDS


@click.command(epilog=_EXAMPLES)
@options.port
@options.settings
@options.wiring
@options.dab_firmware
@click.option("--force", is_flag=True, help="Deploy even if the heap is too small.")
@click.option(
    "--tool", type=click.Choice(TOOLS), default=TOOLS[0], show_default=True, help="Copy with this."
)
def command(
    port: str | None,
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    board: str | None,
    dab_module: str | None,
    supply: str | None,
    dab_image: Path | None,
    dab_patch: Path | None,
    force: bool,
    tool: str,
) -> None:
    """Copy the firmware to an ESP32 that runs MicroPython, and put it on duty.

    Only what has changed is copied. Settings, wiring, log and other files stay; a new radio has
    the pin map wroom. If it is cut short, run it again.
    """
    changes = settings.from_options(regions, assignments)
    dab = contents.dab_files(dab_image, dab_patch)
    choices = board, dab_module, supply
    boards.choose(*choices)  # so that a mistake takes no radio off duty
    with open_port(find_port(port)) as line:
        with Repl(line, tool) as repl:
            stored = repl.read(boards.PATH) if boards.PATH in repl.sizes() else None
            wiring = boards.choose(*choices, stored=stored)
            files = _program_for(repl, wiring, force)
            if any(choices):
                files.update(wiring.files())
            _copy(repl, make_plan(repl, {**files, **dab}, changes), wiring)
        _report_duty(line)


def _program_for(board: Repl, wiring: boards.Wiring, force: bool) -> dict[str, bytes]:
    """Refuses a board on which it would not run."""
    memory, frozen_version = board.memory(), board.frozen_version()
    click.echo(f"Board: MicroPython {board.version}, {memory.build}. Wiring: {wiring}.")
    fitness.check_pins(wiring, memory.is_spiram_build)
    if frozen_version:
        fitness.check_frozen(frozen_version, contents.firmware_version())
        click.echo("The modules are frozen into this MicroPython, and stay as they are.")
    click.echo(fitness.judge_heap(memory, wiring, bool(frozen_version), force))
    files = contents.program_files(board.architecture, bool(frozen_version))
    install.check_bytecode(files, board.mpy_version)
    return files


def _copy(board: Repl, plan: Plan, wiring: boards.Wiring) -> None:
    for path, new_path in plan.set_aside.items():
        click.echo(f"Keeping the board's {path} as {new_path}.")
    sizes = [len(content) for content in (*plan.files.values(), *plan.settings.values())]
    terminal = Console(stderr=True)
    with Progress(console=terminal, transient=True, disable=not terminal.is_terminal) as progress:
        task = progress.add_task("Copying", total=sum(sizes))
        install.carry_out(board, plan, lambda size: progress.advance(task, size), wiring)
    copied = f"Copied and verified {len(sizes)} files, {sum(sizes):,} bytes."
    click.echo(copied if sizes else "The board is up to date.")


def _report_duty(line: serial.Serial) -> None:
    radio = ConsoleClient(line)
    try:
        for _ in range(_SETTLING_POLLS):
            status = radio.command("status", 30)
            if status["watching"] or status["faults"]:
                break
            time.sleep(0.5)
        saved = radio.command("get")["settings"]
    except NoAnswer as error:
        raise UserError(
            "the files are in place, but the radio has not started: "
            f"`mpremote connect {line.port} repl` and the EN button show why"
        ) from error
    radio.leave()
    stations = ", ".join(f"{station} MHz" for station in saved["alert_stations"]) or "none"
    click.echo(f"The radio has restarted. Regions: {read_back(saved['regions'])}.")
    click.echo(f"Alert stations: {stations}; --set alert_stations changes them.")
    for fault, detail in status["faults"].items():
        click.echo(f"Fault: {fault} {detail}".strip())
    if status["watching"]:
        click.echo(f"On duty, watching {', '.join(status['watching'])}.")
    else:
        click.echo(
            "NOT on duty yet: it hears no bearer. See the bring-up in docs/maker/README.md."
        )
