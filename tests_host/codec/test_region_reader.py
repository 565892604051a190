"""Whole typed lines: the radio's reader on both runtimes, and the host's additions to it."""

import json
import lzma

import pytest
from click.testing import CliRunner
from hypothesis import example, given
from hypothesis import strategies as st

from alertcodec.region_reader import read
from bongsu.commands.regions import command
from bongsu.common.errors import UserError
from bongsu.common.paths import TABLES
from bongsu.common.tables import lineage, open_regions
from bongsu.configuration import region_maps
from bongsu.configuration.regions import (
    find_regions,
    read_back,
    read_regions,
    resolve_alert_region,
    resolve_alert_regions,
    resolve_region,
    resolve_regions,
)
from bongsu.configuration.settings import from_options
from bongsu.simulation.panel import places
from bongsu.simulation.panel.requests import Refusal
from support import on_micropython

GANGNAM, YEOKSAM = "11680", "11680640 11680650"
JEONGJA = "41135545 41135550 41135560 41135570"

# The line, the codes without their last zeros, and the words that were not used.
UNDERSTOOD = [
    # Road and lot addresses
    ("서울 강남구 테헤란로 152", GANGNAM, "테헤란로 152"),
    ("서울강남구테헤란로152", GANGNAM, "테헤란로152"),
    ("(06236) 서울 강남구 테헤란로 152", GANGNAM, "(06236) 테헤란로 152"),
    (
        "강남구 테헤란로 152, 다동 202호 (역삼동, 래미안)",
        GANGNAM,
        "테헤란로 152, 다동 202호 (역삼동, 래미안)",
    ),
    ("대한민국 서울 강남구 역삼동 737", YEOKSAM, "대한민국 737"),
    ("제주 서귀포시 성산읍 일출로 284-12", "50130259", "일출로 284-12"),
    ("세종특별자치시 한누리대로 2130", "36", "한누리대로 2130"),
    # Roads and buildings that are named like regions
    ("서울 중구 을지로", "11140", "을지로"),
    ("대구 중구 종로 10", "27110", "종로 10"),
    ("종로구 인사동 5길 12", "11110", "인사동 5길 12"),
    ("강남구 삼성 아파트", GANGNAM, "삼성 아파트"),
    ("서초구 경남 아파트", "11650", "경남 아파트"),
    ("서울특별시 성동구 독서당로46길", "11200", "독서당로46길"),  # even by its hash
    # Legal 동 and 리
    ("마포구 상수동", "11440655", ""),
    ("성남시 분당구 정자동", JEONGJA, ""),
    ("역삼동", YEOKSAM, ""),
    ("역삼1동", "11680640", ""),
    ("신림동", "11620", ""),
    ("인천 청라", "28275", ""),
    ("성산읍 고성리", "50130259", "고성리"),
    ("가평군 고성리", "41820", "고성리"),
    # Short and former names
    ("강원자치도", "51", ""),
    ("전북자치도", "52", ""),
    ("강원자치도 원주시", "51130", ""),
    ("서울특별시 전체", "11", ""),
    ("강원도 전체", "51", ""),
    ("애월", "50110253", ""),
    ("경북 군위군", "27720", ""),
    ("경기도 강화군", "28710", ""),
    ("충남 연기군", "36", ""),
    ("광주시 북구", "12300", ""),
    ("광주광역시", "12210 12240 12270 12300 12330", ""),
    ("인천 중구 공항로 272", "28125 28155", "공항로 272"),
    ("경기도 용인시 처인구 양지면", "41461262", ""),
    ("경상북도 예천군 호명면", "47900253", ""),
    # Commas within one place
    ("Gangnam-gu, Seoul", GANGNAM, ""),
    ("Seoul, Gangnam-gu", GANGNAM, ""),
    ("중구, 부산", "26110", ""),
    ("부산, 중구", "26110", ""),
    ("Sangsu-dong, Mapo-gu", "11440655", ""),
    ("Gunwi-gun, Gyeongsangbuk-do", "27720", ""),
    ("Goseong-ri, Seongsan-eup, Seogwipo", "50130259", "Goseong-ri"),
    ("26, Teheran-ro, Gangnam-gu, Seoul, 06236, Korea", GANGNAM, "26, Teheran-ro, 06236, Korea"),
    ("12 Insadong 5-gil, Jongno-gu, Seoul", "11110", "12 Insadong 5-gil"),
    ("종로구 종로1,2,3,4가동", "11110615", ""),
    ("고성군(강원)", "51820", ""),
    # Commas between places
    ("서귀포시, 제주시", "50130 50110", ""),
    ("50130,50110, 서귀포", "50130 50110", ""),
    ("haeundae-gu, 26", "26350 26", ""),
    ("Gangnam-gu, Seoul, Jung-gu, Busan", "11680 26110", ""),
    ("Seoul, Jung-gu, Busan", "11 26110", ""),
    ("Jeju, Seogwipo", "50 50130", ""),
    ("세종, 충남", "36 44", ""),
    ("강남구, 서울 전체", "11680 11", ""),
    ("강남구 테헤란로 152, 3층, 제주시", "11680 50110", "테헤란로 152, 3층"),
    ("역삼동, 분당구 정자동, 양천구 목동", f"{YEOKSAM} {JEONGJA} 11470", ""),  # 11 do not fit
]
# The line, and the candidates that must be offered first.
REFUSED = [
    ("해운데구", "26350"),
    ("부산 해운데구 센텀로 1", "26350"),
    ("Haeundea-gu", "26350"),
    ("152 Teheran-ro, Gangnm-gu, Seoul", GANGNAM),
    ("서귀포시, 제쥬시", "50110"),
    ("청라", "28275 44180350"),
    ("역삼", YEOKSAM),
    ("상수", "11440655"),
    ("경북 북부", "47290550"),
    ("정자동", "31200540 41111 41135"),
    ("경기, 광주", "12210"),
    ("대구 경북", ""),
    ("부산 서귀포시", ""),
    ("서귀포시, atlantis", ""),
    ("서귀포시, 501", ""),
    ("테헤란로 152", ""),
    ("우 50130", ""),
    ("37.5,127.0", ""),
    (" , ", ""),
    ("서울," * 300, ""),
]
READ_ALL = """
from alertcodec.region_reader import read
from alertcodec.regions import RegionTable
import json
def read_all():
    with open(PATH, "rb") as file:
        for line in LINES:
            reading = yield from read(RegionTable(file), line)
            unused = "".join(place.unused for place in reading.places)
            print(json.dumps([reading.codes, reading.candidates, unused, reading.note()]))
for _ in read_all():
    pass
"""


