"""The folder that is the radio's flash from one run to the next."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from bongsu.common.errors import UserError
from bongsu.configuration.settings import as_typed
from bongsu.configuration.settings_file import COPY, MAIN
from bongsu.simulation.simulator import BOOT_MS, Simulator


def default_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state", "bongsu")


@contextmanager
def kept_radio(folder: Path, runtime: str, changes: Mapping[str, Any]) -> Iterator[Simulator]:
    """Booted, with the `changes` saved among the settings that it had."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / "lock", timeout=0))
            new = not any((folder / name).exists() for name in (MAIN, COPY))
            settings = {"set_up": True, **changes} if new else None
            radio = stack.enter_context(Simulator(runtime, settings, flash=folder))
        except OSError as error:
            busy = isinstance(error, Timeout)
            cause = "another `bongsu listen` is using it" if busy else error.strerror
            raise UserError(f"{folder}: {cause}; give another with --state") from error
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
