"""Finds the format of a stream of bytes. formats.py says what a reader module is."""

import re
from importlib import import_module
from itertools import chain

from bongsu.formats.captures import sound
from bongsu.formats.captures.formats import Chunks, Format, MixedFormat, Unusable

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
# What people bring that is no capture, by its first bytes
_ADVICE = {
    rb"\xfd7zXZ|BZh[1-9]1AY|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!|\x1f\x8b\x08|PK\x03\x04": (
        "only one layer of gzip or zip is unpacked; unpack this first"
    ),
    rb"fLaC|OggS|ID3": "this is compressed sound; a multiplex has to be a WAV, at 171 kHz or more",
    rb"(?s).{0,1000}urn:oasis:names:tc:emergency:cap": (
        "this is a CAP file; `bongsu encode --cap` makes a capture of it"
    ),
}


class UnknownFormat(Unusable):
    def __init__(self, head: bytes = b"") -> None:
        *others, last = (reader.EXPECTED for reader in READERS)
        expected = f"unknown format; expected {', '.join(others)} or {last}"
        advice = (words for start, words in _ADVICE.items() if re.match(start, head))
        super().__init__(next(advice, expected))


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
    raise UnknownFormat(head)
