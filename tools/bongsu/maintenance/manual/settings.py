"""The settings page, from the rows of firmware/store/schema.py and the comments above them."""

import re
from typing import Any

from bongsu.common.paths import DEVICE_ROOT
from bongsu.configuration.settings import SCHEMA_FILE, SETTINGS, as_typed, read_value

PAGE = DEVICE_ROOT / "docs" / "resident/settings.md"

_INTRODUCTION = """\
# Settings

<!-- Made from firmware/store/schema.py by `make generated`. Edit that file, not this one. -->

Those with a menu label are under Settings on the radio. Change any with `set NAME VALUE` on the
[console](../maker/console.md), or with [`bongsu config`](../maker/deploy.md#config).
Separate the values of a list with commas; `none` is the empty list.

    set alert_volume 15
    set muted_classes dust,information

| Name | Default | Allowed | Meaning | Menu label |
|---|---|---|---|---|
"""


def settings_page() -> str:
    source = SCHEMA_FILE.read_text(encoding="utf-8")
    comments = {
        name: " ".join(line.strip(" #") for line in comment.splitlines())
        for comment, name in re.findall(r'((?:^    # .*\n)+)    \(\s*"(\w+)"', source, re.M)
    }
    rows = [
        (
            f"`{name}`",
            f"`{as_typed(default)}`",
            _allowed(allowed),
            comments[name],
            " / ".join(labels),
        )
        for name, default, allowed, *labels in SETTINGS
    ]
    return _INTRODUCTION + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _allowed(allowed: Any) -> str:
    if isinstance(allowed, list):
        item, fewest, most = allowed
        return f"{fewest} to {most} of: {_allowed(item)}"
    if isinstance(allowed, range):
        return f"{allowed[0]} to {allowed[-1]}"
    if isinstance(allowed, tuple):
        return ", ".join(allowed)
    if allowed is bool:
        return "on, off"
    try:
        read_value(allowed, "?")
    except ValueError as refusal:  # a reader says what it takes when it refuses
        return str(refusal)
    raise ValueError(f"{allowed} takes anything")
