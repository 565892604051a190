"""The MQTT topics of one radio, and what Home Assistant finds in them."""

import json
from importlib.metadata import version

from alertcodec.events import Event
from bongsu.common.tables import open_regions
from bongsu.live.monitoring.mirror import Mirror

ONLINE, OFFLINE = "online", "offline"
# A broker that crashes sends no will, and may come back with an old "online" from its disk.
EXPIRE_S = 30

_LEVELS = ("alarm", "notice", "test")  # the gravest first
_SHOWN = ("bearer", "event", "action", "match", "regions", "issued", "text", "acknowledged")
_ENTITIES = (
    ("binary_sensor", "alarm", {"device_class": "safety"}),
    ("sensor", "level", {"device_class": "enum", "options": [*_LEVELS, "clear"]}),
    ("binary_sensor", "fault", {"device_class": "problem", "entity_category": "diagnostic"}),
)


class Topics:
    def __init__(self, name: str) -> None:
        self.name = name
        self.state, self.availability, self.event = (
            f"bongsu/{name}/{leaf}" for leaf in ("state", "availability", "event")
        )

    def discovery(self) -> list[tuple[str, str]]:
        node, software = f"bongsu_{self.name}", version("bongsu")
        shared = {
            "state_topic": self.state,
            "availability_topic": self.availability,
            "expire_after": EXPIRE_S,
            "device": {"identifiers": [node], "name": f"Bongsu {self.name}", "model": "Bongsu"},
            "origin": {"name": "bongsu monitor", "sw_version": software},
        }
        messages = []
        for component, field, own in _ENTITIES:
            config = {
                "name": field.capitalize(),
                "unique_id": f"{node}_{field}",
                "value_template": "{{ value_json." + field + " }}",
                **shared,
                **own,
            }
            if field == "alarm":
                config["json_attributes_topic"] = self.state
            topic = f"homeassistant/{component}/{node}/{field}/config"
            messages.append((topic, json.dumps(config)))
        return messages

    def retained(self, mirror: Mirror) -> list[tuple[str, str]]:
        """In an order that never leaves an old state available."""
        state = self.state, json.dumps(_state(mirror), ensure_ascii=False)
        if mirror.watching:
            return [state, (self.availability, ONLINE)]
        return [(self.availability, OFFLINE), state]


def _state(mirror: Mirror) -> dict:
    """Only a radio that is listening can say "clear"; otherwise that is null, for unknown."""
    alerts = [alert for alert in mirror.alerts.values() if alert["action"] in _LEVELS]
    # A drill never hides the real thing.
    alerts.sort(key=lambda alert: (_LEVELS.index(alert["action"]), bool(alert.get("drill"))))
    off, clear = ("OFF", "clear") if mirror.watching else (None, None)
    level = alerts[0]["action"] if alerts else clear
    return {
        "version": 1,
        "alarm": "ON" if level == "alarm" else off,
        "level": level,
        "drill": bool(alerts and alerts[0].get("drill")),
        "fault": "ON" if mirror.faults else off,
        "watching": mirror.watching,
        "faults": mirror.faults,
        "alerts": [_shown(alert) for alert in alerts],
    }


def _shown(alert: dict) -> dict:
    event = Event(alert["event"], alert["text"])
    return {
        "name": "시험" if alert["test"] else event.name(),
        "kind": "test" if alert["test"] else event.kind,
        "places": [open_regions().name(code) for code in alert["regions"]],
        **{field: alert[field] for field in _SHOWN},
        "drill": bool(alert.get("drill")),
        "off_air": bool(alert.get("off_air")),
        "advice": alert.get("advice", ""),
    }
