"""What a reader module is, and what it says about a file that it recognises.

A reader has `EXPECTED`, the words for its formats in the message about an unknown file, and
`recognise(head, final)`. That is given a file's first bytes, and returns a Format if they hold
real evidence of one. Until `final`, it is asked again as more bytes come down a pipe. It raises
Unusable for a file that it knows and cannot read.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

Chunks = Iterator[bytes]
Skip = Callable[[], None]  # called for each line, frame or run of bytes that is of no use
Units = Iterator[tuple[int, bytes]]  # the time in microseconds at which a unit starts; the unit
Tagged = Iterator[tuple[int, str, bytes]]  # the same, with the unit's kind between them


class Format(NamedTuple):
    kind: str
    name: str
    read: Callable[[Chunks, Skip], Units]


class MixedFormat(NamedTuple):
    """Several kinds of unit in one file. `signal` tells of the reception, once it is read."""

    kinds: tuple[str, ...]
    name: str
    read: Callable[[Chunks, Skip], Tagged]
    signal: Callable[[], dict[str, Any]] = dict


class Unusable(ValueError):
    """Says what the file is and what to do, without its name."""
