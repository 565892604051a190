"""Binary FIB dumps: 32-byte blocks back to back, as welle-cli writes and serves them."""

from binascii import crc_hqx
from collections import Counter
from collections.abc import Iterator
from itertools import compress, count

from bongsu.common.units import FIB_BYTES, FIB_US
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units

EXPECTED = "a FIB dump"

_DATA_BYTES = 30
_RESIDUE = 0x1D0F  # of the CRC register, after good data and its check word
# The damage behind a residue: none, an inverted check word, or any one bit
_DAMAGE = {
    _RESIDUE ^ crc_hqx(damage.to_bytes(FIB_BYTES, "big"), 0): damage
    for damage in (0, 0xFFFF, *(1 << bit for bit in range(8 * FIB_BYTES)))
}
_RUN = b"\1" * 5  # good FIBs in a row: more than a frame of any container holds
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
    """A dump has no header, so only its FIBs can speak for it."""
    good = []  # at each of the places where the first FIB may start
    for start in range(FIB_BYTES):
        blocks = _blocks(head, start)
        marks = bytes(map(crc_is_good, blocks))
        if _RUN in marks or (start == 0 and marks and all(marks)):
            return True
        # A steady tone repeats its chance hits, so only padded blocks count more than once.
        found = Counter(compress(blocks, marks))
        good.append(sum(times if _padding(fib) else 1 for fib, times in found.items()))
    # Weak reception leaves good FIBs scattered, but in step. Those in a container are not.
    by_chance = len(head) >> 16
    if max(good) >= 4 + by_chance and 2 * max(good) > sum(good):
        return True
    return final and _mostly_damaged_fibs(_blocks(head, good.index(max(good))))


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


def _blocks(data: bytes, start: int) -> list[bytes]:
    return [data[at : at + FIB_BYTES] for at in range(start, len(data) - FIB_BYTES + 1, FIB_BYTES)]


def _mostly_damaged_fibs(blocks: list[bytes]) -> bool:
    """Filler can pass for a row of FIGs, so some must also be padded or close to their CRC."""
    laid_out = convincing = 0
    for block in blocks:
        damage = _DAMAGE.get(crc_hqx(block, 0xFFFF))
        mended = (int.from_bytes(block, "big") ^ (damage or 0)).to_bytes(FIB_BYTES, "big")
        padding = _padding(mended)
        if padding is not None:
            laid_out += 1
            convincing += damage is not None or padding >= 4
    return 2 * laid_out > len(blocks) and 8 * convincing >= laid_out


def _padding(fib: bytes) -> int | None:
    """The bytes that its FIGs leave over, or None if it is not laid out as a FIB."""
    at = 0
    while at < _DATA_BYTES and fib[at] >> 5 in _FIG_TYPES and fib[at] & 0x1F:
        at += 1 + (fib[at] & 0x1F)
    rest = fib[at:_DATA_BYTES]
    return len(rest) if at == _DATA_BYTES or rest.rstrip(b"\0") == b"\xff" else None
