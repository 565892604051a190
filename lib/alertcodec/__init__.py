"""Decoders for Korean emergency alerts: bytes in, `Alert` out. See docs/developer/codec.md.

The names below load on first use, so a radio pays only for the bearers that it hears.
"""

# NAME:MODULE. One string takes a third of the heap that a dictionary would.
_HOMES = (
    " Alert:alert Listener:alert CableDecoder:cable.receiver Event:events FicDecoder:dmb.fic"
    " FrameStream:fm.stream Matcher:regions Profile:fm.frame RdsDecoder:fm.rds RegionTable:regions"
    " event_class:events event_name:event_names is_drill:events links:dmb.message "
)


def __getattr__(name: str) -> object:
    home = _HOMES.partition(" %s:" % name)[2].partition(" ")[0]
    # MicroPython asks here for submodules too, as in `from alertcodec import feedlink`.
    try:
        module = __import__("alertcodec." + (home or name), None, None, ("__name__",))
    except ImportError:
        raise AttributeError(name)
    return getattr(module, name) if home else module
