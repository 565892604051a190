"""Runs parts of the circuit in ngspice.

The models are plain ones, with values estimated from data sheets. They show levels, bias and
loading, and nothing of noise or radio frequencies.
"""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from bongsu.maintenance.circuit.parts import Part, magnitude

_MODELS = """
.model PN2222A npn is=10f bf=75 br=3 rb=10 rc=1 cje=25p cjc=8p
.model 1N4148 d is=3n n=1.8 rs=0.6 cjo=2p
.model clamp d is=10f
.model closed_if_high sw vt=1.65 ron=300 roff=1g
.model closed_if_low sw vt=1.65 ron=1g roff=300

.subckt piezo a b
C1 a b 20n
R1 a b 100meg
.ends

.subckt coil a b
L1 a winding 0.15
R1 winding b 70
C1 a b 100p
R2 a b 100k
.ends

.subckt 74HC4053 y0 y1 select z vcc vee
S0 y0 z select vee closed_if_low
S1 y1 z select vee closed_if_high
D0 vee y0 clamp
D1 vee y1 clamp
D2 y0 vcc clamp
D3 y1 vcc clamp
.ends

* A gain of 15, to within 0.5 V of its supply. Its inputs rest at half of that.
* Rup is the pull-up that breakouts have on the enable.
.subckt PAM8302A plus minus enable supply out_plus out_minus return
Emiddle middle return supply return 0.5
Rplus plus middle {amplifier_ohms}
Rminus minus middle {amplifier_ohms}
Rup enable supply 10k
Bswing swing return v=u(v(enable)-0.4)*max(0.5-v(supply),min(v(supply)-0.5,15*v(plus,minus)))
Eplus out_plus middle swing return 0.5
Eminus out_minus middle swing return -0.5
.ends
"""


def simulate(
    parts: Mapping[str, Part],
    surroundings: Iterable[str],
    analysis: str,
    probes: Iterable[str],
    amplifier_ohms: int = 10_000,
) -> dict[str, list[float]]:
    """The values of each probe, such as `v(coil)`. `surroundings` are lines of SPICE for what
    drives the parts; the two rails are there already."""
    probes = list(probes)
    lines = [
        "Bongsu",
        f".param amplifier_ohms={amplifier_ohms}",
        _MODELS,
        "Vfive 5V GND 5",
        "Vthree 3V3 GND 3.3",
        *surroundings,
        *_elements(parts),
        ".options rshunt=1e12 interp",  # a node behind a capacitor needs a path for its DC
        f".control\n{analysis}\nwrdata values {' '.join(probes)}\nquit\n.endc\n.end\n",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "circuit").write_text("\n".join(lines), encoding="ascii")
        run = subprocess.run(
            ["ngspice", "-n", "-b", "circuit"], cwd=folder, capture_output=True, timeout=120
        )
        if not Path(folder, "values").exists() or b"aborted" in run.stderr:
            raise RuntimeError("ngspice: " + run.stderr.decode(errors="replace"))
        rows = [line.split() for line in Path(folder, "values").read_text("ascii").splitlines()]
    return {probe: [float(row[2 * n + 1]) for row in rows] for n, probe in enumerate(probes)}


def _elements(parts: Mapping[str, Part]) -> Iterator[str]:
    for name, part in parts.items():
        nets = " ".join(part.nets.values())
        match part.kind:
            case "resistor" | "speaker":
                yield f"R_{name} {nets} {magnitude(part.value)}"
            case "capacitor" | "electrolytic":
                yield f"C_{name} {nets} {magnitude(part.value)}"
            case "diode" | "npn":
                yield f"{name} {nets} {part.value}"
            case "piezo" | "coil":
                yield f"X_{name} {nets} {part.kind}"
            case _:
                yield f"X_{name} {nets} {part.value.split()[0]}"
