"""What the two receivers share: their programs, and the watch on the flow of samples.

rtl_fm and rtl_tcp do not exit when the dongle is unplugged or hangs, so it is the samples that
are watched, and not only the processes.
"""

import os
import selectors
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from bongsu.common.errors import UserError
from bongsu.live.dongle.tuning import Tuner
from bongsu.live.programs import Program

_Self = TypeVar("_Self", bound="Receiver")

_WAIT_S = 0.25
_FIRST_SAMPLES_S = 8
_SILENT_S = 5
_CHUNK_BYTES = 1 << 16
_KEPT_BYTES = 2048
_BUSY = (
    "dongle {} is busy: close the program that uses it, "
    "or unload the TV driver (sudo rmmod dvb_usb_rtl28xxu)"
)
# What librtlsdr prints, and the advice for it
_ADVICE = {
    "No supported devices found": "no dongle was found: plug it in, and check with `rtl_test`",
    "No matching devices found": "there is no dongle {}: `rtl_test` lists those for --device",
    "usb_claim_interface error": _BUSY,
    "Kernel driver is active": _BUSY,
    "usb_open error -3": "no permission for dongle {}: "
    "run `sudo usermod -aG plugdev $USER`, log in again, and plug it in again",
    "Failed to open rtlsdr device": "dongle {} cannot be opened: plug it in again",
}


class DongleError(UserError):
    """Reception has stopped. Opening the receiver again may cure that."""


class DongleUnavailable(DongleError):
    """The dongle is missing, busy or forbidden, which takes a person to cure."""


class Receiver:
    """Open it, then call `read` without pause. It may be opened again after `close`."""

    name: str

    def __init__(self, tuner: Tuner) -> None:
        self._tuner = tuner
        self._stack = ExitStack()
        self.is_open = False

    def __enter__(self: _Self) -> _Self:
        self.open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def open(self) -> None:
        """Returns once samples flow."""
        self._selector = self._stack.enter_context(selectors.DefaultSelector())
        self._said: dict[Program, bytes] = {}
        self._units: list[tuple[str, bytes]] = []
        self._samples_due_s = time.monotonic() + _FIRST_SAMPLES_S
        self.is_open, self._flowing = True, False
        try:
            try:
                self._start()
            except OSError as error:
                raise DongleError(f"{self.name}: cannot start: {error}") from error
            while not self._flowing:
                self._step()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.is_open = False
        self._stack.close()

    def read(self) -> list[tuple[str, bytes]]:
        """Kind and bytes of each unit that has come. Without a signal there are none."""
        self._step()
        units, self._units = self._units, []
        return units

    def has_signal(self) -> bool:
        raise NotImplementedError

    def quality(self) -> str:
        raise NotImplementedError

    def _start(self) -> None:
        raise NotImplementedError

    def _run(
        self, command: list[str], on_output: Callable[[bytes], None] | None = None, **options: Any
    ) -> Program:
        # Its input stays open and idle: welle-cli spins on one that has ended.
        program = Program(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        self._stack.callback(program.close)
        self._said[program] = b""

        def remember(data: bytes) -> None:
            self._said[program] = (self._said[program] + data)[-_KEPT_BYTES:]

        self._watch(program.process.stdout, on_output or (lambda _: None))
        self._watch(program.process.stderr, remember)
        return program

    def _watch(self, stream: Any, take: Callable[[bytes], None]) -> None:
        self._selector.register(stream, selectors.EVENT_READ, take)

    def _note_samples(self) -> None:
        self._flowing, self._samples_due_s = True, time.monotonic() + _SILENT_S

    def _step(self) -> None:
        ended = [program for program in self._said if program.process.poll() is not None]
        ready = self._selector.select(0 if ended else _WAIT_S)
        for key, _ in ready:
            data = b""
            with suppress(OSError):
                data = os.read(key.fd, _CHUNK_BYTES)
            if data:
                key.data(data)
            else:
                self._selector.unregister(key.fileobj)
        late = time.monotonic() > self._samples_due_s
        if ended and (late or not ready):  # its last words and samples have been read
            raise self._failure(ended[0])
        if late:
            raise DongleError(f"{self.name}: no samples are coming; is the dongle unplugged?")

    def _failure(self, program: Program) -> DongleError:
        said = self._said[program].decode(errors="replace")
        for sign, advice in _ADVICE.items():
            if sign in said:
                return DongleUnavailable(f"{self.name}: {advice.format(self._tuner.device)}")
        last = "".join(filter(str.isprintable, said.strip().rpartition("\n")[2]))[-120:]
        ending = f"{program.name} ended with status {program.process.returncode}"
        return DongleError(f"{self.name}: {ending}" + f" after “{last}”" * bool(last))
