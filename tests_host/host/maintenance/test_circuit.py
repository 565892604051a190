"""The schematic's own parts in ngspice. Each check is also shown to catch a faulty circuit."""

import math

import pytest

from bongsu.maintenance.circuit import schematic
from bongsu.maintenance.circuit.parts import PARTS, SHEETS
from bongsu.maintenance.circuit.sheet import Sheet
from bongsu.maintenance.circuit.spice import simulate
from support import tool

pytestmark = pytest.mark.usefixtures("ngspice")

# The Si4703's data sheet: 80 mV RMS at 22.5 of 75 kHz, on 0.8 V, into 10 k or more.
FULL_PEAK_V = 0.08 * 75 / 22.5 * math.sqrt(2)
ALERT_PEAK_V = FULL_PEAK_V / 2  # volume 12 of 15
WEAKEST_HIGH_V = 2.64  # the ESP32's: 0.8 of its supply
SPEAKER = "v(out_plus,out_minus)"
SWITCH_PINS = ("v(fm)", "v(dab)", "v(mix)")


@pytest.fixture
def ngspice():
    tool("ngspice")


def circuit(sheet, without=(), shorted=(), **values):
    parts = {name: part for name, part in SHEETS[sheet].items() if name not in without}
    for name in shorted:
        parts[name] = parts[name]._replace(kind="resistor", value="0.01 Ω")
    return {**parts, **{name: parts[name]._replace(value=values[name]) for name in values}}


def gpio(net, wave):
    return [f"V{net} pin_{net} GND {wave}", f"R{net} pin_{net} {net} 30"]


def square(hertz, volts=3.3):
    return f"pulse(0 {volts} 0 1u 1u {0.5 / hertz} {1 / hertz})" if hertz else "0"


def play(parts, fm=(0, 0), dab=(0, 0), select=0, siren=0, hertz=1000, enabled=True, **options):
    """`fm` and `dab` are the peaks of left and right. Measures once the siren's DC has settled."""
    lines = gpio("BUZZER", square(siren)) + gpio("AUDIO_SELECT", 3.3 * select)
    lines += gpio("AMPLIFIER", 3.3) if enabled else []
    for tuner, peaks in ("FM", fm), ("DAB", dab):
        for side, peak in zip(("LEFT", "RIGHT"), peaks, strict=True):
            lines += gpio(f"{tuner}_{side}", f"sin(0.8 {peak} {hertz})")
    probes = SPEAKER, "i(VFM_LEFT)", "v(AMPLIFIER)", *SWITCH_PINS
    return simulate(parts, lines, "tran 20u 40m 30m 20u", probes, **options)


def peak(values):
    return max(map(abs, values))


def watts(run):
    return sum(volts**2 for volts in run[SPEAKER]) / len(run[SPEAKER]) / 8


def programme_faults(parts, select=0, **options):
    loud = (FULL_PEAK_V, FULL_PEAK_V)
    run = play(parts, loud, loud, select, **options)
    opposed = play(parts, (FULL_PEAK_V, -FULL_PEAK_V), **options)
    levels = [volts for pin in SWITCH_PINS for volts in run[pin]]
    checks = {
        "faint": watts(run) > 0.4,
        "amplifier clips": peak(run[SPEAKER]) < 4.4,
        "DC in the speaker": abs(sum(run[SPEAKER]) / len(run[SPEAKER])) < 0.1,
        "switch clips": min(levels) > 0.2 and max(levels) < 3.1,
        "tuner overloaded": peak(opposed["i(VFM_LEFT)"]) < FULL_PEAK_V / 10_000 * 1.01,
    }
    return {name for name, passed in checks.items() if not passed}


# The amplifier's input lies between these: a 10 k trimmer across it, and none.
@pytest.mark.parametrize(("select", "amplifier_ohms"), [(0, 6700), (0, 20_000), (1, 10_000)])
def test_a_programme_reaches_the_speaker_loud_and_clean(select, amplifier_ohms):
    assert programme_faults(circuit("audio"), select, amplifier_ohms=amplifier_ohms) == set()


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"shorted": ["R12", "R13"]}, "tuner overloaded"),  # left and right tied
        ({"shorted": ["R19"]}, "switch clips"),  # no bias
        ({"shorted": ["C1", "C2"]}, "tuner overloaded"),  # no coupling
        ({"shorted": ["C9"]}, "DC in the speaker"),
        ({"R12": "100 kΩ", "R13": "100 kΩ"}, "faint"),
    ],
)
def test_a_faulty_audio_path_is_caught(change, fault):
    assert fault in programme_faults(circuit("audio", **change))


def test_either_channel_alone_is_heard_and_only_from_the_chosen_tuner():
    parts = circuit("audio")
    for select, chosen, other in (0, "fm", "dab"), (1, "dab", "fm"):
        for peaks in (FULL_PEAK_V, 0), (0, FULL_PEAK_V):
            assert watts(play(parts, select=select, **{chosen: peaks})) > 0.1
        assert watts(play(parts, select=select, **{other: (FULL_PEAK_V, FULL_PEAK_V)})) < 1e-6


