"""`make generated`: writes the committed files that follow from the source."""

import re

from bongsu.deployment.diagram import wiring_svg
from bongsu.deployment.packages import package_files
from bongsu.deployment.wiring import signals
from bongsu.paths import DEVICE_ROOT


def generated_files() -> dict[str, str]:
    """The text that each should have, by its path. A test compares them."""
    return {
        **package_files(),
        "docs/hardware.md": _with_table("docs/hardware.md", _pin_table()),
        "docs/wiring.svg": wiring_svg(),
    }


def _pin_table() -> list[str]:
    rows = [f"| `{name}` | {each.gpio} | {each.note} |" for name, each in signals().items()]
    return ["| Signal | GPIO | Wiring |", "|---|---|---|", *rows]


def _with_table(page: str, lines: list[str]) -> str:
    """The page, with these lines for the table that starts with the same heading."""
    text = (DEVICE_ROOT / page).read_text(encoding="utf-8")
    before, after = re.split(re.escape(lines[0]) + r"\n(?:\|.*\n)*", text)
    return before + "\n".join([*lines, after])


if __name__ == "__main__":
    for path, content in generated_files().items():
        (DEVICE_ROOT / path).parent.mkdir(exist_ok=True)
        (DEVICE_ROOT / path).write_text(content, encoding="utf-8", newline="\n")
