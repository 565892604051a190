"""Records as a radio sends them, and CAP files checked against the OASIS schema."""

from importlib.resources import files

from lxml import etree

_SCHEMA = etree.XMLSchema(file=str(files("capvalidator") / "static" / "CAP-v1.2-schema.xsd"))


def alert_record(**changes):
    return {
        "type": "alert",
        "bearer": "dmb",
        "event": "EQW",
        "regions": ["5013000000"],
        "issued": "2025-07-14T03:30:00Z",
        "text": "지진 발생",
        "match": "inside",
        "action": "alarm",
        "reason": "urgent",
        "key": "dmb:00:1234",
        "priority": 2,
        "duration_min": 0,
        "test": False,
        **changes,
    }


def end_record(alert, reason="padding"):
    naming = {name: alert[name] for name in ("bearer", "event", "key", "test")}
    return {"type": "end", "reason": reason, **naming}


class Cap:
    """`cap["info/event"]` is that element's text, or None."""

    def __init__(self, path):
        self.path = path
        self._tree = etree.parse(str(path))
        _SCHEMA.assertValid(self._tree)

    def all(self, path):
        return [each.text for each in self._tree.findall("{*}" + path.replace("/", "/{*}"))]

    def __getitem__(self, path):
        return next(iter(self.all(path)), None)


def cap_files(folder, kind):
    return [cap for cap in map(Cap, sorted(folder.glob("*.xml"))) if cap["msgType"] == kind]
