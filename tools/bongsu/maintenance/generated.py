"""`make generated`: writes the committed files that follow from the source."""

import re

from bongsu.common.paths import DEVICE_ROOT, TABLES
from bongsu.configuration.boards.modules import PROFILES
from bongsu.configuration.boards.pins import SIGNALS
from bongsu.maintenance.builders import events
from bongsu.maintenance.circuit.parts import parts_list
from bongsu.maintenance.packages import package_files


def generated_files() -> dict[str, str]:
    """The text that each should have, by its path. A test compares them."""
    from bongsu.maintenance.circuit.schematic import pictures  # needs the extra `test`

    return {
        **package_files(),
        "docs/maker/hardware.md": _with_tables(
            "docs/maker/hardware.md", parts_list(), _pin_table()
        ),
        "docs/maker/si468x.md": _with_tables("docs/maker/si468x.md", _profile_table()),
        **{f"docs/images/schematic-{name}.svg": svg for name, svg in pictures().items()},
    }


def _pin_table() -> list[str]:
    rows = [
        f"| `{name}` | {each.wrover} | {each.wroom} | {each.purpose} |"
        for name, each in SIGNALS.items()
    ]
    return ["| Signal | `wrover` | `wroom` | |", "|---|---|---|---|", *rows]


def _profile_table() -> list[str]:
    fields = "start_bias", "trim", "antenna_slope", "antenna_intercept"
    rows = [
        f"| `{name}` | {' | '.join(f'0x{getattr(profile, field):02X}' for field in fields)} |"
        for name, profile in PROFILES.items()
    ]
    return [f"| Profile | `{'` | `'.join(fields)}` |", "|---|---|---|---|---|", *rows]


def _with_tables(page: str, *tables: list[str]) -> str:
    """The page, with each of these for the table that starts with the same heading."""
    text = (DEVICE_ROOT / page).read_text(encoding="utf-8")
    for lines in tables:
        before, after = re.split(re.escape(lines[0]) + r"\n(?:\|.*\n)*", text)
        text = before + "\n".join([*lines, after])
    return text


if __name__ == "__main__":
    (TABLES / "events.bin").write_bytes(events.build())  # the one table that needs no download
    for path, content in generated_files().items():
        (DEVICE_ROOT / path).parent.mkdir(exist_ok=True)
        (DEVICE_ROOT / path).write_text(content, encoding="utf-8", newline="\n")
