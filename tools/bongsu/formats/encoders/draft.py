"""One description of an alert, and the units that start and end it on its bearer."""

import math
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from alertcodec.event_names import event_codes
from alertcodec.events import TEST_EVENTS, Event
from alertcodec.fm.frame import Profile
from bongsu.common.units import GROUP_US
from bongsu.formats.encoders import cable, dmb, fm

# The kind of unit on each bearer, as in Capture.kind. "dab" is the alarm announcement.
UNIT_KINDS = {"fm": "rds", "dmb": "fib", "dab": "fib", "cable": "cable"}
PROGRAMME_TYPES = {"PTY30": 30, "PTY31": 31}
URGENT_PRIORITIES = {"dmb": 2, "cable": 11}
WEEKLY_TEST = "RWT"

_REPEATS = 3
_DMB_SECONDS = 5
_ANNOUNCEMENTS = 5  # in a cycle, which makes ten a second
_PADDING_SECONDS = 6  # a receiver waits for five
_FM_TEST_EVENT = 0xFF  # table 2 has no code for a test, so it takes a reserved one
_TEST_CLUSTER = 0xFE  # EN 300 401 V2.1.1, 8.1.6.2


@dataclass(frozen=True)
class FmDetails:
    profile: Profile = field(default_factory=Profile)
    pi: int = fm.PI
    station: str = "BONGSU"
    released: Sequence[str] = ()
    lone_end: bool = False  # end every FM alert with 0x40 alone, not this one with its frame
    eon_khz: int | None = None  # signal the programme type for another network, found there


@dataclass(frozen=True)
class DmbDetails:
    agency: int = 0
    tcid: int = 0
    encoding: str = "utf-16-le"
    byte_order_mark: bool = False
    count_offset: int = 1
    region_format: int = 2
    label: str = dmb.LABEL
    transmitter: tuple[int, float, float] | None = None  # FIG 0/22: MainId, latitude, longitude
    subchannel: int = 1
    cluster: int = 0xFF


@dataclass(frozen=True)
class Draft:
    """`event` is three letters, two hex digits, PTY30 or PTY31; a bearer that lacks the code
    sends its twin. No `regions` means the whole country, and no `priority` means urgent.
    `test` turns it into the bearer's own kind of test. `serial` tells alerts apart.
    """

    bearer: str
    event: str = "EQW"
    priority: int | None = None
    regions: Sequence[str] = ()
    text: str = ""
    issued: int = field(default_factory=lambda: int(time.time()))
    duration_min: int = 60
    test: bool = False
    serial: int = 0
    fm: FmDetails = field(default_factory=FmDetails)
    dmb: DmbDetails = field(default_factory=DmbDetails)
    cable: Mapping[str, Any] = field(default_factory=dict)  # `pid`, and more for cable.section

    def __post_init__(self) -> None:
        if self.bearer not in UNIT_KINDS:
            raise ValueError(f"the bearer must be one of {', '.join(UNIT_KINDS)}")


def start_units(
    draft: Draft, seconds: float | None = None, repeats: int | None = None
) -> list[bytes]:
    """RDS groups, FIBs or cable packets: the alert `repeats` times, or else for `seconds`.

    Cable packets take no time to speak of, so there `seconds` gives one repeat a second.
    Raises ValueError for a field that the bearer cannot carry.
    """
    if draft.bearer == "fm":
        if seconds and not repeats:
            repeats = math.ceil(seconds * 1e6 / GROUP_US / len(_rds_round(draft, True, 0)))
        return _rds_groups(draft, True, repeats or _REPEATS, ())
    if draft.bearer == "cable":
        return _cable_packets(draft, False, repeats or math.ceil(seconds or _REPEATS), ())
    if repeats:
        seconds = repeats * dmb.CYCLE_FIBS / dmb.FIBS_PER_S
    return _carousel(draft, cycle_fibs(draft), seconds or _DMB_SECONDS, ())


def end_units(draft: Draft, sent: Sequence[bytes] = ()) -> list[bytes]:
    """What ends the alert. Flags, counters and the clock go on from the units `sent` so far."""
    if draft.bearer == "fm":
        return _rds_groups(draft, False, _REPEATS, sent)
    if draft.bearer == "cable":
        return _cable_packets(draft, True, 2, sent)
    if draft.bearer == "dab":
        return _carousel(draft, cycle_fibs(draft, end=True), 1, sent)
    return _carousel(draft, [dmb.padding_fib(draft.dmb.tcid)], _PADDING_SECONDS, sent)


def fm_frame(draft: Draft, end: bool = False) -> bytes:
    """The frame's bytes, as a DARC decoder would deliver them."""
    if draft.event in PROGRAMME_TYPES:
        raise ValueError(f"{draft.event} is a programme type of RDS, and has no frame")
    test = draft.test or draft.event in TEST_EVENTS
    code = draft.event if _is_fm_code(draft.event) else twin(draft.event, draft.text)
    if not code and not test:
        release = Event(draft.event).kind == "release"
        remedy = (
            "end its alert with --end or --release" if release else "give two hex digits instead"
        )
        raise ValueError(f"FM has no event code for {draft.event}; {remedy}")
    return fm.frame(
        int(code, 16) if code else _FM_TEST_EVENT,
        () if test else draft.regions,
        draft.text,
        draft.issued,
        draft.duration_min,
        released=() if test else draft.fm.released,
        test=test,
        end=end,
        profile=draft.fm.profile,
    )


