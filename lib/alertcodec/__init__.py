"""Decoders for Korean emergency alerts: bytes in, `Alert` out. See docs/codec.md.

The names below load on first use, so a radio pays only for the bearers that it hears.
"""

_HOMES = {
    "Alert": "alert",
    "Listener": "alert",
    "CableDecoder": "cable.receiver",
    "FicDecoder": "dmb.fic",
    "FrameStream": "fm.stream",
    "Matcher": "regions",
    "Profile": "fm.frame",
    "RdsDecoder": "fm.rds",
    "RegionTable": "regions",
    "event_class": "events",
    "event_name": "event_names",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(__import__("alertcodec." + _HOMES[name], None, None, (name,)), name)
