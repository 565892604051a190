"""What the radio holds, as far as the host knows, and the lines that tell of each change. No I/O.

1. Records give the news at once, and `status` makes up for those that were lost.
2. Each change gets one line, whichever of the two tells of it first.
3. A status says nothing about what a record that came with it has touched: either may be newer.
4. Silence ends no alert. Nor does a radio in its first minute, which may yet hear it again.
5. An `end` with `in_force` says only that a transmission has stopped: the alert stays.
"""

from collections.abc import Iterable, Iterator

_CONTENT = ("text", "regions", "match", "action", "duration_min", "issued")
_NAMING = ("bearer", "event", "key", "test")


class Mirror:
    """`inherited` are alerts that an earlier run left open, with the fields of an `end`."""

    def __init__(self, inherited: Iterable[dict] = ()) -> None:
        self.alerts: dict[str, dict] = {}  # in force, by key
        self.faults: dict[str, str] = {}
        self.watching: list[str] | None = None  # None while the radio is offline
        self._inherited = {alert["key"]: alert for alert in inherited}
        self._location: str | None = None
        self._offline_because = ""
        self._progress: tuple[int, int] | None = None  # uptime and alerts, by the last status
        self._alerts_told = 0  # since the radio started, to set against its own count
        self._boot_told = False

    def take(self, records: list[dict], status: dict | None = None) -> list[dict]:
        """The lines for these records, and for the status that came with them."""
        lines = list(self._greet(status, records)) if status else []
        for record in records:
            lines += self._apply(record)
        if status:
            touched = {_subject(record) for record in records}
            for record in list(self._differences(status)):
                if _subject(record) not in touched:
                    lines += self._apply({**record, "reconciled": True})
            lines += self._conclude(status)
        return lines

    def lose(self, why: str) -> list[dict]:
        self.watching, before, self._offline_because = None, self._offline_because, why
        return [{"type": "offline", "detail": why}] if why != before else []

    def _apply(self, record: dict) -> list[dict]:
        kind, news = record["type"], True
        if kind in ("alert", "update", "resumed"):
            return self._apply_alert(record)
        if kind == "end" and record.get("in_force"):
            alert = self.alerts.get(record["key"])
            news = alert is not None and not alert.get("off_air")
            if alert:
                alert["off_air"] = True
        elif kind == "end":
            known = [held.pop(record["key"], None) for held in (self.alerts, self._inherited)]
            news = any(known)
        elif kind == "acknowledged":
            alerts = [alert for key, alert in self.alerts.items() if key in record["keys"]]
            news = not all(alert["acknowledged"] for alert in alerts)
            for alert in alerts:
                alert["acknowledged"] = True
        elif kind == "fault":
            news = record["fault"] not in self.faults
            self.faults[record["fault"]] = record["detail"]
        elif kind == "recovered":
            news = self.faults.pop(record["fault"], None) is not None
        elif kind == "location":
            news, self._location = record["region"] != self._location, record["region"]
        elif kind == "boot":
            self._boot_told = True
        return [record] if news else []

    def _apply_alert(self, record: dict) -> list[dict]:
        known = self.alerts.get(record["key"])
        line = {name: value for name, value in record.items() if name != "acknowledged"}
        if known and not line["text"]:  # a restarted radio has to hear the text again
            line.update({name: known[name] for name in ("text", "drill") if name in known})
        if record["action"] == "ignored" or not known:
            line["type"] = "alert"
            self._alerts_told += 1
        elif any(line[name] != known[name] for name in _CONTENT):
            line["type"] = "update"
        elif record["type"] != "resumed":
            if not record.get("off_air"):  # it may be back on the air
                known.pop("off_air", None)
            return []
        if record["action"] != "ignored":  # never in force, so no end will come
            still = bool(known and known["acknowledged"] and known["action"] == record["action"])
            self.alerts[record["key"]] = {**line, "acknowledged": still}
            self._inherited.pop(record["key"], None)
        return [line]

    def _greet(self, status: dict, records: list[dict]) -> Iterator[dict]:
        if self.watching is None:
            self._offline_because = ""
            yield {"type": "online"}
        progress = status["uptime_min"], status["counts"]["alerts"]
        if self._progress and any(map(int.__lt__, progress, self._progress)):
            self._alerts_told = 0
            if not self._boot_told and all(record["type"] != "boot" for record in records):
                yield {"type": "boot", "cause": "cause not seen", "reconciled": True}

    def _differences(self, status: dict) -> Iterator[dict]:
        """Records that would bring this mirror to the status. Some will be no news."""
        # Beginnings go first, so that a reader never sees a moment without the alarm.
        yield from ({**alert, "type": "alert"} for alert in status["alerts"])
        for alert in status["alerts"]:
            if alert.get("off_air"):
                yield {**_end(alert, "no longer broadcast"), "in_force": True}
        keys = [alert["key"] for alert in status["alerts"] if alert["acknowledged"]]
        yield {"type": "acknowledged", "keys": keys}
        in_force = {alert["key"] for alert in status["alerts"]}
        for key, alert in {**self._inherited, **self.alerts}.items():
            if key not in in_force and status["uptime_min"]:
                yield _end(alert, "no longer in force on the radio")
        for fault, detail in status["faults"].items():
            yield {"type": "fault", "fault": fault, "detail": detail}
        for fault in sorted(self.faults.keys() - status["faults"].keys()):
            yield {"type": "recovered", "fault": fault}
        yield {"type": "location", "region": status["location"]}

    def _conclude(self, status: dict) -> Iterator[dict]:
        count = status["counts"]["alerts"]
        missed = count - self._alerts_told
        if self._progress and missed > 0:
            detail = f"alerts that came and went unseen: {missed}; the radio's log has them"
            yield {"type": "missed", "count": missed, "detail": detail}
        self._alerts_told = max(count, self._alerts_told) if self._progress else count
        self._progress, self._boot_told = (status["uptime_min"], count), False
        if status["watching"] != self.watching:
            self.watching = bearers = status["watching"]
            detail = ", ".join(bearers).upper() or "nothing: the radio is deaf"
            yield {"type": "watching", "bearers": bearers, "detail": detail}


def _end(alert: dict, reason: str) -> dict:
    return {"type": "end", "reason": reason, **{name: alert[name] for name in _NAMING}}


def _subject(record: dict) -> str:
    return str(record.get("key") or record.get("fault") or record["type"])
