"""The region table and matching, over the whole table."""

import io
import json
import random
from functools import cache

import pytest

from alertcodec.alert import INSIDE, MATCH_NAMES, NEIGHBOUR, OUTSIDE
from alertcodec.region_search import children, label, search
from alertcodec.regions import Matcher, RegionTable
from bongsu.common.paths import TABLES
from bongsu.common.tables import open_regions
from support import capture, on_micropython

TABLE = open_regions()
DATA = (TABLES / "regions.bin").read_bytes()
SEONGSAN = "5013025900"


@cache
def lineages():
    """Each present code, with the codes from its province down to itself."""
    found = {}
    pending = [(code,) for code in children(TABLE, None)]
    for lineage in pending:
        found[lineage[-1]] = lineage
        pending += [(*lineage, code) for code in children(TABLE, lineage[-1])]
    return found


def towns():
    return [code for code in lineages() if code[5:] != "00000"]


def districts():
    above_towns = {code: lineage for code, lineage in lineages().items() if code[5:] == "00000"}
    return sorted(above_towns.keys() - {c for each in above_towns.values() for c in each[:-1]})


def match(alert, own, digits=8, table=TABLE):
    return Matcher(table, [own]).match(alert, digits)[0]


def cases():
    lines = capture("region-cases.tsv").read_text(encoding="utf-8").splitlines()[1:]
    return [line.split("\t")[:3] for line in lines]


def test_labelled_cases():
    assert [[alert, own, MATCH_NAMES[match(alert, own)]] for alert, own, _ in cases()] == cases()


def test_labelled_cases_on_micropython():
    script = """
from alertcodec.regions import Matcher, RegionTable
table = RegionTable(open("lib/tables/regions.bin", "rb"))
print([Matcher(table, [own]).match(alert)[0] for alert, own, _ in CASES])
"""
    found = json.loads(on_micropython(f"CASES = {cases()}{script}"))
    assert [MATCH_NAMES[each] for each in found] == [case[2] for case in cases()]


def test_the_table_has_the_published_counts():
    assert len(children(TABLE, None)) == 16
    assert len(districts()) == 256
    assert len(towns()) == 3558 + 5 - 48  # plus the border's 면, less redrawn 인천


def test_every_region_is_inside_its_parents_and_they_in_it():
    for code, lineage in lineages().items():
        everyone = Matcher(TABLE, lineage)
        assert everyone.match(code) == (INSIDE, (1 << len(lineage)) - 1)
        assert all(match(parent, code) == INSIDE for parent in lineage)
        assert all(match(parent, code, table=None) == INSIDE for parent in lineage)


def test_districts_are_never_inside_each_other_and_border_symmetrically():
    matchers = {code: Matcher(TABLE, [code]) for code in districts()}
    found = {(a, b): matcher.match(b)[0] for a, matcher in matchers.items() for b in matchers}
    assert all(each == found[b, a] for (a, b), each in found.items())
    assert all((each == INSIDE) == (a == b) for (a, b), each in found.items())
    bordering = [pair for pair, each in found.items() if each == NEIGHBOUR]
    assert len(bordering) == 2 * 716
    assert matchers.keys() - {a for a, _ in bordering} == {"4794000000"}  # 울릉군


def test_only_related_regions_are_inside():
    codes = sorted(lineages())
    chance = random.Random(1)
    for index, code in enumerate(codes):
        for other in codes[index - 1], codes[index - 9], chance.choice(codes):
            related = code in lineages()[other] or other in lineages()[code]
            assert (match(code, other) == INSIDE) == related
            assert match(code, other) == match(other, code)


def test_cable_misses_no_town():
    for code in towns():
        assert match(code[:7] + "000", code, 7) == INSIDE
        assert match(code[:7] + "000", code, 7, table=None) == INSIDE


@pytest.mark.parametrize(
    ("alert", "own", "expected"),
    [
        ("4111156000", "4111156600", INSIDE),  # 파장동 or 율천동
        ("4111156000", "4111157100", NEIGHBOUR),
        ("2771025000", "2771025600", INSIDE),
        ("4972025000", SEONGSAN, INSIDE),  # through the alias of 4972025900
        ("4111100000", "4111700000", NEIGHBOUR),
    ],
)
def test_cable_compares_seven_digits(alert, own, expected):
    assert match(alert, own, 7) == expected


