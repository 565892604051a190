"""Real MicroPython behind a pty, with a littlefs image for flash: a bare ESP32, no chips fitted.

It runs boot.py and main.py, and has the real raw REPL, Ctrl-C, soft and hard resets, and a
watchdog. It has no baud rate, DTR/RTS or receive overflow. Linux only.
"""

import contextlib
import os
import pty
import select
import signal
import subprocess
import threading
import time
import tty
from pathlib import Path

from littlefs import LittleFS, UserContext

from bongsu.simulation.interpreter import micropython_command
from support.serial_radio import Socket

BLOCK = 4096
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"

# Whatever the board does to its surroundings goes to the host as a line on a pipe.
_POWER_ON = """
def _power_on(image, pipe):
    import binascii, os, sys, time, vfs
    flash, pipe = open(image, "r+b"), open(pipe, "w")
    size = flash.seek(0, 2)
    def tell(*words):
        pipe.write(" ".join(map(str, words)) + "\\n")
    class Flash:
        def readblocks(self, block, buffer, offset=0):
            flash.seek(block * 4096 + offset); flash.readinto(buffer)
        def writeblocks(self, block, data, offset=0):
            tell("flash", block * 4096 + offset, binascii.hexlify(data).decode())
            flash.seek(block * 4096 + offset); flash.write(data)
        def ioctl(self, request, block):
            if request == 6: self.writeblocks(block, b"\\xff" * 4096)
            return {4: size // 4096, 5: 4096}.get(request, 0)
    class Unwired:
        def __init__(self, *arguments, **options): pass
        def __getattr__(self, name): return lambda *arguments, **options: None
        def memory(self, note=None): return b""
    class machine:
        WDT_RESET = 3
        PWM = UART = SPI = RTC = Unwired
        class Timer(Unwired):
            PERIODIC = 1
        def freq(hertz): pass
        def reset_cause(): return 1
        def reset():
            tell("reset"); time.sleep(60)
        class I2C(Unwired):
            def __getattr__(self, name): raise OSError(19)
        class WDT:
            def __init__(self, timeout): tell("watchdog", timeout)
            def feed(self): tell("feed")
        class Pin:
            IN, OUT, OPEN_DRAIN, PULL_UP = 1, 3, 7, 2
            def __init__(self, number, *mode, value=None):
                self.number = number; self(value)
            def init(self, *mode, value=None): self(value)
            def __call__(self, level=None):
                if level is not None: tell("pin", self.number, int(level))
                return 1
            value = __call__
    sys.modules["machine"] = machine
    vfs.umount("/"); vfs.mount(vfs.VfsLfs2(Flash()), "/"); os.chdir("/")
    sys.path[:] = ["", ".frozen", "/lib"]
def _run(names):
    import os, sys
    for name in names:
        try:
            if name in os.listdir(): exec(open(name).read(), {"__name__": "__main__"})
        except BaseException as error:
            return sys.print_exception(error)
"""


def esp32_memory(regions, build="Generic ESP32 module with ESP32"):
    """A prelude: the system heap has these regions of (size, free, largest block)."""
    return f"""
import gc as real_gc, sys as real_sys, builtins
class esp32:
    HEAP_DATA = 4
    def idf_heap_info(kind): return [region + (0,) for region in {regions!r}]
class Gc:
    def __getattr__(self, name): return getattr(real_gc, name)
    def mem_alloc(self): return 5_000
    def mem_free(self): return 51_000 + {max(region[2] for region in regions)}
class Sys:
    def __getattr__(self, name): return getattr(real_sys, name)
    class implementation:
        name, version, _machine = "micropython", (1, 28, 0, ""), {build!r}
        _mpy = real_sys.implementation._mpy
def _stand_in(others, real=__import__):
    builtins.__import__ = lambda name, *rest: others.get(name) or real(name, *rest)
_stand_in(dict(esp32=esp32, gc=Gc(), sys=Sys()))
"""


def mount(image):
    context = UserContext(buffer=bytearray(image))
    flash = LittleFS(context, False, block_size=BLOCK, block_count=len(image) // BLOCK,
                     read_size=32, prog_size=32, cache_size=BLOCK)  # fmt: skip
    flash.mount()
    return flash


def files_of(image):
    flash, files = mount(image), {}
    for folder, _, names in flash.walk("/"):
        for name in names:
            with flash.open(f"{folder}/{name}", "rb") as file:
                files[f"{folder}/{name}".lstrip("/")] = file.read()
    return files


