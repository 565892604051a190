"""What each reader says about a file that it recognises."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

Chunks = Iterator[bytes]
Skip = Callable[[], None]  # called for each line, frame or run of bytes that is of no use
Units = Iterator[tuple[int, bytes]]  # the time in microseconds at which a unit starts; the unit


class Format(NamedTuple):
    kind: str
    name: str
    read: Callable[[Chunks, Skip], Units]
