"""Binary FIB dumps: 32-byte blocks back to back, as welle-cli writes and serves them."""

from binascii import crc_hqx
from collections.abc import Iterator
from itertools import count

from bongsu.captures.formats import Chunks, Format, Skip, Units
from bongsu.units import FIB_BYTES, FIB_US

_DATA_BYTES = 30
_RESIDUE = 0x1D0F  # of the CRC register, after good data and its check word
_ONE_BIT_RESIDUES = frozenset(
    _RESIDUE ^ crc_hqx((1 << bit).to_bytes(FIB_BYTES, "big"), 0) for bit in range(8 * FIB_BYTES)
)
_FIG_TYPES = (0, 1, 2, 5, 6)  # the others are reserved


def crc_is_good(block: bytes) -> bool:
    """For a FIB or an ETI header, with its check word."""
    return crc_hqx(block, 0xFFFF) == _RESIDUE


def figs(fib: bytes) -> Iterator[tuple[int, bytes]]:
    """Type and body of each FIG, up to the end marker or to one that overruns the FIB."""
    at = 0
    while at < _DATA_BYTES and (length := fib[at] & 0x1F) and at + length < _DATA_BYTES:
        yield fib[at] >> 5, fib[at + 1 : at + 1 + length]
        at += 1 + length


def recognise(head: bytes, final: bool) -> Format | None:
    return Format("fib", "FIB dump", read) if looks_like_fibs(head, final) else None


def looks_like_fibs(head: bytes, final: bool) -> bool:
    fibs = [head[at : at + FIB_BYTES] for at in range(0, len(head) - FIB_BYTES + 1, FIB_BYTES)]
    good = sum(map(crc_is_good, fibs))
    if good >= 4 or 0 < good == len(fibs):
        return True
    if not final:
        return all(_realign(head, at) for at in range(0, 4 * FIB_BYTES, FIB_BYTES))
    return bool(_realign(head, 0)) or 2 * sum(map(_resembles_fib, fibs)) >= max(len(fibs), 1)


def read(chunks: Chunks, skip: Skip) -> Units:
    times = count(0, FIB_US)
    data = b""
    bad_in_a_row = 0
    for chunk in chunks:
        data += chunk
        at = 0
        while at + FIB_BYTES <= len(data):
            fib = data[at : at + FIB_BYTES]
            bad_in_a_row = 0 if crc_is_good(fib) else bad_in_a_row + 1
            # Bytes may have been lost. Looking costs 31 CRCs, so a long bad run is sampled.
            look = bad_in_a_row and (bad_in_a_row < 8 or bad_in_a_row % 16 == 0)
            if look and (shift := _realign(data, at)):
                skip()
                at += shift
            else:
                yield next(times), fib
                at += FIB_BYTES
        data = data[at:]
    if data:
        skip()


def _realign(data: bytes, at: int) -> int:
    """How many bytes further on two good FIBs follow each other, or 0."""
    for start in range(at + 1, min(at + FIB_BYTES, len(data) - 2 * FIB_BYTES + 1)):
        middle = start + FIB_BYTES
        if crc_is_good(data[start:middle]) and crc_is_good(data[middle : middle + FIB_BYTES]):
            return start - at
    return 0


def _resembles_fib(fib: bytes) -> bool:
    """Within a bit of its CRC, or padded like a FIB, or filled exactly by FIGs."""
    residue = crc_hqx(fib, 0xFFFF)
    if residue == _RESIDUE or residue in _ONE_BIT_RESIDUES:
        return True
    if fib[_DATA_BYTES - 1] == 0 and fib[:_DATA_BYTES].rstrip(b"\0").endswith(b"\xff"):
        return True
    at = 0
    while at < _DATA_BYTES and fib[at] >> 5 in _FIG_TYPES and fib[at] & 0x1F:
        at += 1 + (fib[at] & 0x1F)
    return at == _DATA_BYTES or (at == _DATA_BYTES - 1 and fib[at] == 0xFF)
