"""Typed regions: the radio's search, the host's wrappers and `bongsu regions`."""

import json
import unicodedata

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from alertcodec.region_search import children
from bongsu.commands.regions import command
from bongsu.common.errors import UserError
from bongsu.common.tables import open_regions
from bongsu.configuration.regions import find_regions, resolve_alert_region, resolve_region
from support import on_micropython

TYPED = {
    "서귀포": "5013000000",
    "부산 해운대구": "2635000000",
    "부산광역시해운대구": "2635000000",
    "HAEUNDAE-GU": "2635000000",
    "Haeundae gu, Busan": "2635000000",
    "제주": "5000000000",
    "제주시": "5011000000",
    "제주도 서귀포시 성산읍": "5013025900",
    "충북 청주": "4311000000",
    "강원도 고성군": "5182000000",
    "전라남도 목포시": "1211000000",
    "광주 동구": "1221000000",
    "경기 광주": "4161000000",
    "종로1.2.3.4가동": "1111061500",
    "역삼제1동": "1168064000",
    "Mukho-dong": "5117059000",
    "금정구 서1동": "2641051000",
    "세종시": "3600000000",
    "50": "5000000000",
    "50130": "5013000000",
    "50-130-259": "5013025900",
    " 50130 25900 ": "5013025900",
}


@pytest.mark.parametrize(("typed", "code"), TYPED.items())
def test_typed_forms(typed, code):
    assert find_regions(typed) == ([code], "")
    assert resolve_region(unicodedata.normalize("NFD", typed)) == code


def test_typed_forms_on_micropython():
    script = """
from alertcodec.region_search import search
from alertcodec.regions import RegionTable
table = RegionTable(open("lib/tables/regions.bin", "rb"))
def run():
    for typed in TYPED:
        print(*(yield from search(table, typed))[0])
for _ in run():
    pass
"""
    assert on_micropython(f"TYPED = {[*TYPED]}{script}").splitlines() == [*TYPED.values()]


def test_every_name_read_back_can_be_typed_in():
    table = open_regions()
    codes = children(table, None)
    for code in codes:
        codes += children(table, code)
        for name in table.name(code), table.name(code, english=True):
            found, note = find_regions(name)
            if "법정동" in note:  # The name is also that of a legal 동, which is wider.
                assert code in found or found == [code[:5] + "00000"]
                assert resolve_alert_region(name) == code
            else:
                assert (found, note) == ([code], "")


@pytest.mark.parametrize(
    ("typed", "codes", "word"),
    [
        ("49130", ["5013000000"], "abolished"),
        ("북제주군", ["5011000000"], "abolished"),
        ("48160", ["4812000000"], "abolished"),  # 마산 is two 구 of 창원
        ("인천 중구", ["2812500000", "2815500000"], "abolished"),
        ("4278034000", ["5178034000"], "abolished"),
        ("2771025700", ["2771025600"], "출장소"),
        ("1111010100", ["1111000000"], "법정동"),
        ("5013025921", ["5013025900"], "법정리"),
        ("5013099900", [], "unknown code in 서귀포시"),
        ("99", [], "unknown code"),
        ("00", [], "unknown code"),
        ("501", [], "2, 5, 8 or 10 digits"),
    ],
)
def test_what_is_not_taken_as_typed_is_explained(typed, codes, word):
    found, note = find_regions(typed)
    assert found == codes
    assert word in note


@pytest.mark.parametrize("typed", ["", " - ", "부산 서귀포시", "atlantis", "서귀"])
def test_no_region_is_guessed(typed):
    assert find_regions(typed) == ([], "")


def test_ambiguous_names_give_candidates():
    assert [code[:2] for code in find_regions("중구")[0]] == ["11", "26", "27", "30", "31"]
    assert find_regions("역삼동")[0] == ["1168064000", "1168065000"]
    assert {"4161000000", "1221000000"} < set(find_regions("광주")[0])
    with pytest.raises(UserError, match="or others"):
        resolve_region("중앙동")


@given(st.text() | st.text("0123456789 -²٣") | st.text("서울중구동제주 "))
def test_any_text_gives_a_present_code_or_a_user_error(typed):
    try:
        code = resolve_region(typed)
    except UserError:
        return
    assert find_regions(code) == ([code], "")


def test_alert_regions_keep_their_digits(capsys):
    assert resolve_alert_region("49-130") == "4913000000"
    assert resolve_alert_region("00") == "0000000000"
    assert resolve_alert_region("서귀포") == "5013000000"
    with pytest.raises(UserError, match="digits"):
        resolve_alert_region("491")
    assert resolve_region("４９１３０") == "5013000000"
    assert "abolished" in capsys.readouterr().err


def run(*arguments):
    return CliRunner().invoke(command, arguments)


def test_command_shows_parents_and_neighbours():
    record = json.loads(run("서귀포시", "성산읍", "--json").stdout)
    assert [each["code"] for each in record["parents"]] == ["5000000000", "5013000000"]
    assert [each["code"] for each in record["neighbours"]] == ["5011000000"]
    assert "Seongsan-eup" in run("서귀포").stdout
    assert len(run("--json").stdout.splitlines()) == 16


@pytest.mark.parametrize(
    ("arguments", "match", "words"),
    [
        ("50130259 --alert 49130", "inside", "abolished"),
        ("50130259 --alert 제주시", "neighbour", "bordering"),
        ("50130259 --alert 서울", "outside", "neither"),
        ("50130259 --alert 00", "inside", "whole country"),
        ("파장동 --alert 율천동", "neighbour", "another town"),
        ("파장동 --alert 율천동 --cable", "inside", "seven digits"),
    ],
)
def test_command_says_why_an_alert_reaches_a_region(arguments, match, words):
    record = json.loads(run(*arguments.split(), "--json").stdout)
    assert record["match"] == match
    assert words in record["reason"]
    assert record["reason"] in run(*arguments.split()).stdout


def test_command_lists_candidates_with_status_2():
    result = run("중구")
    assert result.exit_code == 2
    assert "부산광역시 중구 (2611000000)" in result.stderr
    assert run("--alert", "제주").exit_code == 2