def codes(short):
    return [code.ljust(10, "0") for code in short.split()]


@pytest.fixture(params=["cpython", "micropython"])
def read_all(request, capsys):
    def run(cases):
        path = str(TABLES / "regions.bin")
        script = f"PATH = {path!r}\nLINES = {[case[0] for case in cases]}{READ_ALL}"
        if request.param == "micropython":
            output = on_micropython(script)
        else:
            exec(script, {})
            output = capsys.readouterr().out
        return zip(cases, map(json.loads, output.splitlines()), strict=True)

    return run


def test_lines_that_are_understood(read_all):
    for (line, chosen, left), (found, candidates, unused, note) in read_all(UNDERSTOOD):
        assert (found, candidates, unused) == (codes(chosen), [], left), line
        assert ("not used: " + left in note) == bool(left), line


def test_lines_that_save_nothing(read_all):
    for (line, offered), (found, candidates, _, note) in read_all(REFUSED):
        assert not found and note, line
        assert candidates[: len(codes(offered)) or None] == codes(offered), line


def test_a_legal_town_is_widened_only_when_its_towns_do_not_fit():
    def fitted(room):
        return (yield from read(open_regions(), "분당구 정자동", room)).codes

    for room, expected in (4, JEONGJA), (3, "41135"):
        with pytest.raises(StopIteration) as finished:
            steps = fitted(room)
            while True:
                next(steps)
        assert finished.value.value == codes(expected)
    assert resolve_regions("분당구 정자동", "양천구 목동") == codes(JEONGJA + " 11470")


_PIECES = "서울 중구 역삼동 애월 전체 Seoul 종로 1 26 길 호 우 zip 06236 37.5 127.0 ² - . , ; ( )"


@given(st.lists(st.sampled_from([*_PIECES.split(), " ", " ", " ", ","])).map("".join))
@example("전체,(")
def test_any_line_gives_present_codes_or_a_reason(line):
    reading = read_regions(line)
    assert reading.codes or reading.note()
    assert all(lineage(code)[-1] == code for code in reading.codes + reading.candidates)


