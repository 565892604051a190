"""The areas that a run of typed names can mean. Each generator yields between reads."""

from binascii import crc32

from alertcodec.portable import TYPE_CHECKING, const
from alertcodec.regions import overlap

if TYPE_CHECKING:
    from collections.abc import Generator

    from alertcodec.regions import Area, RegionTable

    Match = Generator[None, None, tuple[int, list[Area]]]

# An area's flags.
ABOLISHED = const(1)
BRANCH = const(2)
MINOR = const(4)  # its name gives way to a province's or a present district's
LEGAL = const(8)  # the several towns that share a legal 동

_MOST_READINGS = const(64)
_LONGEST_NAME_BYTES = const(56)


def squeeze(typed: str) -> str:
    """Drops what people write in many ways: case, spaces and punctuation."""
    for mark in "-.,·ㆍ":
        typed = typed.replace(mark, "")
    return "".join(typed.lower().split())


def name_key(squeezed: bytes) -> int:
    """Lies above all codes. The builder makes sure that no two names share one."""
    return crc32(squeezed) & 0x1FFFFFFF | 0x20000000


def ends(word: str, endings: str) -> bool:
    return any(word.endswith(ending) for ending in endings.split())


def is_road(word: str) -> bool:
    return ends(word, "로 길 ro gil")


def is_street(word: str) -> bool:
    """Whether it is of the kind that an address holds beside its regions."""
    numbered = any(each.isdigit() for each in word)
    return numbered or is_road(word) or word in ("korea", "대한민국", "한국")


def _size(area: "Area") -> int:
    size = 0
    for edge in area[3]:
        size = edge - size  # Ends count up and starts count down.
    return size


def _may_stop(read: str, rest: str) -> bool:
    word = (rest.split() or [""])[0]
    if rest[:1].strip():
        return ends(read, "시 군 구") and len(word) > 2 and is_street(word)  # 강남구테헤란로152
    return not (word[:1].isdigit() and is_road(word))  # Insadong 5-gil is a road, and no 동.


def _named(table: "RegionTable", typed: str, stem: bool) -> list[int]:
    name, phrase = typed.replace(" ", ""), " " in typed.strip()
    # Names are filed by hash, so what cannot be one is not looked up: it might match by chance.
    if name[-1].isdigit() or (phrase and ends(name, "로 길")):
        return []
    numbers = table.find(name_key(name.encode()))
    # 을지로 is a road and 북부 is the north, before they are short for 을지로동 and 북부동.
    if stem and not phrase and len(name.encode()) > 3 and name[-1] != "로" and name[1:] != "부":
        for unit in ("읍", "면", "동") if name > "\x80" else ("eup", "myeon", "dong"):
            numbers += table.find(name_key((name + unit).encode()))
    return numbers


def _narrow(before: "list[Area]", area: "Area", after: "list[Area]") -> None:
    for other in before:
        if overlap(area[3], other[3]):
            narrower = other if _size(other) < _size(area) else area
            if narrower not in after and len(after) < _MOST_READINGS:
                after.append(narrower)


def _likeliest(areas: "list[Area]") -> "list[Area]":
    for flag in MINOR, ABOLISHED:
        if preferred := [area for area in areas if not area[0] & flag]:
            areas = preferred
            break
    if len(areas) == 2 and overlap(areas[0][3], areas[1][3]):
        return [max(areas, key=_size)]  # 제주 is the province, not its 제주시.
    return areas


def match(table: "RegionTable", text: str, stems: bool = False) -> "Match":
    """How far squeezed words read as names, and the areas that they can mean.

    Names need no spaces between them and may come in any order; each one narrows the area.
    With `stems`, a town's name may lack its 읍, 면 or 동.
    """
    readings: dict[int, list] = {0: [table.area(0)]}
    length, areas = 0, []
    while readings:
        start = min(readings)
        before = readings.pop(start)
        if start and _may_stop(text[:start], text[start:]):
            length, areas = start, before
        for end in range(start + 1, len(text) + 1):
            name = text[start:end]
            if name[-1] == " ":
                if start and name[0] != " ":
                    break  # 금정구 서1동 is not 금정 구서1동.
                continue
            if len(name.encode()) > _LONGEST_NAME_BYTES:
                break
            yield
            for number in _named(table, name, stems and text[end : end + 1] in " "):
                yield
                after = readings.get(end, [])
                _narrow(before, table.area(number), after)
                if after:
                    readings[end] = after
    return length, _likeliest(areas)
