"""bongsu inspect: show what a capture holds."""

import click

from bongsu.common.errors import UserError
from bongsu.formats.captures import open_capture
from bongsu.formats.inspection import report
from bongsu.terminal import options


def _pid(text: str) -> int:
    pid = int(text, 0)
    if not 0 <= pid <= 0x1FFF:
        raise ValueError("a PID is from 0 to 0x1FFF")
    return pid


@click.command(epilog="Example: bongsu inspect kbs1.spy")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each file.")
@click.option("--pid", type=_pid, metavar="N", help="Cable: read this PID, not 0x1FFB and 0x1FFC.")
@click.option("--us-locations", is_flag=True, help="Cable: read locations as SCTE 18 has them.")
@options.rate
def command(
    files: tuple[str, ...], as_json: bool, pid: int | None, us_locations: bool, rate: int | None
) -> None:
    """Show a capture field by field. FILE may be - for standard input.

    For RDS and DARC it tries every FM profile, and names those under which frames are valid,
    the likeliest first, with the settings that select them.
    """
    for number, path in enumerate(files):
        capture = open_capture(path, rate)
        if "cable" not in capture.kinds and (pid is not None or us_locations):
            capture.close()
            raise UserError(
                f"{path}: --pid and --us-locations are for cable, not {capture.format}"
            )
        fields = report.describe(capture, pid, us_locations)
        click.echo(
            report.as_json(fields) if as_json else "\n" * bool(number) + report.as_text(fields)
        )
