"""A sound file's bytes to the samples of one channel, and the signs by which IQ is known."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

_STEADY_ENVELOPE = 0.15  # deviation over mean; noise has 0.52
_LOUD = 0.01


class Coding(NamedTuple):
    channels: int = 1
    width: int = 2  # bytes
    floating: bool = False

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.width


def decode(data: bytes, coding: Coding) -> np.ndarray:
    """The whole frames, a row for each channel, with 1 as full scale."""
    count = len(data) // coding.frame_bytes * coding.channels
    if coding.floating:
        values = np.nan_to_num(np.frombuffer(data, f"<f{coding.width}", count)).clip(-1e9, 1e9)
    elif coding.width == 1:
        values = (np.frombuffer(data, np.uint8, count) - np.float32(127.5)) / 128
    elif coding.width == 2:
        values = np.frombuffer(data, "<i2", count) / np.float32(1 << 15)
    else:
        words = np.frombuffer(data, np.uint8, count * coding.width).reshape(count, coding.width)
        values = np.pad(words, ((0, 0), (4 - coding.width, 0))).view("<i4") / (1 << 31)
    return values.astype(np.float32, copy=False).reshape(-1, coding.channels).T


def multiplex_samples(chunks: Iterable[bytes], coding: Coding) -> Iterator[np.ndarray]:
    """A sound card has the multiplex on either channel or both: take the one with most treble."""
    rest, chosen, treble = b"", 0, np.zeros(coding.channels)
    for chunk in chunks:
        data = rest + chunk
        rest = data[len(data) - len(data) % coding.frame_bytes :]
        channels = decode(data, coding)
        if coding.channels > 1:
            treble += np.square(np.diff(channels, 2)).sum(axis=1)
            if treble.max() > 2 * treble[chosen]:
                chosen = int(treble.argmax())
        yield channels[chosen]


def is_iq(pair: np.ndarray, surely_a_pair: bool) -> bool:
    """I and Q are equally strong and unrelated; of one FM station, they have a steady envelope.

    The even and odd samples of mere noise are unrelated too, so they need the envelope.
    """
    if pair.shape[1] < 256:
        return False
    pair = pair - pair.mean(axis=1, keepdims=True)
    weaker, stronger = sorted(pair.std(axis=1))
    if stronger >= 1.5 * weaker or abs(np.mean(pair[0] * pair[1])) > 0.3 * weaker * stronger:
        return False
    envelope = np.hypot(*pair)
    steady = envelope.std() < _STEADY_ENVELOPE * envelope.mean()
    return bool(steady or (surely_a_pair and weaker > _LOUD))
