"""`bongsu image`: one file for flashing many radios."""

import shlex
from pathlib import Path

import click

from bongsu.common.errors import UserError
from bongsu.common.user_files import read_limited, refuse_overwrite, write_whole
from bongsu.configuration import boards, settings, settings_file
from bongsu.configuration.regions import read_back
from bongsu.deployment import contents, fitness, flash_image
from bongsu.terminal import options

_EXAMPLES = """\b
Example:
  bongsu image -o radio.bin --region 서귀포시 --micropython ESP32_GENERIC.bin
  esptool --chip esp32 write-flash 0x0 radio.bin
"""
_ESP32 = "xtensawin"


@click.command(epilog=_EXAMPLES)
@click.option("-o", "--output", type=options.OUTPUT_FILE, required=True, help="The file to write.")
@options.settings
@options.wiring
@options.dab_firmware
@click.option(
    "--micropython",
    type=options.INPUT_FILE,
    help="Merge with this MicroPython .bin for the ESP32.",
)
@click.option(
    "--flash-size",
    type=click.Choice(["4MB", "8MB", "16MB"], case_sensitive=False),
    default="4MB",
    show_default=True,
    help="The boards' flash, as `esptool flash-id` reports it.",
)
@click.option("--frozen", is_flag=True, help="The MicroPython build has the modules frozen in.")
@click.option(
    "--architecture",
    type=click.Choice([_ESP32, "x64", "x86"]),
    default=_ESP32,
    help="Compile for MicroPython's unix port instead of the ESP32.",
)
def command(
    output: Path,
    regions: tuple[str, ...],
    assignments: tuple[str, ...],
    board: str | None,
    dab_module: str | None,
    supply: str | None,
    dab_image: Path | None,
    dab_patch: Path | None,
    micropython: Path | None,
    flash_size: str,
    frozen: bool,
    architecture: str,
) -> None:
    """Build a flash image with the firmware and its settings.

    Flashing it erases the settings, wiring and log that a radio already has. The pin map is
    wroom unless you give another.
    """
    if dab_image and not dab_patch:
        raise UserError("the Si468x needs its patch as well: give --dab-patch")
    if micropython and architecture != _ESP32:
        raise UserError("an ESP32 cannot run that code: leave out --architecture")
    refuse_overwrite(
        output, micropython, dab_image, dab_patch, None if board in boards.NAMES else board
    )
    wiring = boards.choose(board, dab_module, supply)
    limit_bytes = flash_image.LIMIT_BYTES
    binary = read_limited(micropython, limit_bytes, "MicroPython") if micropython else b""
    is_spiram_build = flash_image.is_spiram_build(binary)
    fitness.check_pins(wiring, is_spiram_build)
    files = contents.dab_files(dab_image, dab_patch)
    if board or dab_module or supply:
        files.update(wiring.files())
    if chosen := settings.from_options(regions, assignments):
        files[settings_file.MAIN] = files[settings_file.COPY] = settings_file.encode(chosen)
    files.update(contents.program_files(architecture, frozen))

    flash_bytes = int(flash_size[:-2]) << 20
    if micropython:
        at, image = 0, flash_image.merged(binary, files, flash_bytes)
    else:
        at = flash_image.STOCK_FILESYSTEM_AT
        image = flash_image.filesystem(files, flash_bytes - at)
    write_whole(output, image)
    if "regions" in chosen:
        click.echo(f"Regions: {read_back(chosen['regions'])}.")
    click.echo(f"Wiring: {wiring}.")
    if wiring.psram and not is_spiram_build:
        click.echo(f"The PSRAM is used only with {fitness.SPIRAM_BUILD}.")
    if architecture != _ESP32:
        click.echo(f"Wrote {len(image) // 1024} KiB for the unix port. An ESP32 cannot run it.")
        return
    click.echo(f"Wrote {len(image) // 1024} KiB, for boards with {flash_size} of flash:")
    click.echo(f"  esptool --chip esp32 write-flash {at:#x} {shlex.quote(str(output))}")
