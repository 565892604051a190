"""The folder that is the radio's flash from one run to the next."""

import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from bongsu.common.errors import UserError
from bongsu.configuration.settings import as_typed
from bongsu.deployment import settings_file
from bongsu.simulation.simulator import BOOT_MS, Simulator


def default_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state", "bongsu")


@contextmanager
def kept_radio(folder: Path, runtime: str, changes: Mapping[str, Any]) -> Iterator[Simulator]:
    """Booted, with the `changes` saved among the settings that it had."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _lock(folder)
        new = not any(
            (folder / name).exists() for name in (settings_file.MAIN, settings_file.COPY)
        )
        radio = Simulator(runtime, {"set_up": True, **changes} if new else None, flash=folder)
    except OSError as error:
        raise UserError(f"{folder}: {error.strerror}; give another with --state") from error
    with closing(lock), radio:
        radio.run(BOOT_MS)
        # The firmware changes its own file: it alone knows how to treat an old or damaged one.
        stored = radio.command("get")["settings"]
        for name, value in changes.items():
            if as_typed(value) != as_typed(stored[name]):
                reply = radio.command(f"set {name} {as_typed(value)}")
                if not reply["ok"]:
                    raise UserError(f"{name}: {reply['error']}")
        radio.console.clear()
        yield radio


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite has the one lock in the standard library that works on every system."""
    try:
        lock = sqlite3.connect(folder / "lock", timeout=0)
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        cause = "another `bongsu listen` is using it" if "locked" in str(error) else error
        raise UserError(f"{folder}: {cause}; give another with --state") from error
    return lock
