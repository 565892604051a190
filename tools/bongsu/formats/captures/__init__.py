"""Recordings and pipes of every bearer, recognised by content. See docs/engineer/captures.md."""

from bongsu.formats.captures.capture import Capture, open_capture

__all__ = ["Capture", "open_capture"]
