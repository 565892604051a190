"""The scenes of `bongsu demo`. Each yields headings (text) and the radio's records (dicts)."""

from collections.abc import Iterator, Sequence

from alertcodec import feedlink
from alertcodec.dates import unix_time
from bongsu.common.units import FIB_US, GROUP_US, LINK_KINDS
from bongsu.configuration.tii_csv import stored_table
from bongsu.formats.encoders import dmb, fm
from bongsu.formats.encoders.draft import UNIT_KINDS, Draft, end_units, start_units
from bongsu.simulation.playback import Timeline
from bongsu.simulation.simulator import Simulator

Story = Iterator[str | dict]

ISSUED = unix_time(2026, 7, 14, 3, 30)
JEJU, SEOGWIPO, JEJU_CITY, BUSAN = "5000000000", "5013000000", "5011000000", "2600000000"
_PACKET_US = 17_000

# Invented for the experiment, since no Korean allocation is public: MainId, SubId and position.
SITES = {
    "서귀포": (19, 2, 33.25, 126.56),
    "제주시": (19, 1, 33.50, 126.53),
    "elsewhere on Jeju": (19, 9, 33.52, 126.85),
    "the mainland": (11, 1, 37.445, 126.964),
}
_TII_ROWS = [
    (19, None, "5000000000"),
    (19, 1, JEJU_CITY),
    (19, 2, SEOGWIPO),
    (11, 1, "1162000000"),
]


def transmit(radio: Simulator, bearer: str, units: Sequence[bytes]) -> int:
    """Queue units on their bearer: RDS on the air, the rest on the link. Returns their end."""
    kind = UNIT_KINDS[bearer]
    if kind == "rds":
        radio.rds(units)
        return radio.now_ms + (len(units) + 1) * GROUP_US // 1000
    frames = [feedlink.frame(LINK_KINDS[kind], unit) for unit in units]
    return radio.feed(frames, FIB_US if kind == "fib" else _PACKET_US)


def tour(runtime: str) -> Story:
    """A test, another region's alert, an alarm over FM and cable, and a raid over T-DMB."""
    scenes = {
        "A test broadcast lights the LED, and nothing else": Draft("fm", test=True, issued=ISSUED),
        "An alert for Busan is only noted": Draft(
            "dmb", "HRW", 2, [BUSAN], "부산 전역 호우 경보", ISSUED, serial=1
        ),
        "An earthquake warning over FM wakes the radio, and its end code puts it back": Draft(
            "fm", "EQW", None, [SEOGWIPO], "지진 발생. 탁자 아래로 대피하세요", ISSUED
        ),
        "An evacuation order comes over cable": Draft(
            "cable", "EVI", 15, [SEOGWIPO], "해안가 주민은 즉시 대피하세요", ISSUED
        ),
        "An air raid drill is sent over T-DMB for three seconds, and the alarm outlasts it": Draft(
            "dmb", "AL1", 3, [JEJU], "훈련 공습경보 발령", ISSUED, serial=2
        ),
        "The raid steps down: a chime in place of the siren": Draft(
            "dmb", "AL2", 3, [JEJU], "훈련 경계경보 발령", ISSUED + 900, serial=3
        ),
        "The all-clear ends it": Draft(
            "dmb", "CLR", 3, [JEJU], "훈련 경보 해제", ISSUED + 1200, serial=4
        ),
    }
    with Simulator(runtime, {"regions": ["5013025900"]}) as radio:
        radio.rds(fm.station_groups(), loop=True)
        timeline = Timeline(radio)
        yield "A radio in 서귀포시 성산읍 is in standby"
        yield from timeline.take()
        for heading, draft in scenes.items():
            yield heading
            start = start_units(draft, seconds=3)
            for units in start, end_units(draft, start):
                radio.run_until(transmit(radio, draft.bearer, units) + 4000)
            radio.run(2000 * (draft.bearer == "cable"))  # its end is a countdown
            yield from timeline.take()


def jeju_experiment(runtime: str, site: str, method: str) -> Iterator[dict]:
    """The 12 minutes of the 2009 paper on reception by transmitter, for a radio with no region.

    Padding; from 5:00 an urgent CFW for 서귀포시; from 8:00 an ordinary CFA for 제주시 as well;
    then padding. The paper does not say from when, so it is from 11:00. `method` is "table" or
    "position". The air carries only FIG 5/2 and FIG 0/22, which keeps the run short.
    """
    main_id, sub_id, latitude, longitude = SITES[site]
    flood = dmb.message("CFW", 2, ["4913000000"], "해안 침수 경보", ISSUED)
    watch = dmb.message("CFA", 1, ["4911000000"], "해안 침수 주의보", ISSUED)
    first, second = dmb.message_fibs(flood, 1, 0), dmb.message_fibs(watch, 1, 1)
    files = {"data/tii.txt": stored_table(_TII_ROWS).encode()} if method == "table" else {}
    subs = [(sub_id, latitude, longitude)]
    directory = [] if files else [dmb.transmitter_fib(main_id, latitude, longitude, subs)]

    with Simulator(runtime, {"set_up": True}, files=files) as radio:
        radio.rds(fm.station_groups(), loop=True)
        timeline = Timeline(radio)
        padding = [dmb.padding_fib()]
        for fibs, until_min in (padding, 5), (first, 8), (first + second, 11), (padding, 12):
            frames = [feedlink.frame(feedlink.FIBS, fib) for fib in fibs + directory]
            radio.feed_loop(
                [feedlink.frame(feedlink.TRANSMITTER, bytes((main_id, sub_id))), *frames]
            )
            radio.run_until(timeline.start_ms + until_min * 60_000)
            yield from timeline.take()


def jeju(runtime: str) -> Story:
    """The experiment for each site, by each method."""
    for method in "table", "position":
        for site in SITES:
            yield f"No region set; the transmitter is {site}, located by {method}"
            yield from jeju_experiment(runtime, site, method)


SCENARIOS = {"tour": tour, "jeju": jeju}
