"""A board's files, reached through its raw REPL by mpremote's transport or by ampy's.

Their own file commands send bytes as Python literals, 256 or 32 at a time. These go deflated.
"""

import ast
import base64
import contextlib
import hashlib
import io
import struct
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import serial
from ampy.pyboard import Pyboard, PyboardError  # type: ignore[import-untyped]
from mpremote.transport import TransportError  # type: ignore[import-untyped]
from mpremote.transport_serial import SerialTransport  # type: ignore[import-untyped]

from bongsu.common.errors import UserError
from bongsu.common.ports import PORT_ERRORS
from bongsu.deployment.contents import FIRST_RELEASE
from bongsu.deployment.fitness import Memory, Region

TOOLS = ("mpremote", "ampy")

_OLDEST = (1, 25)
_ARCHITECTURES = {10: "xtensawin", 2: "x64", 1: "x86"}  # by their number in `_mpy`
_WINDOW_BITS = 12
_CHUNK_BYTES = 1 << _WINDOW_BITS
_DIGESTS_AT_ONCE = 16
_MAX_READ_BYTES = 8192
_PROMPT_LIMIT_S = 8
_ANSWER_LIMIT_S = 10
_ATTEMPTS = 3


class LinkError(UserError):
    """The board stopped answering."""


class Repl:
    """Takes the board off duty, and restarts it on leaving, whatever has happened."""

    def __init__(self, port: serial.Serial, tool: str = "mpremote") -> None:
        self._port = port
        # Each tool would open a port of its own: unlocked, or with reads that never time out.
        self._transport = SerialTransport("loop://") if tool == "mpremote" else Pyboard(None)
        self._transport.serial = port
        self.version = ""
        self.architecture = ""
        self.mpy_version = (0, 0)

    def __enter__(self) -> "Repl":
        try:
            for _ in range(_ATTEMPTS - 1):  # opening the port or the watchdog may reset it
                with contextlib.suppress(LinkError):
                    return self._connect()
            return self._connect()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *exception: object) -> None:
        # No answer is awaited, since the link may be what has failed.
        with contextlib.suppress(*PORT_ERRORS):
            self._port.write(b"\x03\x03\x01")
            time.sleep(0.05)
            self._port.write(b"import machine; machine.reset()\x04")

    def sizes(self) -> dict[str, int | None]:
        """Every path on the flash. A folder has the size None."""
        return self._value("print('{'); sizes(); print('}')")

    def free_blocks(self) -> int:
        return self._value("print(free_blocks())")

    def memory(self) -> Memory:
        build, gc_bytes, regions = self._value("print(memory())")
        return Memory(build, gc_bytes, [Region(*region) for region in regions])

    def frozen_version(self) -> str | None:
        """The version of Bongsu that is frozen into this MicroPython, if any is."""
        return self._value(f"print(repr(frozen_version({FIRST_RELEASE!r})))")

    def is_frozen(self) -> bool:
        return self.frozen_version() is not None

    def digests(self, paths: Sequence[str]) -> Iterator[str]:
        for start in range(0, len(paths), _DIGESTS_AT_ONCE):
            batch = list(paths[start : start + _DIGESTS_AT_ONCE])
            yield from self._value(f"print([digest(path) for path in {batch!r}])")

    def read(self, path: str) -> bytes:
        """The start of a file, which is all of a settings file."""
        return self._value(f"print(read({path!r}, {_MAX_READ_BYTES}))")

    def write(self, path: str, content: bytes, advance: Callable[[int], None]) -> None:
        """All or nothing, and checked by its hash. `advance` is told of each piece's size."""
        for start in range(0, len(content) or 1, _CHUNK_BYTES):
            chunk = content[start : start + _CHUNK_BYTES]
            packer = zlib.compressobj(9, wbits=-_WINDOW_BITS)
            steps = [f"write({base64.b64encode(packer.compress(chunk) + packer.flush())!r})"]
            if start == 0:
                steps.insert(0, "begin()")
            if start + _CHUNK_BYTES >= len(content):
                steps.append(f"finish({path!r}, {digest(content)!r})")
            self._run("\n".join(steps))
            advance(len(chunk))

    def make_folder(self, path: str) -> None:
        self._run(f"os.mkdir({path!r})")

    def rename(self, path: str, new_path: str) -> None:
        self._run(f"os.rename({path!r}, {new_path!r})")

    def remove(self, path: str) -> None:
        self._run(f"remove({path!r})")

    def _connect(self) -> "Repl":
        with self._link():
            self._interrupt()
            self._port.timeout = _ANSWER_LIMIT_S
            self._transport.enter_raw_repl()  # with a soft reset, which frees the heap
        self._identify()
        self._run(Path(__file__).with_name("on_board.py").read_text(encoding="utf-8"))
        return self

    def _interrupt(self) -> None:
        """Reach the prompt from anywhere: booting, on duty, or halfway through a raw command."""
        self._port.timeout = 0.2
        deadline_s = time.monotonic() + _PROMPT_LIMIT_S
        while time.monotonic() < deadline_s:
            self._port.write(b"\x03\x02")
            if self._port.read_until(b">>> ").endswith(b">>> "):
                return
        raise UserError(
            f"{self._port.port}: no MicroPython prompt; press the board's EN button and try "
            "again, or flash MicroPython first (docs/maker/deploy.md)"
        )

    def _identify(self) -> None:
        version, mpy = self._value(
            "import sys; it = sys.implementation; print((it.version[:3], getattr(it, '_mpy', 0)))"
        )
        self.version, oldest = (".".join(map(str, each)) for each in (version, _OLDEST))
        if version < _OLDEST:
            raise UserError(
                f"the board has MicroPython {self.version}: flash {oldest} or later, which is "
                "ESP32_GENERIC at micropython.org/download, in the variant SPIRAM for a WROVER"
            )
        if mpy >> 10 & 0x0F not in _ARCHITECTURES:
            raise UserError("this board is not a classic ESP32: use one, or check --port")
        self.architecture = _ARCHITECTURES[mpy >> 10 & 0x0F]
        self.mpy_version = mpy & 0xFF, mpy >> 8 & 3

    def _value(self, code: str) -> Any:
        output = self._run(code)
        try:
            return ast.literal_eval(output.decode().strip())
        except (ValueError, SyntaxError) as error:
            raise self._lost() from error

    def _run(self, code: str) -> bytes:
        with self._link():
            output, complaint = self._transport.exec_raw(code, timeout=_ANSWER_LIMIT_S)
        if complaint.strip():
            cause = complaint.decode(errors="replace").strip().splitlines()[-1]
            raise UserError(
                f"the board reports {cause}; check cable and supply, and run this again"
            )
        return output

    @contextlib.contextmanager
    def _link(self) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # both tools print what puzzles them
                yield
        except (TransportError, PyboardError, struct.error, *PORT_ERRORS) as error:
            raise self._lost() from error

    def _lost(self) -> LinkError:
        return LinkError(
            f"{self._port.port}: the board stopped answering; check the cable, and run this again"
        )


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
