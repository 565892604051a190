"""The FM multiplex to bits and back, on the host. See docs/engineer/multiplex.md.

    samples -> symbols -> rds ----------------------> groups
                       -> darc -> packets -> alarms -> alarm frames

This package needs the extra `sdr`, so the rest imports it only at the moment of use.
"""

from bongsu.common.errors import UserError

try:
    import numpy  # noqa: F401
    import scipy  # noqa: F401
except ImportError as error:
    raise UserError(
        "an FM multiplex needs numpy and scipy: pip install 'bongsu[sdr]'"
        " (in a clone: pip install '.[sdr]')"
    ) from error

from bongsu.formats.multiplex.demodulator import Demodulator, Quality
from bongsu.formats.multiplex.symbols import RTL_FM_RATE

__all__ = ["RTL_FM_RATE", "Demodulator", "Quality"]
