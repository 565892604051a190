"""Receives FM and T-DMB with an RTL-SDR dongle, through the programs that distributions ship."""

from bongsu.live.dongle.dmb import DmbReceiver
from bongsu.live.dongle.fm import FmReceiver
from bongsu.live.dongle.receiver import DongleError, DongleUnavailable, Receiver
from bongsu.live.dongle.tuning import CHANNELS, Tuner, dmb_khz, fm_khz

__all__ = [
    "CHANNELS",
    "DmbReceiver",
    "DongleError",
    "DongleUnavailable",
    "FmReceiver",
    "Receiver",
    "Tuner",
    "dmb_khz",
    "fm_khz",
]
