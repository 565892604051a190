"""A radio's record as a CAP message. Elements go in the order of the schema."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from alertcodec.events import Event
from bongsu.common.tables import open_regions
from bongsu.formats.cap import terms
from bongsu.formats.encoders.draft import twin
from bongsu.formats.encoders.fields import KST, NATIONWIDE

_CATEGORIES = {
    **dict.fromkeys(("earthquake", "tsunami", "land"), "Geo"),
    **dict.fromkeys(("flood", "storm", "winter", "dust", "drought", "fog", "heat"), "Met"),
    **dict.fromkeys(("air_raid", "national", "terror"), "Security"),
    **dict.fromkeys(("evacuation", "civil", "accident"), "Safety"),
    **dict.fromkeys(("nuclear", "chemical"), "CBRNE"),
    "disease": "Health",
    "pollution": "Env",
    "utility": "Infra",
    "fire": "Fire",
}
_URGENCIES = {"Extreme": "Immediate", "Severe": "Immediate", "Unknown": "Unknown"}
_PARAMETERS = ("bearer", "key", "issued", "priority", "duration_min", "match", "action")
_ADVICE_MARK = "수신기의 일반 행동요령 / The radio's general advice: "
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    """The three things that name a message, and whether it is real."""

    sender: str
    identifier: str
    sent: datetime
    status: str = "Actual"


def status_of(record: dict) -> str:
    return "Test" if record["test"] else "Exercise" if record.get("drill") else "Actual"


def alert_message(heading: Heading, record: dict) -> bytes:
    """As in the Korean profile, a release is an alert with a code of its own."""
    event = Event(record["event"], record["text"])
    name, english = ("시험", "Test") if record["test"] else (event.name(), event.name(True))
    status = status_of(record)
    message = _message(heading, "Alert", status)
    if status == "Exercise":
        name, english = f"[훈련] {name}", f"[Drill] {english}"
        _add(message, note=terms.DRILL_NOTE)
    info = SubElement(message, "info")
    _add(info, language="ko-KR", category=_CATEGORIES.get(event.hazard, "Other"), event=name)
    if event.kind == "release":
        _add(info, responseType="AllClear", urgency="Past", severity="Minor")
    else:
        severity = _severity(record, event)
        _add(info, urgency=_URGENCIES.get(severity, "Expected"), severity=severity)
    _add(info, certainty="Unknown")  # no bearer tells it
    _add_pairs(info, "eventCode", _event_codes(record))
    # As on the radio, a broadcaster's wrong clock must neither delay an alert nor expire it.
    if record["issued"]:
        _add(info, effective=_time(min(parse_time(record["issued"]), heading.sent)))
    if record["duration_min"]:
        _add(info, expires=_time(heading.sent + timedelta(minutes=record["duration_min"])))
    _add(info, headline=f"{name} / {english}", description=record["text"])
    if record.get("advice"):
        _add(info, instruction=_ADVICE_MARK + record["advice"])
    _add_pairs(info, "parameter", _parameters(record))
    for code in record["regions"] or [NATIONWIDE]:
        area = SubElement(info, "area")
        _add(area, areaDesc=open_regions().name(code))
        _add_pairs(area, "geocode", {terms.REGION_CODE: code, terms.KOREAN_REGION_CODES[0]: code})
    return _serialised(message)


def cancel_message(heading: Heading, alert: Heading, end: dict) -> bytes:
    """It has no <info>, so that a reader that overlooks <msgType> finds nothing to sound."""
    message = _message(heading, "Cancel", "Test" if end["test"] else alert.status)
    references = f"{alert.sender},{alert.identifier},{_time(alert.sent)}"
    _add(message, note=end["reason"], references=references)
    return _serialised(message)


def parse_time(text: str) -> datetime:
    """CAP demands an offset; a time without one is taken for KST."""
    time = datetime.fromisoformat(re.sub("[zZ]$", "+00:00", text))
    return time.replace(tzinfo=time.tzinfo or KST)


def _event_codes(record: dict) -> dict[str, object]:
    code = record["event"]
    korean = None if record["bearer"] == "dab" else code  # an announcement names no event
    if record["bearer"] == "fm":
        letters = twin(code)
        korean = None if not letters or Event(letters).unclear else letters  # or it may mislead
    return {terms.EVENT_CODE: code, **dict.fromkeys(terms.KOREAN_EVENT_CODES, korean)}


def _parameters(record: dict) -> dict[str, object]:
    return {
        **{terms.PARAMETER + field: record[field] for field in _PARAMETERS},
        terms.DMB_PRIORITY: record["priority"] if record["bearer"] == "dmb" else None,
        terms.KOREAN_TEXTS[0]: record["text"].replace("\n", terms.LINE_BREAK) or None,
    }


def _severity(record: dict, event: Event) -> str:
    """The sender's view, whatever the alert means for this radio's owner."""
    if record["test"]:
        return "Minor"
    if record["priority"] is None:
        return "Moderate" if event.kind in ("watch", "information") else "Severe"
    return terms.severity(record["bearer"], record["priority"])


def _message(heading: Heading, kind: str, status: str) -> Element:
    message = Element("alert", xmlns=terms.NAMESPACE)
    _add(message, identifier=heading.identifier, sender=heading.sender, sent=_time(heading.sent))
    _add(message, status=status, msgType=kind, scope="Public", code=terms.PROFILE)
    _add(message, code=terms.KOREAN_PROFILE + terms.KOREAN_VERSION)
    return message


def _add_pairs(parent: Element, tag: str, values: dict[str, object]) -> None:
    for name, value in values.items():
        if value is not None:
            _add(SubElement(parent, tag), valueName=name, value=str(value))


def _add(parent: Element, **children: str) -> None:
    for name, text in children.items():
        if text:
            SubElement(parent, name).text = _NOT_XML.sub("\ufffd", text)


def _time(time: datetime) -> str:
    return time.astimezone(KST).isoformat(timespec="seconds")  # CAP forbids "Z" and fractions


def _serialised(message: Element) -> bytes:
    indent(message)
    return tostring(message, encoding="UTF-8", xml_declaration=True) + b"\n"