def cycle_fibs(draft: Draft, end: bool = False) -> list[bytes]:
    """Half a second's FIBs of a message or an announcement. A message ends by being absent."""
    if draft.bearer == "dab":
        cluster = _TEST_CLUSTER if draft.test else draft.dmb.cluster
        return [dmb.announcement_fib(not end, draft.dmb.subchannel, cluster)] * _ANNOUNCEMENTS
    return [] if end else _message_fibs(draft)


def cable_section(draft: Draft, end: bool = False) -> bytes:
    """Cable has no end message: the end is the same event again, with one second remaining."""
    fields = {
        "event": _letters(draft.event),
        "priority": 0 if draft.test else _priority(draft, "cable"),
        "regions": draft.regions,
        "text": draft.text,
        "start": draft.issued,
        "duration_min": draft.duration_min,
        "event_id": draft.serial + 1,
        "sequence": 2 * draft.serial % 32,  # the odd numbers are left for the ends
        **draft.cable,
    }
    fields.pop("pid", None)
    if end:
        fields.update(sequence=(fields["sequence"] + 1) % 32, time_remaining_s=1)
    return cable.section(**fields)


def twin(code: str, text: str = "") -> str | None:
    """Three letters for an FM code, or the reverse; of several, the first of the same hazard."""
    event = Event(code, text)
    meanings = [event, Event(code + "-2")] if event.unclear else [event]
    twins = {name.removesuffix("-2") for each in meanings for name in each.twins.split()}
    others = [other for other in event_codes() if other in twins and len(other) != len(code)]
    return min(others, key=lambda other: Event(other).hazard != event.hazard, default=None)


def _priority(draft: Draft, bearer: str) -> int:
    return URGENT_PRIORITIES[bearer] if draft.priority is None else draft.priority


def _is_fm_code(event: str) -> bool:
    return bool(re.fullmatch("[0-9A-F]{2}", event))


def _letters(event: str) -> str:
    letters = twin(event) if _is_fm_code(event) or event in PROGRAMME_TYPES else event
    if not letters:
        raise ValueError(f"only FM has the event {event}; give three letters, such as EQW")
    return letters


def _rds_groups(draft: Draft, on: bool, rounds: int, sent: Sequence[bytes]) -> list[bytes]:
    first = _rds_round(draft, on, fm.next_flag(sent))
    paged = len({group[3] & 0x10 for group in first if group[2] >> 3 == 4}) > 1
    second = _rds_round(draft, on, fm.next_flag(first)) if paged else first
    return [group for number in range(rounds) for group in (first, second)[number % 2]]


def _rds_round(draft: Draft, on: bool, flag: int) -> list[bytes]:
    """The station's name, and one transmission of the alert or of its end."""
    details = draft.fm
    name = fm.station_groups(details.pi, details.station)
    if draft.event in PROGRAMME_TYPES:
        pty = 0 if not on else 30 if draft.test else PROGRAMME_TYPES[draft.event]
        if details.eon_khz:
            return name + fm.eon_groups(details.pi, details.pi ^ 0x0100, pty, details.eon_khz)
        text = draft.text if on and draft.text else None
        return fm.station_groups(details.pi, details.station, text, pty, flag=flag)
    if details.lone_end and not on:
        return name + fm.end_page_groups(details.pi, details.profile, flag)
    return name + fm.frame_groups(fm_frame(draft, not on), details.pi, details.profile, flag)


def _message_fibs(draft: Draft) -> list[bytes]:
    details = draft.dmb
    message = dmb.message(
        WEEKLY_TEST if draft.test and draft.event not in TEST_EVENTS else _letters(draft.event),
        _priority(draft, "dmb"),
        draft.regions,
        draft.text,
        draft.issued,
        encoding=details.encoding,
        count_offset=details.count_offset,
        region_format=details.region_format,
        byte_order_mark=details.byte_order_mark,
    )
    return dmb.message_fibs(message, details.agency, draft.serial, details.tcid)


def _carousel(
    draft: Draft, fibs: list[bytes], seconds: float, sent: Sequence[bytes]
) -> list[bytes]:
    details = draft.dmb
    cycle = [fibs, [dmb.transmitter_fib(*details.transmitter)] if details.transmitter else []]
    return list(
        dmb.carousel(cycle, seconds, label=details.label, time=draft.issued, first_fib=len(sent))
    )


def _cable_packets(draft: Draft, end: bool, repeats: int, sent: Sequence[bytes]) -> list[bytes]:
    pid = draft.cable.get("pid", cable.IN_BAND_PID)
    return cable.packets([cable_section(draft, end)] * repeats, pid, len(sent))