@pytest.mark.parametrize("table", [TABLE, None])
def test_doubt_errs_toward_alerting(table):
    matcher = Matcher(table, [SEONGSAN, "1111000000", "5000000000"])
    for code in "0000000000", "9900000000", "ABCDEFGHIJ":
        assert matcher.match(code) == (INSIDE, 0b111)
    assert matcher.match("4913000000") == (INSIDE, 0b101)
    assert matcher.match("1111010100") == (INSIDE, 0b010)
    assert matcher.match("2635000000") == (OUTSIDE, 0)
    assert Matcher(table, []).match("2635000000") == (INSIDE, 0)
    assert match("2635000000", "9900000000", table=table) == INSIDE


def test_unknown_codes_fall_back_to_their_parents():
    assert match("5013099900", SEONGSAN) == INSIDE
    assert match("5011099900", SEONGSAN) == NEIGHBOUR
    assert match("5099900000", SEONGSAN) == INSIDE
    assert match(SEONGSAN, "5013099900") == INSIDE


def test_without_a_table_fields_are_compared_whole():
    assert match("4111100000", "4111300000", table=None) == NEIGHBOUR
    assert match("1150000000", "1154551000", table=None) == NEIGHBOUR
    assert match("3000000000", "3111051000", table=None) == OUTSIDE


@pytest.mark.parametrize(
    ("code", "options", "name"),
    [
        (SEONGSAN, {}, "제주특별자치도 서귀포시 성산읍"),
        (SEONGSAN, {"full": False}, "서귀포시 성산읍"),
        (SEONGSAN, {"english": True}, "Seongsan-eup, Seogwipo-si, Jeju-do"),
        ("2611000000", {"full": False}, "부산 중구"),
        ("4111156000", {}, "경기도 수원시 장안구 파장동"),
        ("1111000000", {"english": True, "full": False}, "Jongno-gu, Seoul"),
        ("4128100000", {"english": True}, "Deogyang-gu, Goyang-si, Gyeonggi-do"),
        ("4913000000", {}, "제주특별자치도 서귀포시"),
        ("3611000000", {}, "세종특별자치시"),
        ("5013099900", {}, "제주특별자치도 서귀포시 5013099900"),
        ("9900000000", {}, "9900000000"),
        ("0000000000", {}, "전국"),
    ],
)
def test_names(code, options, name):
    assert TABLE.name(code, **options) == name


def test_children_come_in_korean_order():
    for code in [None, *districts(), *children(TABLE, None)]:
        labels = [label(TABLE, child, False) for child in children(TABLE, code)]
        assert labels == sorted(set(labels))
    assert [label(TABLE, code, True) for code in children(TABLE, "4111000000")] == [
        "Gwonseon-gu",
        "Yeongtong-gu",
        "Jangan-gu",
        "Paldal-gu",
    ]
    assert children(TABLE, SEONGSAN) == children(TABLE, "9900000000") == []


def test_a_match_takes_few_small_reads():
    sizes = []

    class Counting(io.BytesIO):
        def read(self, size):
            sizes.append(size)
            return super().read(size)

    matcher = Matcher(RegionTable(Counting(DATA)), towns()[::450])
    for code in [*districts(), "4499999900"]:
        sizes.clear()
        matcher.match(code, 7)
        assert len(sizes) <= 12
        assert sum(sizes) < 400


@pytest.mark.parametrize("data", [b"", DATA[:-1], DATA + b"\0", b"BRGN\2" + DATA[5:]], ids=len)
def test_a_wrong_header_or_length_is_refused(data):
    with pytest.raises(ValueError, match="region table"):
        RegionTable(io.BytesIO(data))


def test_later_damage_raises_only_value_error():
    chance = random.Random(2)
    refused = 0
    for _ in range(300):
        file = io.BytesIO(DATA)
        table = RegionTable(file)
        size = chance.choice([3_000, 100_000])
        file.seek(chance.randrange(len(DATA)))
        file.write(chance.choice([bytes(size), b"\xff" * size, chance.randbytes(size)]))
        code = chance.choice(towns())
        for use in (
            lambda table, code: Matcher(table, [SEONGSAN]).match(code),
            lambda table, code: table.name(code, True, False),
            lambda table, code: children(table, code[:5] + "00000"),
            lambda table, code: list(search(table, TABLE.name(code))),
            lambda table, code: list(search(table, code[:2])),
        ):
            try:
                use(table, code)
            except ValueError:
                refused += 1
    assert refused > 100
