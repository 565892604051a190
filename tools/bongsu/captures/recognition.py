"""Finds the format of a stream of bytes. formats.py says what a reader module is."""

from importlib import import_module
from itertools import chain

from bongsu.captures import sound
from bongsu.captures.formats import Chunks, Format, MixedFormat, Unusable

HEAD_BYTES = 1 << 18
# In the order in which they are asked. Containers hold FIBs, so bare FIBs come last.
_NAMES = [
    "sound",
    "darc_log",
    "hexlogs",
    "xdr",
    "spy_link",
    "redsea",
    "eti",
    "edi",
    "cable",
    "fibs",
]
READERS = [import_module(f"{__package__}.{name}") for name in _NAMES]


class UnknownFormat(Unusable):
    def __init__(self) -> None:
        *others, last = (reader.EXPECTED for reader in READERS)
        super().__init__(f"unknown format; expected {', '.join(others)} or {last}")


def recognise(chunks: Chunks, live: bool, rate: int | None) -> tuple[Format | MixedFormat, Chunks]:
    """The format, and the bytes from the first on again.

    A `live` stream is judged after each read, so that a slow one is not held up.
    """
    head = b""
    final = False
    while not final:
        chunk = next(chunks, b"")
        head += chunk
        if not head:
            raise Unusable("it is empty")
        final = not chunk or len(head) >= HEAD_BYTES
        if final or live:
            for reader in READERS:
                if found := reader.recognise(head, final):
                    return found, chain([head], chunks)
            if found := sound.recognise_raw(head, final, rate):
                return found, chain([head], chunks)
    raise UnknownFormat
