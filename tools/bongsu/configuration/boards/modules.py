"""What differs between Si468x modules: the crystal's drive and the antenna's tuning."""

from typing import Any, NamedTuple


class Profile(NamedTuple):
    crystal_hz: int = 19_200_000
    clock: int = 0x17
    start_bias: int = 0x48
    running_bias: int = 0x18
    trim: int = 0x1F
    antenna_slope: int = 0xF83E
    antenna_intercept: int = 0x01A4

    def boot_arguments(self) -> dict[str, Any]:
        """For `si468x.boot.boot`. What is as its defaults is left out, to save heap."""
        defaults = Profile()._arguments()
        return {key: value for key, value in self._arguments().items() if value != defaults[key]}

    def _arguments(self) -> dict[str, Any]:
        return {
            "crystal_hz": self.crystal_hz,
            "clock": self.clock,
            "bias": [self.start_bias, self.running_bias],
            "trim": self.trim,
            "varactor": [self.antenna_slope, self.antenna_intercept],
        }


HIGHEST = Profile(0x3FFF_FFFF, 0x3F, 0x7F, 0x7F, 0x3F, 0xFFFF, 0xFFFF)  # by the fields' widths

_SILABS = Profile(start_bias=0x28, trim=0x07, antenna_slope=0xF780, antenna_intercept=0x01C0)
PROFILES = {  # docs/maker/si468x.md says where each comes from
    "dabshield": Profile(),
    "pe5pvb": Profile(antenna_slope=0xF7A0, antenna_intercept=0x01E0),
    "silabs": _SILABS,
    "sl100m": _SILABS._replace(trim=0x00),
}
