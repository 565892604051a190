"""Recordings of the FM multiplex: WAV, and rtl_fm's bare samples.

numpy is loaded only once a file has turned out to be one.
"""

import re
import statistics
import struct
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from alertcodec.fm.frame import Profile

if TYPE_CHECKING:
    from bongsu.formats.multiplex.demodulator import Demodulator, Unit
    from bongsu.formats.multiplex.pcm import Coding

_HOW = "record the multiplex with `rtl_fm -M fm -l 0 -A std -s 228k -F 9 -f 97.3M`"
_IQ = f"this is IQ, the radio signal before its FM is demodulated; {_HOW}"
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8)}
_MOST_CHANNELS = 8
# Programs that write to a pipe cannot know the size, and give 0 or about 2 or 4 GB.
_STREAMED_BYTES = 0x7FFF0000
_SAMPLE_BYTES = 1 << 14  # enough to judge by


class Sound(NamedTuple):
    name: str
    rate: int
    coding: "Coding"
    start: int = 0  # of the samples, in bytes
    size: int | None = None  # None: to the end

    def demodulator(
        self,
        profile: Profile | None = None,
        on_darc_block: Callable[[int, bytes], None] | None = None,
    ) -> "Demodulator":
        from bongsu.formats.multiplex import Demodulator

        return Demodulator(self.rate, profile, on_darc_block)

    def read(self, chunks: Iterable[bytes], demodulator: "Demodulator") -> Iterator["Unit"]:
        return chain.from_iterable(self.batches(chunks, demodulator))

    def batches(
        self, chunks: Iterable[bytes], demodulator: "Demodulator"
    ) -> Iterator[list["Unit"]]:
        """The units that each chunk completes, even if none; then the rest."""
        from bongsu.formats.multiplex.pcm import multiplex_samples

        for samples in multiplex_samples(self._body(chunks), self.coding):
            yield demodulator.feed(samples)
        yield demodulator.finish()

    def _body(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        at = -self.start
        for chunk in chunks:
            yield chunk[max(-at, 0) : None if self.size is None else max(self.size - at, 0)]
            at += len(chunk)


def recognise(head: bytes, final: bool) -> Sound | None:
    """Raises ValueError, in words for the user, for a WAV that cannot hold a multiplex."""
    if head[:4] not in (b"RIFF", b"RF64") or head[8:12] != b"WAVE":
        return None
    parts = {name: (start, size) for name, start, size in _riff_parts(head)}
    if b"fmt " not in parts or b"data" not in parts:
        if final:
            raise ValueError("this WAV's header is damaged or cut short")
        return None
    start, size = parts[b"data"]
    if not final and len(head) < start + _SAMPLE_BYTES:
        return None
    format_at, format_size = parts[b"fmt "]
    rate, coding = _format(head[format_at : format_at + format_size])
    name = _name("WAV", rate)

    from bongsu.formats.multiplex import pcm

    if coding.channels == 2 and pcm.is_iq(pcm.decode(head[start:], coding), surely_a_pair=True):
        raise ValueError(_IQ)
    if len(head) < start + coding.frame_bytes:
        raise ValueError("this WAV has no samples")
    return Sound(name, rate, coding, start, size if 0 < size < _STREAMED_BYTES else None)


def raw(head: bytes, final: bool, rate: int) -> Sound | None:
    """rtl_fm's output, which does not tell its rate. Raises ValueError as `recognise` does."""
    if not final and len(head) < _SAMPLE_BYTES:
        return None
    from bongsu.formats.multiplex import pcm

    if _is_8_bit_iq(head) or pcm.is_iq(pcm.decode(head, pcm.Coding(2)), surely_a_pair=False):
        raise ValueError(_IQ)
    return Sound(_name("raw", rate), rate, pcm.Coding())


def looks_raw(head: bytes) -> str | None:
    """What to tell the user about a file of no known format, if it looks like bare samples."""
    sample = head[:_SAMPLE_BYTES]
    if len(sample) < _SAMPLE_BYTES // 4:
        return None
    if _is_8_bit_iq(sample):
        return _IQ
    # Sound swings to both sides and mostly stays within half of full scale.
    high, low = sample[1::2], sample[::2]
    above, below = sum(byte < 0x40 for byte in high), sum(byte >= 0xC0 for byte in high)
    swings = above + below > 0.9 * len(high) and min(above, below) > 0.2 * len(high)
    if swings and len(set(low)) > 128:
        return "this looks like rtl_fm's output; state its sample rate, as in --rate 171k"
    return None


def parse_rate(text: str) -> int:
    """Samples a second, written as for rtl_fm."""
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([km]?)(?:hz)?", text.strip().lower())
    if not match:
        raise ValueError(f"{text!r} is no sample rate, such as 171k or 228000")
    return round(float(match[1]) * {"": 1, "k": 1e3, "m": 1e6}[match[2]])


def _riff_parts(head: bytes) -> Iterator[tuple[bytes, int, int]]:
    """Name, start and size of each, up to the samples."""
    at, name = 12, b""
    while at + 8 <= len(head) and name != b"data":
        name, size = struct.unpack_from("<4sI", head, at)
        yield name, at + 8, size
        at += 8 + size + size % 2


def _format(part: bytes) -> tuple[int, "Coding"]:
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", part.ljust(16, b"\0"))
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(part[24:26], "little")
    width = (bits + 7) // 8
    if width not in _WIDTHS.get(tag, ()) or not 1 <= channels <= _MOST_CHANNELS:
        raise ValueError("this WAV is compressed or damaged; a multiplex needs plain PCM or float")

    from bongsu.formats.multiplex.pcm import Coding

    return rate, Coding(channels, width, tag == _FLOAT)


def _name(form: str, rate: int) -> str:
    from bongsu.formats.multiplex.symbols import FASTEST_RATE, SLOWEST_DARC_RATE, SLOWEST_RATE

    if rate < SLOWEST_RATE:
        raise ValueError(
            f"a sample rate of {rate / 1000:g} kHz is too slow to hold the subcarriers of RDS"
            f" (57 kHz) and DARC (76 kHz); {_HOW}"
        )
    if rate > FASTEST_RATE:
        raise ValueError(f"{rate / 1000:g} kHz is a rate for IQ, not for a multiplex; {_HOW}")
    limit = " (too slow for DARC)" if rate < SLOWEST_DARC_RATE else ""
    return f"FM multiplex, {form} at {rate / 1000:g} kHz{limit}"


def _is_8_bit_iq(head: bytes) -> bool:
    """As rtl_sdr writes it: both halves lie alike around 127.5, but not as random bytes do."""
    i, q = head[:_SAMPLE_BYTES:2], head[1:_SAMPLE_BYTES:2]
    if len(q) < 256 or any(abs(statistics.fmean(half) - 127.5) > 6 for half in (i, q)):
        return False
    if not 0.85 * statistics.pstdev(i) < statistics.pstdev(q) < 1.15 * statistics.pstdev(i):
        return False
    envelope = [abs(complex(x - 127.5, y - 127.5)) for x, y in zip(i, q, strict=False)]
    mean = statistics.fmean(envelope)
    return mean < 80 or statistics.pstdev(envelope) < 0.15 * mean
