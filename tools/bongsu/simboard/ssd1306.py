"""An SSD1306 module of 128x64 on I2C, in page addressing mode."""

ADDRESS = 0x3C
# Commands that take an argument, and those that take none
_WITH_ARGUMENT = b"\x20\x81\x8d\xa8\xd3\xd5\xd9\xda\xdb"
_PLAIN = b"\xa0\xa1\xa4\xa6\xae\xaf\xc0\xc8"


class Ssd1306Model:
    def __init__(self) -> None:
        self.fault: str | None = None
        self.violations: list[str] = []
        self.reset_by_itself()

    def reset_by_itself(self) -> None:
        self._memory = bytearray(b"\x5a" * 1024)  # it powers up with noise
        self._arguments = {0x20: 2, 0x81: 0x7F, 0x8D: 0x10}
        self._switches = {0xA0: 0, 0xAE: 0, 0xC0: 0}
        self._page = self._column = 0

    @property
    def contrast(self) -> int:
        return self._arguments[0x81]

    def pixels(self) -> bytes:
        """Eight pages of 128 columns, bit 0 at the top, as the usual module shows them."""
        if self.fault or not self._switches[0xAE] or self._arguments[0x8D] != 0x14:
            return bytes(1024)
        if not (self._switches[0xA0] and self._switches[0xC0]):
            self._violate("the picture is mirrored")
        return bytes(self._memory)

    def answers(self) -> bool:
        return not self.fault

    def read(self, count: int) -> bytes:
        self._violate("the display cannot be read over I2C")
        return bytes(count)

    def write(self, data: bytes) -> None:
        if data[0] == 0x40:
            if self._arguments[0x20] != 2 or self._column + len(data) - 1 > 128:
                self._violate("data outside page addressing, or past the end of the page")
                return
            start = self._page * 128 + self._column
            self._memory[start : start + len(data) - 1] = data[1:]
            self._column = (self._column + len(data) - 1) % 128
        elif data[0] == 0:
            self._run(list(data[1:]))
        else:
            self._violate("control byte %02X" % data[0])

    def _run(self, commands: list[int]) -> None:
        while commands:
            command = commands.pop(0)
            if bytes((command,)) in _WITH_ARGUMENT and commands:
                self._arguments[command] = commands.pop(0)
            elif bytes((command,)) in _PLAIN:
                switch = 0xC0 if command >= 0xC0 else command & 0xFE
                self._switches[switch] = command - switch
            elif command < 0x10:
                self._column = self._column & 0xF0 | command
            elif command < 0x18:
                self._column = self._column & 0x0F | (command & 7) << 4
            elif 0xB0 <= command <= 0xB7:
                self._page = command & 7
            elif command != 0x40:
                self._violate("command %02X" % command)

    def _violate(self, text: str) -> None:
        if len(self.violations) < 20:
            self.violations.append(text)
