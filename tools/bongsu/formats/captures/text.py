"""What the text formats share: lines in any encoding, and RDS groups from hex digits."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from bongsu.common.units import GROUP_US, LOST
from bongsu.common.user_files import marked_encoding
from bongsu.formats.captures.formats import Chunks, Format, Skip, Units

Lines = Iterator[str]
BLOCK = r"([0-9a-f]{4}|----)"

_LINE_END = re.compile(r"[\r\n]+")
_COMMENTS = ("%", "#", "<", "//")  # "#S1" to "#S3" are RDS2's extra streams
_PADDING = " \t\ufeff\x00\x1a\xa0\u200b\u3000\"'"
_LONGEST_LINE = 1 << 16


class Text:
    """A file's first bytes as text. `lines` are trimmed, and none is blank or a comment."""

    def __init__(self, head: bytes, final: bool) -> None:
        self._encoding = marked_encoding(head) or "utf-8"
        text = head.decode(self._encoding, "replace")
        if not final:
            text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
        self.start = text[:200].lower()
        self.lines = list(_data_lines(_LINE_END.split(text)))

    def is_made_of(self, is_ours: Callable[[str], object]) -> bool:
        """Sixteen such lines, or a quarter of all."""
        ours = sum(1 for line in self.lines if is_ours(line))
        return ours >= 16 or 0 < len(self.lines) <= 4 * ours

    def read(self, chunks: Chunks) -> Lines:
        """All of the file's lines, given its bytes from the first on."""
        return _data_lines(_lines(self._encoding, chunks))

    def format(self, kind: str, name: str, units: Callable[[Lines, Skip], Units]) -> Format:
        return Format(kind, name, lambda chunks, skip: units(self.read(chunks), skip))

    def rds_log(self, name: str, groups: Callable[[Lines, Skip], Iterator[bytes]]) -> Format:
        def timed(lines: Lines, skip: Skip) -> Units:
            return zip(count(0, GROUP_US), groups(lines, skip))

        return self.format("rds", name, timed)


def group(blocks: Iterable[str], levels: Iterable[int] = (0, 0, 0, 0)) -> bytes:
    """The unit for blocks A to D, each four hex digits or "----" with its error level."""
    digits, errors = "", 0
    for block, level in zip(blocks, levels, strict=True):
        lost = block == "----" or level == LOST
        digits += "0000" if lost else block
        errors = errors << 2 | (LOST if lost else level)
    return bytes.fromhex(digits) + bytes((errors,))


def _lines(encoding: str, chunks: Chunks) -> Lines:
    rest = ""
    for text in codecs.iterdecode(chunks, encoding, "replace"):
        *lines, rest = _LINE_END.split(rest + text)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            yield rest
            rest = ""
    yield rest


def _data_lines(lines: Iterable[str]) -> Lines:
    trimmed = (line.strip(_PADDING) for line in lines)
    return (line for line in trimmed if line and not line.startswith(_COMMENTS))
