"""Which dongle, how it is set, and the frequencies as people write them."""

import re
from dataclasses import dataclass

from bongsu.common.errors import UserError

# In kHz. European blocks have the same names and other frequencies.
CHANNELS = {
    f"{7 + row}{block}": 175_280 + 6000 * row + 1728 * column
    for row in range(7)
    for column, block in enumerate("ABC")
}
_FM_KHZ = range(87_500, 108_001)


@dataclass(frozen=True)
class Tuner:
    device: str = "0"  # an index or a serial number
    gain_db: float | None = None  # None is automatic
    ppm: int = 0

    def arguments(self, ppm_flag: str) -> list[str]:
        """For rtl_fm and rtl_tcp, which differ in one flag."""
        gain = [] if self.gain_db is None else ["-g", f"{self.gain_db:g}"]
        return ["-d", self.device, *gain, ppm_flag, str(self.ppm)]


def fm_khz(text: str) -> int:
    found = re.fullmatch(r"(\d{2,3}(?:\.\d{1,2})?) ?(?:m|mhz)?", text.strip().lower(), re.ASCII)
    khz = round(float(found[1]) * 1000) if found else 0
    if khz not in _FM_KHZ:
        raise UserError(f"--fm {text}: give a frequency from 87.5 to 108 MHz, such as 97.3")
    return khz


def dmb_khz(text: str) -> int:
    """SDR programs write the Korean 12B as K12B."""
    name = text.strip().upper().removeprefix("K")
    if name not in CHANNELS:
        raise UserError(f"--dmb {text}: give a Korean channel from 7A to 13C, such as 12B")
    return CHANNELS[name]
