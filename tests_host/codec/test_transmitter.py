"""Location by transmitter: FIG 0/22, the TII table and its CSV."""

import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec.alert import INSIDE, NEIGHBOUR, OUTSIDE
from alertcodec.transmitter import Directory, PositionLocation, TableLocation, look_up
from bongsu.common.errors import UserError
from bongsu.common.tables import open_regions
from bongsu.configuration.tii_csv import read_tii_csv, stored_table
from support import ROOT, on_micropython

TABLE = open_regions()
EXAMPLE = ROOT / "docs" / "maker/tii-example.csv"
PAPER_ALERTS = "4913000000", "4911000000"  # 서귀포시, then 제주시
MAIN_ENTRY = bytes.fromhex("00 35 41 5a 49 51")  # MainId 0 at 37.445011 N, 126.963844 E


def units(latitude, longitude):
    return round(latitude * 2**19 / 90), round(longitude * 2**19 / 180)


def sub_entry(main_id, *subs):
    fields = (struct.pack(">Hhh", sub_id << 11 | 0x7FF, *offset) for sub_id, *offset in subs)
    return bytes((0x80 | main_id, len(subs))) + b"".join(fields)


def at(latitude, longitude, inside_km=10, neighbour_km=50):
    location = PositionLocation(TABLE, units(latitude, longitude), inside_km, neighbour_km)
    list(location.prepare())
    return location


def by_table(main_id, sub_id):
    lines = stored_table(read_tii_csv(EXAMPLE)).splitlines(keepends=True)
    location = TableLocation(TABLE, *look_up(lines, main_id, sub_id))
    list(location.prepare())
    return location


def test_directory_adds_the_heard_transmitters_offset():
    latitude, longitude = units(37.445011, 126.963844)
    directory = Directory()
    directory.select(0, 2)
    directory.feed(sub_entry(1, (2, 9, 9)) + sub_entry(0, (1, 5, 5), (2, -100, 200)))
    assert directory.position is None
    directory.feed(MAIN_ENTRY + b"\x01" + bytes(5))
    assert directory.position == (latitude - 100, longitude + 200)
    directory.select(0, 2)
    assert directory.position == (latitude - 100, longitude + 200)
    directory.feed(sub_entry(0))
    assert directory.position is None
    directory.select(0, 0)
    assert directory.position == (latitude, longitude)
    directory.select(1, 0)
    assert directory.position is None


def test_directory_reads_south_and_west_and_drops_cut_entries():
    directory = Directory()
    directory.select(0, 0)
    directory.feed(MAIN_ENTRY[:5])
    assert directory.position is None
    directory.feed(bytes.fromhex("00 ff ff ff fe f1"))
    assert directory.position == (-1, -31)


@given(st.lists(st.binary(max_size=29)), st.integers(0, 1))
def test_directory_takes_any_bytes(bodies, sub_id):
    directory = Directory()
    directory.select(0, sub_id)
    for body in bodies:
        directory.feed(memoryview(body))
    directory.feed(MAIN_ENTRY + sub_entry(0, (1, 0, 0)))
    assert directory.position == units(37.445011, 126.963844)


@pytest.mark.parametrize(
    ("ids", "position", "by_ids", "by_position"),
    [
        ((19, 2), (33.25, 126.56), [INSIDE, NEIGHBOUR], [INSIDE, NEIGHBOUR]),  # 서귀포
        ((19, 1), (33.50, 126.53), [NEIGHBOUR, INSIDE], [NEIGHBOUR, INSIDE]),  # 제주시
        ((19, 9), (33.52, 126.85), [NEIGHBOUR, NEIGHBOUR], [NEIGHBOUR, INSIDE]),  # 구좌
        ((11, 1), (37.45, 126.96), [OUTSIDE, OUTSIDE], [OUTSIDE, OUTSIDE]),  # 관악산
        ((11, 9), (34.30, 126.53), [OUTSIDE, OUTSIDE], [OUTSIDE, OUTSIDE]),  # 해남's south tip
    ],
)
def test_the_papers_experiment(ids, position, by_ids, by_position):
    assert [by_table(*ids).match(code) for code in PAPER_ALERTS] == by_ids
    assert [at(*position).match(code) for code in PAPER_ALERTS] == by_position


def test_table_location():
    gwanak = by_table(11, 1)
    assert gwanak.code == "1162000000"
    assert gwanak.match("1100000000") == gwanak.match("1162052500") == INSIDE
    assert gwanak.match("1135000000") == gwanak.match("4129000000") == NEIGHBOUR  # 노원, 과천
    assert gwanak.match("4115000000") == OUTSIDE  # 의정부 borders 서울, but not 관악구
    assert TableLocation(TABLE, "1162000000", None).match("1135000000") == NEIGHBOUR


