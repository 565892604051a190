"""Tells a whole record from one that the serial line has damaged, which may still be JSON."""

import re
from datetime import datetime
from typing import Any

_NONE = type(None)
_END = {"bearer": str, "event": str, "key": str, "reason": str, "test": bool}
_ALERT = {
    **_END,
    **dict.fromkeys(("text", "match", "action"), str),
    "regions": list,
    "issued": (str, _NONE),
    "priority": (int, _NONE),
    "duration_min": int,
}
_SHAPES: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("alert", "update", "resumed"), _ALERT),
    "end": _END,
    "acknowledged": {"keys": list},
    "fault": {"fault": str, "detail": str},
    "recovered": {"fault": str},
    "location": {"region": (str, _NONE)},
}
_STATUS = {
    "watching": list,
    "faults": dict,
    "alerts": list,
    "location": (str, _NONE),
    "uptime_min": int,
    "counts": dict,
}


def is_whole(record: dict) -> bool:
    """Types that a later firmware may add count as whole."""
    if not isinstance(record["type"], str):
        return False
    shape = _SHAPES.get(record["type"], {})
    return _is_alert(record) if shape is _ALERT else _fits(record, shape)


def is_whole_status(status: dict) -> bool:
    return (
        _fits(status, _STATUS)
        and _fits(status["counts"], {"alerts": int})
        and all(_is_alert(alert) and "acknowledged" in alert for alert in status["alerts"])
    )


def _is_alert(record: dict) -> bool:
    if not _fits(record, _ALERT) or not isinstance(record.get("advice", ""), str):
        return False
    try:
        if record["issued"] is not None:
            datetime.strptime(record["issued"], "%Y-%m-%dT%H:%M:%SZ")
        return all(re.fullmatch("[0-9]{10}", code) for code in record["regions"])
    except (ValueError, TypeError):
        return False


def _fits(value: object, shape: dict[str, Any]) -> bool:
    return isinstance(value, dict) and all(
        name in value and isinstance(value[name], kind) for name, kind in shape.items()
    )
