"""The transmitter desk's form: what it offers, and the alert that a filled one stands for."""

import unicodedata

from alertcodec.event_names import event_codes, event_name
from alertcodec.events import TEST_EVENTS, Event
from bongsu.formats.encoders.draft import (
    URGENT_PRIORITIES,
    WEEKLY_TEST,
    Draft,
    FmDetails,
    start_units,
)
from bongsu.simulation.panel import places
from bongsu.simulation.panel.requests import Refusal, Words, choice, field

# A route is a bearer and its way into the radio.
ROUTES: dict[str, Words] = {
    "fm": ("FM", "FM"),
    "dmb_link": ("T-DMB (피드 링크)", "T-DMB (feed link)"),
    "dmb_chip": ("T-DMB (Si468x)", "T-DMB (Si468x)"),
    "dab": ("DAB", "DAB"),
    "cable": ("케이블", "Cable"),
}
_KINDS = ("warning", "watch", "information", "release")
_GROUPS = (
    ("민방공", "Air raids"),
    ("경보", "Warnings"),
    ("주의보", "Watches"),
    ("안내", "Information"),
    ("해제", "All-clears"),
)
_ANNOUNCEMENT = "ALM"
_MOST_REGIONS = 16
_LONGEST_TEXT = 512


def events() -> list[dict]:
    """By group. `twins` lets the page keep the event when the bearer, and so the list, changes."""
    found = sorted(map(Event, _events("fm") + _events("dmb")), key=_group)
    return [
        {
            "code": event.code,
            "name": event_words(event.code),
            "group": _GROUPS[_group(event)],
            "twins": [event.code, *(twin[:3] for twin in event.twins.split())],
        }
        for event in found
    ]


def event_words(event: str, test: bool = False, text: str = "") -> Words:
    if test:
        return "시험 방송", "Test broadcast"
    return event_name(event, False, text), event_name(event, True, text)


def read_form(form: dict, fm: FmDetails) -> tuple[str, Draft]:
    """The route, and an alert that it can carry."""
    route = choice(form, "route", ROUTES)
    bearer, test = route.partition("_")[0], field(form, "test", bool, False)
    if bearer == "dab":
        return route, Draft(bearer, _ANNOUNCEMENT, test=test)
    typed = field(form, "regions", list, [])
    text = unicodedata.normalize("NFC", field(form, "text", str, "")).strip()
    if len(typed) > _MOST_REGIONS or len(text) > _LONGEST_TEXT:
        raise Refusal(
            f"지역은 {_MOST_REGIONS}곳, 내용은 {_LONGEST_TEXT}자를 넘을 수 없습니다.",
            f"An alert takes at most {_MOST_REGIONS} regions and {_LONGEST_TEXT} characters.",
        )
    regions = sorted({places.resolve(str(each)) for each in typed})
    urgent = URGENT_PRIORITIES.get(bearer)
    draft = Draft(
        bearer,
        WEEKLY_TEST if test and bearer == "dmb" else choice(form, "event", _events(bearer)),
        field(form, "priority", int, urgent) if urgent else None,
        [] if test and bearer == "fm" else regions,
        text,
        test=test,
        fm=fm,
    )
    try:
        start_units(draft, repeats=1)
    except ValueError as error:
        raise Refusal(
            f"이 매체로는 보낼 수 없습니다: {error}", f"This bearer cannot carry it: {error}."
        ) from error
    return route, draft


def _group(event: Event) -> int:
    return 0 if event.hazard == "air_raid" else 1 + _KINDS.index(event.kind)


def _events(bearer: str) -> list[str]:
    length, left_out = 2 if bearer == "fm" else 3, (*TEST_EVENTS, _ANNOUNCEMENT)
    return [code for code in event_codes() if len(code) == length and code not in left_out]
