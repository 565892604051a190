"""How long `bongsu replay` takes over a long capture, and in how much memory."""

import subprocess
import sys
import time
from pathlib import Path

from bongsu.bench.tapes import ordinary_groups
from bongsu.formats.encoders import dmb, fm
from bongsu.simulation.scenarios import ISSUED

# A child's peak starts from its parent's size, so a small process has to stand in between.
_PEAK_OF = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def replay_costs(folder: Path, minutes: int) -> dict[str, dict]:
    """Seconds, and peak memory of the larger of the two processes, for RDS and for FIBs."""
    lines = "".join(fm.log_line(group).rstrip() + "\n" for group in ordinary_groups())
    rounds = round(minutes * 60 / 0.0876 / len(ordinary_groups()))
    (folder / "rds").write_text(lines * rounds)
    minute = b"".join(dmb.carousel([], 60, time=ISSUED))
    with open(folder / "fibs", "wb") as file:
        for _ in range(minutes):
            file.write(minute)
    return {name: _replay(folder / name) for name in ("rds", "fibs")}


def _replay(path: Path) -> dict:
    start_s = time.perf_counter()
    command = [sys.executable, "-m", "bongsu", "replay", "--json", str(path)]
    peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_OF, *command]))
    megabytes = peak / (1 << 20 if sys.platform == "darwin" else 1024)
    return {"seconds": round(time.perf_counter() - start_s, 1), "memory_mb": round(megabytes)}
