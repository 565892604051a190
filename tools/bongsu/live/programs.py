"""Runs other people's programs so that none outlives this one, however it ends. POSIX only."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from bongsu.common.errors import UserError

# The program starts only once it has a keeper. If we end before that, its input ends instead.
_GATE = 'read _ && exec "$0" "$@"'
# The pipe to this shell closes even when we are killed.
_KEEPER = 'read _; kill -s KILL -- "-$0"'
_GRACE_S = 1


def find_program(name: str, package: str) -> str:
    if sys.platform == "win32":
        raise UserError(f"{name} cannot be run for you on Windows; pipe a receiver's output to -")
    if not (path := shutil.which(name)):
        raise UserError(f"{name} is not on the PATH: install it (sudo apt install {package})")
    return os.path.abspath(path)


class Program:
    """In a session of its own, so that a Ctrl-C is ours to act on. `options` go to Popen.

    Its standard input is the pipe `input`.
    """

    def __init__(self, command: list[str], **options: Any) -> None:
        self.name = Path(command[0]).name
        self.process = subprocess.Popen(
            ["/bin/sh", "-c", _GATE, *command],
            bufsize=0,
            stdin=subprocess.PIPE,
            start_new_session=True,
            **options,
        )
        self._keeper = subprocess.Popen(
            ["/bin/sh", "-c", _KEEPER, str(self.process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        assert self.process.stdin
        self.input = self.process.stdin
        self.input.write(b"\n")

    def forbid_new_files(self) -> None:
        """Those that are open stay so. Only Linux can do this."""
        if sys.platform == "linux":
            import resource

            with suppress(ProcessLookupError):
                resource.prlimit(self.process.pid, resource.RLIMIT_NOFILE, (3, 3))

    def close(self) -> None:
        """Asks first, since a program that is killed leaves its dongle streaming."""
        process = self.process
        process.send_signal(signal.SIGTERM)
        for pipe in filter(None, (process.stdin, process.stdout, process.stderr)):
            pipe.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_S)
        self._keeper.communicate()
        with suppress(subprocess.TimeoutExpired):  # it may be stuck in the kernel's USB driver
            process.wait(_GRACE_S)
