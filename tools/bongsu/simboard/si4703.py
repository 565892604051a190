"""The Si4703-C19 at register level, on a board with a crystal (data sheet Rev 1.1, AN230).

Where the documents give a range, the model takes the end that is hardest on a driver.
Guesses: the noise floor, RDS needing 20 dBuV, and what a mistuned chip shows. The chip's own
seek and its interrupt pin are not modelled; using them is a violation.
"""

from bongsu.simboard.buses import I2CBus, Wire
from bongsu.simboard.clock import Clock
from bongsu.simboard.fm_air import GROUP_US, Station

ADDRESS = 0x10
FAULTS = ("no_answer", "all_ones", "all_zeros", "never_ready")

_CRYSTAL_US = 500_000
_POWER_UP_US = 110_000
_TUNE_US = 60_000
_STC_DROP_US = 1500
_NOISE_RSSI = 8
_RDS_RSSI = 20
_WRITABLE = {2: 0xEF41, 3: 0x83FF, 4: 0xDCFF, 5: 0xFFFF, 6: 0xF1FF}


class Si4703Model:
    def __init__(self, clock: Clock, bus: I2CBus, reset: Wire, air: dict[int, Station]) -> None:
        self._clock, self._bus, self._air = clock, bus, air
        self.device = 9  # 1 is an Si4702, which has no RDS
        self.ready_us = 40_000  # how long RDSR stays high: at least this
        self.fault: str | None = None
        self.violations: list[str] = []
        self.groups_lost = self.longest_gap_us = 0
        self._on_i2c = False
        self._reset_at_us = 0
        self.reset_by_itself()
        self._disturbed = False
        reset.watchers.append(self._on_reset)
        bus.on_traffic = self._on_traffic

    def reset_by_itself(self) -> None:
        self._disturbed = True
        self.registers = [0x1242, 0x1200, 0, 0, 0, 0, 0, 0x0100] + [0] * 8
        self._crystal_at_us = self._running_at_us = self._tuned_at_us = self._stc_until_us = -1
        self._channel = self._polled_at_us = self._bad_blocks = self._clean_blocks = 0
        self._mistuned = self._synchronised = self._unread = False
        self._heard_until_us, self._shown_at_us = 0, -GROUP_US
        self._group = bytes(9)

    @property
    def khz(self) -> int:
        self._advance()
        spacing = (200, 100, 50, 50)[self.registers[5] >> 4 & 3]
        return (76_000 if self.registers[5] & 0xC0 else 87_500) + self._channel * spacing

    @property
    def volume(self) -> int:
        return self.registers[5] & 0x0F

    @property
    def muted(self) -> bool:
        return not self.registers[2] & 0x4000

    def answers(self) -> bool:
        return self._on_i2c and self.fault != "no_answer"

    def read(self, count: int) -> bytes:
        if self.fault in ("all_ones", "all_zeros"):
            return (b"\xff" if self.fault == "all_ones" else b"\0") * count
        data = self._status()
        if count > 12:
            data += b"".join(word.to_bytes(2, "big") for word in self.registers[:10])
        return data[:count]

    def write(self, data: bytes) -> None:
        self._advance()
        if len(data) % 2 or len(data) > 12:
            self._violate("a write must be whole registers, and stop at 07")
        if self._clock.us < self._running_at_us:
            self._violate("written to during the 110 ms of power-up")
        for at in range(0, min(len(data), 12) - 1, 2):
            self._write_register(2 + at // 2, data[at] << 8 | data[at + 1])

    def _violate(self, text: str) -> None:
        if not self._disturbed and not self.fault and len(self.violations) < 20:
            self.violations.append("%d ms: %s" % (self._clock.ms, text))

    def _on_reset(self, level: int) -> None:
        self.reset_by_itself()
        self._disturbed = self._bus.sda.held_low
        self._on_i2c = bool(level and not self._bus.sda.value() and self._bus.scl.value())
        if not level:
            self._reset_at_us = self._clock.us
        elif not self._on_i2c or self._clock.us - self._reset_at_us < 100:
            self._violate("RST rose too soon, or without SDIO low and SCLK high")

    def _on_traffic(self) -> None:
        if self._clock.us < self._tuned_at_us:
            self._violate("bus traffic while tuning")
            self._mistuned = True

    def _running(self) -> bool:
        return 0 <= self._running_at_us <= self._clock.us and self.fault != "never_ready"

    def _write_register(self, number: int, value: int) -> None:
        before, now_us = self.registers[number], self._clock.us
        if number == 7:
            if (value ^ before) & 0x3FFF:
                self._violate("bits 13:0 of register 07 must be kept")
            if value & ~before & 0x8000:
                self._crystal_at_us = now_us
        elif value & ~_WRITABLE[number]:
            self._violate("reserved bits of register %02X" % number)
        self.registers[number] = value
        if (number == 2 and value & 0x0140) or (number == 4 and value & 0xC03F):
            self._violate("seek, power-down and GPIO are not modelled")
        if number == 2 and (value ^ before) & 1:
            self._enable(bool(value & 1))
        elif number == 3 and value & ~before & 0x8000:
            if not self._running() or now_us < self._stc_until_us:
                self._violate("TUNE set before power-up, or before STC had dropped")
            self._tuned_at_us, self._mistuned = now_us + _TUNE_US, False
        elif number == 3 and before & ~value & 0x8000:
            self._tuned_at_us, self._stc_until_us = -1, now_us + _STC_DROP_US

    def _enable(self, on: bool) -> None:
        if not on:
            self._violate("powered down by clearing ENABLE")
        elif 0 <= self._crystal_at_us <= self._clock.us - _CRYSTAL_US:
            self._running_at_us = self._clock.us + _POWER_UP_US
        else:
            self._violate("enabled before the crystal had run for 500 ms")

    def _advance(self) -> None:
        if not self._running():
            return
        if self.registers[1] == 0x1200:
            self.registers[1] = 0x1013 | self.device << 6
            self.registers[7] = self.registers[7] & 0xC000 | 0x3C04
        if self._heard_until_us < self._tuned_at_us <= self._clock.us:
            self._channel = self.registers[3] & 0x3FF
            self._heard_until_us, self._polled_at_us = self._tuned_at_us + 1, 0
            self._shown_at_us = -GROUP_US
            self._synchronised = self._unread = False
            self._clean_blocks = 0

    def _status(self) -> bytes:
        """Registers 0A to 0F."""
        now_us, running = self._clock.us, self._running()
        station = self._air.get(self.khz) if running and not self._mistuned else None
        tuning = now_us < self._tuned_at_us
        if station and not tuning:
            self._receive(station)
        if self._polled_at_us and self._heard_until_us:
            self.longest_gap_us = max(self.longest_gap_us, now_us - self._polled_at_us)
        self._polled_at_us = now_us
        ready = running and not tuning and now_us - self._shown_at_us < self.ready_us
        self._unread &= not ready
        complete = running and (0 <= self._tuned_at_us <= now_us or now_us < self._stc_until_us)
        rssi = min(75, max(station.rssi, _NOISE_RSSI)) if station else _NOISE_RSSI * running
        verbose = self.registers[2] & 0x0800
        errors = self._group[8] if verbose else 0
        first = ready << 7 | complete << 6 | (running and not station) << 4 | errors >> 6 << 1
        first |= 0x08 if verbose and self._synchronised else 0
        third = errors << 2 & 0xFC | self._channel >> 8
        return bytes((first, rssi, third, self._channel & 0xFF)) + self._group[:8]

    def _receive(self, station: Station) -> None:
        station.play()
        if not station.recent or station.recent[-1][0] <= self._heard_until_us:
            return
        for end_us, group in station.recent:
            if end_us - GROUP_US >= self._heard_until_us - 1:
                self._take(end_us, group if station.rssi >= _RDS_RSSI else bytes(8) + b"\xff")
        self._heard_until_us = max(self._heard_until_us, station.recent[-1][0])

    def _take(self, end_us: int, group: bytes) -> None:
        """There is one set of registers and no overrun flag: a group not read in time is gone."""
        blocks, worst = b"", 0
        for index in range(4):
            level = group[8] >> 6 - 2 * index & 3
            worst = max(worst, level)
            self._bad_blocks = self._bad_blocks + 1 if level == 3 else 0
            self._clean_blocks = 0 if level else self._clean_blocks + 1
            if self._clean_blocks >= 2 or self._bad_blocks >= 20:
                self._synchronised = self._bad_blocks == 0
            # An unusable block holds anything. All ones would read as PTY 31.
            blocks += b"\xff\xff" if level == 3 else group[2 * index : 2 * index + 2]
        wanted = self.registers[4] & 0x1000 and self.device == 9
        if wanted and self._synchronised and (worst < 3 or self.registers[2] & 0x0800):
            self.groups_lost += self._unread
            self._group, self._shown_at_us, self._unread = blocks + group[8:], end_us, True
