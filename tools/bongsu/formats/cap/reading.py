"""What a CAP file says, as the fields of an encoder's Draft."""

import math
import re
from collections.abc import Collection
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from alertcodec.event_names import event_codes
from alertcodec.events import Event, is_drill
from bongsu.common.errors import UserError
from bongsu.common.tables import open_regions
from bongsu.configuration.regions import resolve_alert_regions
from bongsu.formats.cap import terms
from bongsu.formats.cap.compose import parse_time
from bongsu.formats.cap.document import children, load, pairs, record_fields, text
from bongsu.formats.encoders.fields import NATIONWIDE

_DRILL_MARK = "[훈련] "
_LINE_BREAK = re.compile(r"<br\s*/?>", re.IGNORECASE)
_WHOLE_COUNTRY = ("전국", "대한민국", "nationwide", "korea", "southkorea", "republicofkorea")
# The step, the least and the most that each bearer can say, in minutes
_DURATIONS = {"fm": (10, 10, 2560), "cable": (1, 15, 6000)}


class CapAlert:
    """Refuses what is no alert, release, drill or test, so that no option can make it one.

    A Korean Exercise is a drill: its real code, under a label. Any other is a test.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        self._message = load(path)
        kind, status = text(self._message, "msgType"), text(self._message, "status")
        if kind.lower() == "cancel":
            # A Korean one repeats the alert, code and all. Sent as it is, it would sound.
            raise self._error(f"a Cancel is no alert; {self._how_to_end()}")
        if kind.lower() not in ("alert", "update"):
            raise self._error(f"<msgType> must be Alert or Update, not {kind!r}")
        if status.lower() not in ("actual", "exercise", "test"):
            raise self._error(f"<status> must be Actual, Exercise or Test, not {status!r}")
        self._drill = status.lower() == "exercise" and self._is_korean()
        self.test = status.lower() != "actual" and not self._drill
        self._info = self._choose_info()
        self._own = record_fields(self._info)
        self._parameters = dict(pairs(self._info, "parameter"))
        self.bearer = self._own.get("bearer")  # where a radio heard it
        responses = [(each.text or "").strip() for each in children(self._info, "responseType")]
        over = "allclear" in map(str.lower, responses) or self._text("urgency").lower() == "past"
        if over and Event(_event_code(self._info) or "").kind != "release":
            raise self._error(f"it says that the danger is over; {self._how_to_end()}")

    def fields(self, bearer: str, names: Collection[str]) -> dict[str, Any]:
        """Those of the named fields that the file has. The others are not even looked at.

        `bearer` may also be "pty". A drill whose label cannot be sent becomes a test.
        """
        labelled = "text" in names and bearer != "pty" and is_drill(self._words())
        readers = {
            "regions": self._regions,
            "text": self._words,
            "issued": lambda: int(self._issued().timestamp()),
            "priority": lambda: self._priority(bearer),
            "duration_min": lambda: self._duration_min(bearer),
            "test": lambda: self.test or (self._drill and not labelled) or None,
        }
        found = {name: readers[name]() for name in names if name in readers}
        return {name: value for name, value in found.items() if value is not None}

    def event(self) -> str:
        if code := _event_code(self._info):
            return code
        raise self._error(
            f"no event code is known for {self._text('event')!r}; give one with --event"
        )

    def _is_korean(self) -> bool:
        codes = [(each.text or "").strip() for each in children(self._message, "code")]
        profiled = any(code.startswith(terms.KOREAN_PROFILE) for code in codes)
        return profiled or terms.DRILL_NOTE in _squeezed(text(self._message, "note"))

    def _how_to_end(self) -> str:
        ended = {_event_code(info) for info in children(self._message, "info")}
        releases = [
            event.code
            for event in map(Event, event_codes())
            if event.kind == "release" and ended.intersection(event.ends.split())
        ]
        all_clear = f", or its all-clear with --event {' or '.join(releases)}" if releases else ""
        return f"encode the alert that it ends with --end{all_clear}"

    def _choose_info(self) -> Element:
        infos = children(self._message, "info")
        if not infos:
            raise self._error("it has no <info>, so there is nothing to send")
        languages = [text(info, "language").lower()[:2] or "en" for info in infos]
        language = "ko" if "ko" in languages else languages[0]
        if languages.count(language) > 1:
            raise self._error("it has several <info> in one language; make a file of each")
        return infos[languages.index(language)]

    def _regions(self) -> tuple[str, ...]:
        codes = [code for area in children(self._info, "area") for code in self._area(area)]
        if not codes:
            raise self._error("it has no <area>; give --region, with 00 for the whole country")
        return () if set(codes) == {NATIONWIDE} else tuple(dict.fromkeys(codes))

    def _area(self, area: Element) -> list[str]:
        codes = [code for pair in pairs(area, "geocode") if (code := _region_code(*pair))]
        if codes:
            return codes
        words = text(area, "areaDesc")
        if _squeezed(words) in _WHOLE_COUNTRY:
            return [NATIONWIDE]
        try:
            return resolve_alert_regions(words.replace("/", ","))
        except UserError as error:
            raise self._error(f"{error.message}; or give --region") from error

    def _words(self) -> str:
        words = self._text("description")
        if not self._own:
            general = f"{words or self._text('headline')} {self._text('instruction')}"
            words = next(filter(None, map(self._parameters.get, terms.KOREAN_TEXTS)), general)
            lines = (" ".join(line.split()) for line in _LINE_BREAK.split(words))
            words = "\n".join(lines).strip()
        return (_DRILL_MARK + words).strip() if self._drill and not is_drill(words) else words

    def _issued(self) -> datetime:
        sent = text(self._message, "sent")
        issued = self._time(self._own.get("issued") or self._text("effective") or sent)
        if not 1970 <= issued.year <= 2217:
            raise self._error(f"no bearer can date an alert in {issued.year}; give --issued")
        return issued

    def _priority(self, bearer: str) -> int | None:
        if bearer == self.bearer and "priority" in self._own:
            return self._number("priority")
        scale, severity = terms.PRIORITIES[bearer], self._text("severity").capitalize()
        if stated := self._parameters.get(terms.DMB_PRIORITY):
            if stated not in ("0", "1", "2", "3"):
                raise self._error(
                    f"{terms.DMB_PRIORITY} is {stated!r}, not 0 to 3; give --priority"
                )
            severity = terms.severity("dmb", int(stated))
        return scale.get(severity, scale["Moderate"] if severity == "Minor" else None)

    def _duration_min(self, bearer: str) -> int | None:
        if "duration_min" in self._own:
            minutes = self._number("duration_min")
            if not minutes:
                return 0 if bearer == "cable" else None  # only cable can leave it open
        elif expires := self._text("expires"):
            minutes = math.ceil((self._time(expires) - self._issued()).total_seconds() / 60)
            if minutes <= 0:
                raise self._error("it expires before it takes effect; mend it, or give --duration")
        else:
            return None
        step, least, most = _DURATIONS[bearer]
        return min(max(math.ceil(minutes / step) * step, least), most)

    def _text(self, name: str) -> str:
        return text(self._info, name)

    def _time(self, words: str) -> datetime:
        try:
            return parse_time(words)
        except ValueError as error:
            raise self._error(f"{words!r} is no time like 2026-07-14T12:30:00+09:00") from error

    def _number(self, field: str) -> int:
        if not re.fullmatch("[0-9]{1,5}", self._own[field]):
            raise self._error(f"{terms.PARAMETER}{field} is {self._own[field]!r}, not a number")
        return int(self._own[field])

    def _error(self, problem: str) -> UserError:
        return UserError(f"{self._path}: {problem}")


def _event_code(info: Element) -> str | None:
    """By our own name for it, a Korean one, SAME's or any other; else by the event's name."""
    codes, known = pairs(info, "eventCode"), event_codes()
    if own := dict(codes).get(terms.EVENT_CODE):
        return own
    for name, code in codes:
        korean = name in terms.KOREAN_EVENT_CODES or name.endswith(terms.REFERENCE_EVENT_CODE)
        if korean and re.fullmatch("[A-Za-z0-9]{3}", code):  # known or not: their tables grow
            return code.upper()
    for _, code in sorted(codes, key=lambda pair: pair[0].upper() != "SAME"):
        if len(code) == 3 and code.upper() in known:
            return code.upper()

    named: dict[str, str] = {}
    for code in sorted(known, key=lambda code: len(code) != 3):  # letters before FM's twins
        for event in Event(code), Event(code + "-2"):  # both meanings, where tables clash
            for english in False, True:
                for name in event.name(english).split(" / "):
                    named.setdefault(_squeezed(name), code)
    words = _squeezed(text(info, "event"))
    if len(words) == 3 and words.upper() in known:
        return words.upper()
    # A bare "Earthquake" is its warning.
    endings = ("", "경보", "warning") if words else ()
    return next(filter(None, (named.get(words + ending) for ending in endings)), None)


def _region_code(name: str, code: str) -> str | None:
    """Others name their geocodes as they please, so ten digits in a known province will do."""
    korean = name in terms.KOREAN_REGION_CODES
    if korean and len(code) in (2, 5, 8):  # a province, district or town without its zeros
        code = code.ljust(10, "0")
    if not re.fullmatch("[0-9]{10}", code):
        return None
    named = korean or name == terms.REGION_CODE
    return code if named or code == NATIONWIDE or open_regions().locate(code) else None


def _squeezed(words: str) -> str:
    return "".join(words.casefold().split())
