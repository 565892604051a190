"""What a CAP file says, as the fields of an encoder's Draft."""

import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from alertcodec.event_names import event_codes, event_name
from alertcodec.events import ALL_CLEAR
from bongsu.cap import terms
from bongsu.cap.compose import parse_time
from bongsu.cap.document import children, load, pairs, record_fields, text
from bongsu.encoders.fields import NATIONWIDE
from bongsu.errors import UserError
from bongsu.regions import find_regions, resolve_region
from bongsu.tables import open_regions

_TEST_STATUSES = ("test", "exercise")
_WHOLE_COUNTRY = ("전국", "대한민국", "nationwide", "korea", "southkorea", "republicofkorea")
# The step, the least and the most that each bearer can say, in minutes
_DURATIONS = {"fm": (10, 10, 2560), "cable": (1, 15, 6000)}


class CapAlert:
    """Refuses whatever is not an alert in force or a test, so that no option can make it one."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._message = load(path)
        kind, status = text(self._message, "msgType"), text(self._message, "status")
        if kind.lower() == "cancel":
            raise self._error("a Cancel is no alert; encode the alert that it ends, with --end")
        if kind.lower() not in ("alert", "update"):
            raise self._error(f"<msgType> must be Alert or Update, not {kind!r}")
        if status.lower() not in ("actual", *_TEST_STATUSES):
            raise self._error(f"<status> must be Actual, Exercise or Test, not {status!r}")
        self.test = status.lower() in _TEST_STATUSES
        self._info = self._choose_info()
        self._own = record_fields(self._info)
        self.bearer = self._own.get("bearer")  # where a radio heard it
        responses = [(each.text or "").strip() for each in children(self._info, "responseType")]
        over = "allclear" in map(str.lower, responses) or self._text("urgency").lower() == "past"
        if over and ALL_CLEAR not in dict(pairs(self._info, "eventCode")).values():
            raise self._error("it says that the danger is over; encode the alert, with --end")

    def fields(self, bearer: str, names: Iterable[str]) -> dict[str, Any]:
        """Those of the named fields that the file has. The others are not even looked at."""
        readers = {
            "regions": self._regions,
            "text": self._words,
            "issued": lambda: int(self._issued().timestamp()),
            "priority": lambda: self._priority(bearer),
            "duration_min": lambda: self._duration_min(bearer),
            "test": lambda: self.test or None,
        }
        found = {name: readers[name]() for name in names if name in readers}
        return {name: value for name, value in found.items() if value is not None}

    def event(self) -> str:
        codes = sorted(pairs(self._info, "eventCode"), key=lambda pair: pair[0].upper() != "SAME")
        for name, code in codes:
            if name == terms.EVENT_CODE:
                return code
            if len(code) == 3 and code.upper() in event_codes():
                return code.upper()
        words = self._text("event")
        for ending in "", "경보", "warning":  # a bare "Earthquake" is its warning
            for code in event_codes():
                names = code if len(code) == 3 else "", event_name(code), event_name(code, True)
                if words and _squeezed(words) + ending in map(_squeezed, names):
                    return code
        raise self._error(f"no event code is known for {words!r}; give one with --event")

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
        codes = [code for name, code in pairs(area, "geocode") if _is_region(name, code)]
        if codes:
            return codes
        words = text(area, "areaDesc")
        if _squeezed(words) in _WHOLE_COUNTRY:
            return [NATIONWIDE]
        # "Haeundae-gu, Busan" is one place, and "부산, 울산" two.
        names = [words] if len(find_regions(words)[0]) == 1 else re.split("[,;/\n]", words)
        try:
            return [resolve_region(name.strip()) for name in names if name.strip() or not words]
        except UserError as error:
            raise self._error(f"{error.message}; or give --region") from error

    def _words(self) -> str:
        if self._own:
            return self._text("description")
        parts = self._text("description") or self._text("headline"), self._text("instruction")
        return " ".join(" ".join(parts).split())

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


def _is_region(name: str, code: str) -> bool:
    """Others name their geocodes as they please, so ten digits in a known province will do."""
    if not re.fullmatch("[0-9]{10}", code):
        return False
    return name == terms.REGION_CODE or code == NATIONWIDE or bool(open_regions().locate(code))


def _squeezed(words: str) -> str:
    return "".join(words.casefold().split())