class ReplBoard:
    """`prelude` runs before boot.py. `watchdog_limit_s` caps the watchdog's timeout."""

    def __init__(self, path, image, prelude="", watchdog_limit_s=3600):
        self._path, self._prelude, self._watchdog_limit_s = path, prelude, watchdog_limit_s
        path.write_bytes(image)
        self.journal = []  # the address and data of each flash operation
        self.pins = []  # each number and level that was set
        self.console = b""
        self.resets = []
        self.cut_at = None  # the cable is pulled once the journal is this long
        self._socket = Socket()
        self.port = self._socket.port
        self._watchdog_s = self._due_s = None
        self._stop = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._start(raw=False)
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop = True
        self._thread.join()
        self._kill()
        self._socket.close()

    def image(self):
        return self._path.read_bytes()

    def files(self):
        return files_of(self.image())

    def plug(self):
        self._socket.plug()

    def wait_for(self, condition):
        deadline_s = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline_s, self.console[-1000:]
            time.sleep(0.01)

    def _start(self, raw):
        self._terminal, inner = pty.openpty()
        tty.setraw(inner)
        self._pipe, pipe = os.pipe()
        self._told = b""
        # As on the ESP32, a soft reset in the raw REPL leaves out main.py.
        names = ["boot.py"] if raw else ["boot.py", "main.py"]
        script = self._path.with_suffix(".py")
        script.write_text(
            f"{_POWER_ON}\n_power_on({str(self._path)!r}, {pipe})\n{self._prelude}\n"
            f"print('rst')\n_run({names})"
        )
        command = [*micropython_command(), "-i", "-c", f"exec(open({str(script)!r}).read())"]
        self._process = subprocess.Popen(
            command, stdin=inner, stdout=inner, stderr=inner, pass_fds=[pipe]
        )
        os.close(inner)
        os.close(pipe)
        self._skip_to(b"rst\n")
        if raw:
            self._skip_to(b">>> ")
            os.write(self._terminal, b"\x01")
            self._skip_to(_RAW_BANNER)

    def _skip_to(self, end):
        seen = b""
        while not seen.endswith(end):
            seen += os.read(self._terminal, 1)

    def _kill(self):
        self._process.kill()
        self._process.wait()
        os.close(self._terminal)
        os.close(self._pipe)

    def _reset(self, cause):
        self._kill()
        self._watchdog_s = self._due_s = None
        self._start(raw=False)
        self.resets.append(cause)
        self._print(b"\r\nrst: " + cause.encode() + b"\r\n")

    def _print(self, data):
        self.console += data
        self._socket.write(data)

    def _run(self):
        while not self._stop:
            ends = [self._pipe, self._terminal, *self._socket.ends[:1]]
            ready = select.select(ends, [], [], 0.02)[0]
            if self._pipe in ready and (told := os.read(self._pipe, 1 << 16)):
                self._hear(told)
            elif self._due_s and time.monotonic() > self._due_s:
                self._reset("watchdog")
            elif self._terminal in ready:
                self._pass_output()
            elif ready:
                self._pass_input(self._socket.read())

    def _hear(self, told):
        *lines, self._told = (self._told + told).split(b"\n")
        for kind, *words in (line.decode().split() for line in lines):
            if kind == "flash":
                self.journal.append((int(words[0]), bytes.fromhex(words[1])))
                if len(self.journal) == self.cut_at:
                    self._socket.unplug()
            elif kind == "pin":
                self.pins.append((int(words[0]), int(words[1])))
            elif kind == "reset":
                self._reset("machine.reset")
            else:
                if kind == "watchdog":
                    self._watchdog_s = min(int(words[0]) / 1000, self._watchdog_limit_s)
                self._due_s = time.monotonic() + self._watchdog_s

    def _pass_output(self):
        try:
            self._print(os.read(self._terminal, 4096))
        except OSError:  # Ctrl-D has ended the process: that is the soft reset
            raw = self.console.endswith(b"OK\r\n")
            self._kill()
            self._start(raw)
            self._print(b"MPY: soft reboot\r\n" + (_RAW_BANNER if raw else b""))

    def _pass_input(self, data):
        if b"\x03" in data and self._is_running_code():
            self._process.send_signal(signal.SIGINT)
            data = data.replace(b"\x03", b"")
        with contextlib.suppress(OSError):
            os.write(self._terminal, data)

    def _is_running_code(self):
        """Only then does MicroPython have a handler for SIGINT."""
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.split("SigCgt:")[1].split()[0], 16) & 2