def test_a_province_alone_is_inside_only_for_all_of_it():
    jeju = by_table(19, 9)
    assert jeju.code == "5000000000"
    for code in "5000000000", "4900000000", "0000000000", "5099900000":
        assert jeju.match(code) == INSIDE
    assert TableLocation(TABLE, None, "3600000000").match("3611000000") == INSIDE


def test_an_unknown_location_holds_nothing_back():
    unprepared = PositionLocation(TABLE, units(33.25, 126.56), 10, 50)
    for location in by_table(5, 5), at(0, 0), at(52.5, 13.4), unprepared:
        assert location.code == "0000000000"
        assert location.match("1111000000") == INSIDE


def test_position_location_follows_its_radii():
    # From 종로구's centre, that of 수원 장안구 is 31 km south and that of 세종 118 km.
    for code, distance_km in ("4111156000", 31), ("3600000000", 118):
        assert at(37.595, 126.977, distance_km + 2, 0).match(code) == INSIDE
        assert at(37.595, 126.977, distance_km - 2, distance_km + 2).match(code) == NEIGHBOUR
        assert at(37.595, 126.977, 0, distance_km - 2).match(code) == OUTSIDE
    nearest_only = at(37.6, 126.98, 0, 0)
    assert nearest_only.code == "1111000000"
    assert nearest_only.match("1100000000") == nearest_only.match("1111051500") == INSIDE
    assert nearest_only.match("1114000000") == NEIGHBOUR


def test_both_methods_on_micropython():
    script = """
import sys
from alertcodec.regions import RegionTable
from alertcodec.transmitter import *
table = RegionTable(open("lib/tables/regions.bin", "rb"))
directory = Directory()
directory.select(0, 0)
directory.feed(memoryview(bytes.fromhex("0035415a4951")))
found = []
for location in (
    PositionLocation(table, directory.position, 10, 50),
    TableLocation(table, *look_up(sys.argv[-1].split("\\n"), 11, 1)),
):
    list(location.prepare())
    found.append([location.match(code) for code in ("1162000000", "1135000000", "5000000000")])
print(found)
"""
    found = json.loads(on_micropython(script, stored_table(read_tii_csv(EXAMPLE))))
    assert found == [[INSIDE, NEIGHBOUR, OUTSIDE]] * 2


@pytest.mark.parametrize(
    "text",
    ["", "bongsu-tii 2\n", "1,1,5013000000"]
    + [f"bongsu-tii 1\n{row}" for row in ("1,1,50130", "1,1", "x,1,5013000000", ",1,5013000000")],
)
def test_a_damaged_stored_table_is_refused(text):
    with pytest.raises(ValueError):
        look_up(text.splitlines(), 9, 9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp949", "utf-16", "utf-16-be", "utf-16-le"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_as_spreadsheets_save_it(tmp_path, encoding, delimiter):
    text = (
        "송신소 목록,,,\r\n\r\nRegion,Site,Main ID,SUB_ID\r\n제주도,,19\r\n,,,\r\n"
        '"서귀포시",삼매봉, 19.0 ,02\r\n="50110",,19,1\r\n광주광역시,,15,\r\n'
    )
    path = tmp_path / "tii.csv"
    path.write_bytes(text.replace(",", delimiter).encode(encoding))
    assert read_tii_csv(path) == [
        (19, None, "5000000000"),
        (19, 2, "5013000000"),
        (19, 1, "5011000000"),
        (15, None, "1200000000"),
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("70,1,제주", "0 to 69"),
        ("1,24,제주", "0 to 23"),
        ("1,2,중구", "ambiguous"),
        ("1,2", "empty"),
        ("1,,서귀포", "province"),
        ("1,2,5.01303E+09", "lost digits"),
        ("1,1,제주시", "line 2"),
    ],
)
def test_csv_errors_name_their_line(tmp_path, row, words):
    path = tmp_path / "tii.csv"
    path.write_text(f"main_id,sub_id,region\n1,1,서귀포\n\n{row}\n", encoding="utf-8")
    with pytest.raises(UserError, match=f"tii.csv: line 4: .*{words}"):
        read_tii_csv(path)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "header"),
        (b"main_id,sub_id,region", "no rows"),
        (b"PK\x03\x04", "workbook"),
        (b"\xff\xff\xff", "not text"),
    ],
)
def test_unusable_files_are_named(tmp_path, data, words):
    path = tmp_path / "tii.csv"
    with pytest.raises(UserError, match="No such file"):
        read_tii_csv(path)
    path.write_bytes(data)
    with pytest.raises(UserError, match=words):
        read_tii_csv(path)