# Landmarks, whose postal codes and positions are public.
@pytest.mark.parametrize(
    ("line", "chosen"),
    [
        ("우 06236", YEOKSAM),
        ("ZIP: 06236", YEOKSAM),
        ("우편번호 63643", "50130259"),
        ("(우)06236 테헤란로 152", YEOKSAM),
        ("(우 06236) 서울 강남구 테헤란로 152", GANGNAM),
        ("서귀포시, zip 06236", "50130 " + YEOKSAM),
        ("11680", GANGNAM),  # Bare digits remain a region code.
        ("37.5665,126.9780", "11140"),  # Seoul City Hall
        ("35.1587° N, 129.1604° E", "26350"),  # Haeundae beach
        ("37.4979 127.0276", "11650 11680"),  # Gangnam station, under the border road
        ("37.3894,126.6360", "28185"),  # Songdo, on reclaimed land
        ("37.2426,131.8649", "47940"),  # Dokdo
        ("33.4581,126.9425,제주시", "50110 50130"),  # Seongsan Ilchulbong
    ],
)
def test_postal_codes_and_coordinates(line, chosen):
    assert from_options([line]) == from_options([], [f"regions={line}"])
    assert list(from_options([line])["regions"]) == codes(chosen)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("zip 99999", "not a postal code"),
        ("zip 06399", "choose from 서울특별시 강남구"),
        ("우 135-984", "five digits"),
        ("126.9780,37.5665", "latitude comes first"),
        ("39.0392,125.7625", "not in South Korea"),
        ("36.0,125.0", "not in South Korea"),
        ("해운데구", "no exact match; choose from 부산광역시 해운대구"),
    ],
)
def test_the_host_says_why_it_refuses(line, words):
    with pytest.raises(UserError, match=words):
        from_options([line])


def test_the_host_tables_hold_present_regions_that_fit_a_radio():
    tables = [
        json.loads(lzma.decompress((region_maps.DATA / name).read_bytes()))["rows"]
        for name in (region_maps.POSTAL_CODES, region_maps.OUTLINES)
    ]
    assert list(map(len, tables)) == [34_352, 256]
    assert max(map(len, tables[0].values())) <= 8
    for code in {f"{code}00" for row in (*tables[0].values(), tables[1]) for code in row}:
        assert lineage(code)[-1] == code


def test_the_host_says_what_it_chose_and_left_on_stderr():
    result = CliRunner().invoke(command, ["마포구 상수동 72-1, zip 06236", "--json"])
    records = map(json.loads, result.stdout.splitlines())
    assert [record["code"] for record in records] == codes("11440655 " + YEOKSAM)
    assert "서울특별시 마포구 서강동 (1144065500). Not used: 72-1." in result.stderr
    assert "zip 06236 is read as 서울특별시 강남구 역삼1동" in result.stderr
    assert CliRunner().invoke(command, ["부산 해운대"]).stderr == ""
    reach = CliRunner().invoke(command, ["역삼동", "--alert", "역삼2동", "--json"])
    assert json.loads(reach.stdout)["match"] == "inside"


def test_full_names_are_read_back():
    assert (
        read_back(codes("50130")) == "제주특별자치도 서귀포시 (Seogwipo-si, Jeju-do, 5013000000)"
    )
    assert "every alert" in read_back([])


def test_where_one_code_is_wanted():
    assert resolve_region("분당구 정자동") == resolve_region("zip 13561") == "4113500000"
    assert resolve_region("서울, 강남구") == "1168000000"
    assert find_regions("zip 06236")[0] == codes(YEOKSAM)
    assert find_regions("부산, 울산") == find_regions("해운데구") == ([], "")
    for line, words in ("부산, 울산", "several places"), ("광주광역시", "ambiguous"):
        with pytest.raises(UserError, match=words):
            resolve_region(line)


def test_a_sender_names_the_administrative_town():
    assert resolve_alert_region("분당구 정자동") == "4113554500"
    assert resolve_alert_regions("Jeongja-dong, Bundang-gu, 역삼동") == codes(
        "41135545 " + YEOKSAM
    )


def test_the_panel_reads_the_same_lines():
    found = places.suggest("서울 강남구 역삼동 737")
    assert (found["chosen"], found["exact"], found["unused"]) == (True, 2, "737")
    found = places.suggest("해운데구")
    assert (found["chosen"], found["places"][0]["code"]) == (False, "2635000000")
    assert places.resolve("zip 06236") == "1168000000"
    with pytest.raises(Refusal):
        places.resolve("해운데구")
