"""The trials of docs/developer/reliability.md. BONGSU_SOAK=1 selects their long form."""

import os

LONG = os.environ.get("BONGSU_SOAK") == "1"


def sized(quick, long):
    return long if LONG else quick