def test_the_whole_band_of_speech_passes():
    low, middle, high = (
        watts(play(circuit("audio"), (ALERT_PEAK_V, ALERT_PEAK_V), hertz=hertz))
        for hertz in (100, 1000, 5000)
    )
    assert min(low, high) > 0.8 * middle > 0.1


@pytest.mark.parametrize(("hertz", "select"), [(500, 0), (1900, 1), (3000, 0)])
def test_the_siren_reaches_the_speaker(hertz, select):
    options = {"siren": hertz, "select": select, "amplifier_ohms": 6700}
    assert watts(play(circuit("audio"), **options)) > 0.25
    assert watts(play(circuit("audio", without=["R20"]), **options)) < 1e-6


def test_siren_and_announcement_together_do_not_clip():
    run = play(circuit("audio"), (ALERT_PEAK_V, ALERT_PEAK_V), siren=1900, amplifier_ohms=20_000)
    assert 3.5 < peak(run[SPEAKER]) < 4.45


def test_a_radio_built_without_the_switch_plays_as_well():
    parts = circuit("audio", without=["C3", "C4", "C6", "R14", "R15", "R17"], shorted=["U6"])
    parts["U6"] = parts["U6"]._replace(nets={"12": "fm", "14": "mix"})
    parts["R17"] = PARTS["R17"]  # only so that there is a node to probe
    assert programme_faults(parts) == set()


def test_the_amplifier_is_off_during_a_reset_despite_its_own_pull_up():
    assert watts(play(circuit("audio"), siren=1000, enabled=False)) == 0
    assert watts(play(circuit("audio", R21="10 kΩ"), siren=1000, enabled=False)) > 0.25


def drive(parts, buzzer="0", relay="0", analysis="tran 5u 10m 6m"):
    lines = gpio("BUZZER", buzzer) + gpio("RELAY", relay)
    return simulate(parts, lines, analysis, ["v(piezo)", "v(coil)", "i(VBUZZER)", "i(VRELAY)"])


@pytest.mark.parametrize("hertz", [500, 3000])
def test_the_piezo_swings_through_the_supply_only_with_its_resistor(hertz):
    whole, bare = (
        drive(circuit("drivers", without), square(hertz, WEAKEST_HIGH_V))
        for without in ([], ["R24"])
    )
    assert max(whole["v(piezo)"]) - min(whole["v(piezo)"]) > 4.8
    assert peak(whole["i(VBUZZER)"]) < 0.005
    assert max(bare["v(piezo)"]) - min(bare["v(piezo)"]) < 0.5


def relay_faults(parts):
    pulse = f"pulse(0 {WEAKEST_HIGH_V} 0 1u 1u 20m 1)"
    run = drive(parts, relay=pulse, analysis="tran 2u 25m 15m")
    checks = {
        "not saturated": run["v(coil)"][0] < 0.3,
        "spike": max(run["v(coil)"]) < 6.5,
        "pin overloaded": peak(run["i(VRELAY)"]) < 0.005,
    }
    return {name for name, passed in checks.items() if not passed}


def test_the_relay_closes_fully_and_opens_without_a_spike():
    assert relay_faults(circuit("drivers")) == set()
    assert "spike" in relay_faults(circuit("drivers", without=["D4"]))
    assert relay_faults(circuit("drivers", R26="10 kΩ")) == {"not saturated"}
    assert relay_faults(circuit("drivers", shorted=["R26"])) == {"pin overloaded"}


def test_both_drivers_stay_off_against_a_pins_own_pull_up():
    pull_ups, probes = ["Ra BUZZER 3V3 45k", "Rb RELAY 3V3 45k"], ["v(piezo)", "v(coil)"]
    whole = simulate(circuit("drivers"), pull_ups, "op", probes)
    bare = simulate(circuit("drivers", without=["R22", "R25"]), pull_ups, "op", probes)
    for probe in probes:
        assert whole[probe][0] > 4.99 and bare[probe][0] < 4.8


def test_the_fm_antenna_is_on_the_sleeve_and_nothing_else_is():
    net = PARTS["U4"].nets["ANT (sleeve)"]
    assert [name for name, part in PARTS.items() if net in part.nets.values()] == ["U4", "AE1"]


@pytest.mark.parametrize(
    ("name", "nets", "complaint"),
    [
        ("D4", {"1": "5V", "2": "coil"}, "not wired through"),  # drawn the other way round
        ("R23", {"1": "RELAY", "2": "piezo_base"}, "RELAY is joined to BUZZER"),
        ("R99", {}, "not drawn"),
    ],
)
def test_a_drawing_that_differs_from_the_nets_is_refused(name, nets, complaint):
    sheet = Sheet({**SHEETS["drivers"], name: PARTS.get(name, PARTS["R1"])._replace(nets=nets)})
    schematic.LAYOUTS["drivers"](sheet)
    with pytest.raises(ValueError, match=complaint):
        sheet.finish()
