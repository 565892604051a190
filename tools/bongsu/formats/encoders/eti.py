"""ETI(NI) frames of ETS 300 799 around a FIC, in mode I and without subchannels."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

from bongsu.common.units import ETI_FRAME_BYTES, ETI_SYNC_WORDS, FIB_BYTES
from bongsu.formats.encoders.dmb import fib, with_crc
from bongsu.formats.encoders.fields import pack

_FIBS_PER_FRAME = 3


def frames(fibs: Iterable[bytes]) -> Iterator[bytes]:
    """One unpadded frame for every three FIBs. Empty FIBs fill the last."""
    blocks = [iter(fibs)] * _FIBS_PER_FRAME
    for number, three in enumerate(zip_longest(*blocks, fillvalue=fib())):
        fic = b"".join(three)
        if len(fic) != FIB_BYTES * _FIBS_PER_FRAME:
            raise ValueError("a FIB has 32 bytes")
        words = 1 + len(fic) // 4  # FL counts the end of header too
        # Frame count, FIC flag, no streams, frame phase, mode I, FL; then an idle MNSC.
        header = pack((8, number % 250), (1, 1), (7, 0), (3, number % 8), (2, 1), (11, words))
        # Error level 0 opens the frame; reserved bits and a null time stamp close it.
        sync = b"\xff" + ETI_SYNC_WORDS[number % 2]
        yield sync + with_crc(header + b"\0\0") + with_crc(fic) + b"\xff" * 6


def raw(fibs: Iterable[bytes]) -> Iterator[bytes]:
    """Each frame padded to 6144 bytes, as eti-cmdline writes and dablin reads."""
    return (frame.ljust(ETI_FRAME_BYTES, b"\x55") for frame in frames(fibs))


def streamed(fibs: Iterable[bytes]) -> Iterator[bytes]:
    """Each frame behind its length."""
    return (len(frame).to_bytes(2, "little") + frame for frame in frames(fibs))


def framed(fibs: Iterable[bytes]) -> Iterator[bytes]:
    """As `streamed`, behind the number of frames, for which it has to hold them all."""
    pieces = list(streamed(fibs))
    yield len(pieces).to_bytes(4, "little")
    yield from pieces
