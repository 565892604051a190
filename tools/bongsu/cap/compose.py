"""A radio's record as a CAP message. Elements go in the order of the schema."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from alertcodec.event_names import event_name
from alertcodec.events import ALL_CLEAR, event_class, is_watch_or_statement
from bongsu.cap import terms
from bongsu.encoders.fields import KST, NATIONWIDE
from bongsu.tables import open_regions

_CATEGORIES = {
    **dict.fromkeys(("earthquake", "tsunami", "land"), "Geo"),
    **dict.fromkeys(("flood", "storm", "winter", "dust"), "Met"),
    **dict.fromkeys(("air_raid", "national"), "Security"),
    **dict.fromkeys(("evacuation", "civil"), "Safety"),
    "nuclear": "CBRNE",
    "fire": "Fire",
}
_URGENCIES = {"Extreme": "Immediate", "Severe": "Immediate", "Unknown": "Unknown"}
_PARAMETERS = ("bearer", "key", "issued", "priority", "duration_min", "match", "action")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    """The three things that name a message."""

    sender: str
    identifier: str
    sent: datetime


def alert_message(heading: Heading, record: dict) -> bytes:
    event, severity = record["event"], _severity(record)
    name = "시험" if record["test"] else event_name(event)
    english = "Test" if record["test"] else event_name(event, True)
    message = _message(heading, "Alert", record)
    info = SubElement(message, "info")
    _add(info, language="ko-KR", category=_CATEGORIES.get(event_class(event), "Other"), event=name)
    if event == ALL_CLEAR:
        _add(info, responseType="AllClear")
    _add(info, urgency=_URGENCIES.get(severity, "Expected"), severity=severity)
    _add(info, certainty="Unknown")  # no bearer tells it
    _add(SubElement(info, "eventCode"), valueName=terms.EVENT_CODE, value=event)
    # As on the radio, a broadcaster's wrong clock must neither delay an alert nor expire it.
    if record["issued"]:
        _add(info, effective=_time(min(parse_time(record["issued"]), heading.sent)))
    if record["duration_min"]:
        _add(info, expires=_time(heading.sent + timedelta(minutes=record["duration_min"])))
    _add(info, headline=f"{name} / {english}", description=record["text"])
    for field in _PARAMETERS:
        if record[field] is not None:
            parameter = SubElement(info, "parameter")
            _add(parameter, valueName=terms.PARAMETER + field, value=str(record[field]))
    for code in record["regions"] or [NATIONWIDE]:
        area = SubElement(info, "area")
        _add(area, areaDesc=open_regions().name(code))
        _add(SubElement(area, "geocode"), valueName=terms.REGION_CODE, value=code)
    return _serialised(message)


def cancel_message(heading: Heading, alert: Heading, end: dict) -> bytes:
    """It has no <info>, so that a reader that overlooks <msgType> finds nothing to sound."""
    message = _message(heading, "Cancel", end)
    references = f"{alert.sender},{alert.identifier},{_time(alert.sent)}"
    _add(message, note=end["reason"], references=references)
    return _serialised(message)


def parse_time(text: str) -> datetime:
    """CAP demands an offset; a time without one is taken for KST."""
    time = datetime.fromisoformat(re.sub("[zZ]$", "+00:00", text))
    return time.replace(tzinfo=time.tzinfo or KST)


def _severity(record: dict) -> str:
    """The sender's view, whatever the alert means for this radio's owner."""
    if record["test"]:
        return "Minor"
    if record["priority"] is None:
        return "Moderate" if is_watch_or_statement(record["event"]) else "Severe"
    scale = terms.PRIORITIES.get(record["bearer"], {})
    return next((name for name, top in scale.items() if record["priority"] <= top), "Unknown")


def _message(heading: Heading, kind: str, record: dict) -> Element:
    message = Element("alert", xmlns=terms.NAMESPACE)
    _add(message, identifier=heading.identifier, sender=heading.sender, sent=_time(heading.sent))
    _add(message, status="Test" if record["test"] else "Actual", msgType=kind)
    _add(message, scope="Public", code=terms.PROFILE)
    return message


def _add(parent: Element, **children: str) -> None:
    for name, text in children.items():
        if text:
            SubElement(parent, name).text = _NOT_XML.sub("\ufffd", text)


def _time(time: datetime) -> str:
    return time.astimezone(KST).isoformat(timespec="seconds")  # CAP forbids "Z" and fractions


def _serialised(message: Element) -> bytes:
    indent(message)
    return tostring(message, encoding="UTF-8", xml_declaration=True) + b"\n"
