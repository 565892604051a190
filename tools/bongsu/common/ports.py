"""Finds and opens a board's serial port, and says what to do when that fails."""

import errno
import os
import sys
from contextlib import suppress

import serial
from serial.tools import list_ports

from bongsu.common.errors import UserError

if sys.platform == "win32":
    PORT_ERRORS = (OSError,)
else:
    import termios
    import tty

    PORT_ERRORS = (OSError, termios.error)  # pyserial lets the second through while it opens

BAUD_RATE = 115_200
_WRITE_LIMIT_S = 2
# Who makes the USB serial chips on ESP32 boards: Silicon Labs, WCH, FTDI, Espressif.
_VENDORS = (0x10C4, 0x1A86, 0x0403, 0x303A)


def find_port(port: str | None) -> str:
    """The port that was named, or else the only one that looks like a board."""
    if port:
        return port
    usb = [each for each in list_ports.comports() if each.vid is not None]
    boards = sorted(each.device for each in usb if each.vid in _VENDORS)
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise UserError(f"several boards found ({', '.join(boards)}): choose one with --port")
    others = f" (other USB ports: {', '.join(each.device for each in usb)})" if usb else ""
    raise UserError(
        f"no board found{others}: plug it in with a cable that carries data, or give --port"
    )


def open_port(port: str) -> serial.Serial:
    """Open for this program alone. Reads do not wait until `timeout` is set.

    A board resets while RTS is asserted and DTR is not. POSIX asserts both at once on opening,
    so they are left alone there; Windows sets them one by one, so neither is asserted there.
    """
    try:
        line = serial.serial_for_url(
            port,
            BAUD_RATE,
            timeout=0,
            write_timeout=_WRITE_LIMIT_S,
            exclusive=True,
            do_not_open=True,
        )
        if sys.platform == "win32":
            line.dtr = line.rts = False
        line.open()
    except (*PORT_ERRORS, ValueError) as error:
        raise UserError(f"{port}: cannot open the serial port: {_cure(error)}") from error
    return line


class PseudoTerminal:
    """The far end of a serial port called `name`, which programs may open and close. POSIX only.

    Nothing waits: as on a wire, what nobody takes is lost.
    """

    def __init__(self) -> None:
        self._far, self._near = os.openpty()  # while the near end is open, the far one never fails
        tty.setraw(self._near)
        os.set_blocking(self._far, False)
        self.name = os.ttyname(self._near)

    def fileno(self) -> int:
        return self._far

    def read(self, most_bytes: int) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._far, most_bytes)
        return b""

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._far, data)

    def close(self) -> None:
        os.close(self._far)
        os.close(self._near)


def _cure(error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows, pyserial gives the cause only in words, and a port in use is "access denied".
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "it is busy; close the terminal, editor or monitor that holds it"
    if number in (errno.EACCES, errno.EPERM):
        return "no permission; run `sudo usermod -aG dialout $USER` (Arch: uucp) and log in again"
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return "there is none of that name; plug the board in, and check --port"
    return f"{error}; check --port"
