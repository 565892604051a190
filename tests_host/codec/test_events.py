"""Event codes against the tables of the two standards, and the table on flash."""

import io
import json
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec import Event, event_class, event_name, events, is_drill
from alertcodec.event_names import event_codes
from alertcodec.events import CRITICAL_CLASSES, TEST_EVENTS, is_watch_or_statement, same_event
from bongsu.common.paths import DEVICE_ROOT, TABLES
from bongsu.maintenance.builders import events as builder
from bongsu.simulation.interpreter import micropython_command
from support.font import width

# TTAS.KO-07.0046 appendix I
APPENDIX = """
EAN 국가 비상 상황 발생; EAT 국가 비상 상황 종료; NIC 중앙 재난 안전 대책 본부;
NPT 전국적 주기 테스트; RMT 전국적 월별 의무 테스트; RWT 전국적 주간별 의무 테스트;
HRA 호우 주의보; HRW 호우 경보; HSW 대설 주의보; HAS 대설 경보;
SSA 폭풍해일 주의보; SSW 폭풍해일 경보; YSW 황사 경보; CWA 한파 주의보;
CWW 한파 경보; WWW 풍랑 경보; HAW 건조 경보; MFW 산불 경보; RTW 교통 통제;
STT 특수 수신기 테스트; ADR 행정 메시지; AVW 산사태 경보; AVA 산사태 주의보;
BZW 폭풍설경보; CAE 어린이 유괴 긴급 상황; CDW 시민 위험 상황 경보;
CEM 시민 응급 상황 메시지; CFW 해안 침수 경보; CFA 해안 침수 주의보;
DSW 모래 폭풍 경보; EQW 지진 경보; EVI 즉시 대피; FRW 화재 경보;
FFW 긴급 홍수 경보; FFA 긴급 홍수 주의보; FFS 긴급 홍수 상황; FLW 홍수 경보;
FLA 홍수 주의보; FLS 홍수 상황; HMW 위험 물질 경보; HWW 강풍 경보;
HWA 강풍 주의보; HUW 태풍 경보; HUA 태풍 주의보; HLS 태풍정보; LEW 법집행 경고;
LAE 지역 긴급 상황; NMN 통신 메시지 알림; TOE 119 전화 불통 응급 상황;
NUW 핵발전소 관련 경보; DMO 실제/연습 경보; RHW 방사능 위험 경보; SVR 뇌우 경보;
SVA 뇌우 주의보; SVS 악기상정보; SPW 안전한 장소로 피난 경보; SMW 특수 해양 경보;
SPS 특이 기상 정보; TOR 토네이도 경보; TOA 토네이도 주의보; TRW 열대 폭풍(태풍) 경보;
TRA 열대 폭풍(태풍) 주의보; TSW 지진해일 경보; TSA 지진해일 주의보; VOW 화산 경보;
WSW 눈폭풍 경보; WSA 눈폭풍 주의보
"""
DMB = dict(row.strip().split(" ", 1) for row in APPENDIX.split(";"))
# TTAS.KO-07.0019 table 2
LEVELS = ("주의보", "경계경보1", "경계경보2")
HAZARDS = [("호우", 0), ("태풍", 0), ("지진", 1), ("해일", 0), ("대설", 0), ("산불", 0)]
NATURAL = [hazard + level for hazard, lowest in HAZARDS for level in LEVELS[lowest:]]
FM = {f"{code:02X}": name for code, name in enumerate(NATURAL, 1)}
FM |= {"20": "가스폭발", "21": "화재", "30": "적기공습"}
COUNTED_SOURCES = {"2006", "R5", "2026", "console"}
CLASHES = {"HAS": "대설", "HSW": "주의보", "TRW": "태풍"}  # with a text for the meaning of 2006
TABLE = (TABLES / "events.bin").read_bytes()


@pytest.fixture
def use_table():
    yield lambda data: events.use_table(io.BytesIO(data))
    events.use_table(None)


def test_the_table_is_what_its_source_builds():
    assert builder.build() == TABLE, "run `make generated`"


def test_every_code_has_its_names_and_a_class():
    assert len(DMB) == 67
    letters = {code for code in event_codes() if len(code) == 3} - {"ALM"}
    # A code from any later source may be added without a change here.
    rows = builder.source("events.tsv")
    counted = {row["code"] for row in rows if {*row["source"].split()} & COUNTED_SOURCES}
    assert len(letters & counted) == 257 and letters > set(DMB)
    assert set(event_codes()) - letters == {*FM, "PTY30", "PTY31", "ALM"}
    for code, name in (DMB | FM).items():
        found = event_name(code, text=CLASHES.get(code, ""))
        assert found.replace(" ", "") == name.replace(" ", "")
        assert event_class(code) != "other"
    for code in event_codes():
        assert event_name(code, True).isascii() and code not in event_name(code, True)


def test_the_level_follows_the_name_and_not_the_last_letter():
    for code, name in (DMB | FM).items():
        event = Event(code, CLASHES.get(code, ""))
        mild = name.endswith(("주의보", "정보", "홍수 상황"))
        assert event.name(True).endswith(("Watch", "Statement")) == mild
        mild |= code in ("ADR", "NIC", "NMN", "RTW")  # messages, which warn of nothing
        assert (event.kind in ("watch", "information")) == mild
        assert is_watch_or_statement(code) == (mild and code != "HSW")
    for code in event_codes():
        lifted = event_name(code).endswith(("해제", "종료", "복구 완료"))
        assert (Event(code).kind == "release") == lifted


def test_the_classes_that_nothing_silences():
    critical = {code for code in event_codes() if Event(code).critical}
    assert critical & {*DMB, *FM} == {
        *("EQW", "TSW", "TSA", "NUW", "RHW", "EVI", "SPW", "EAN", "EAT", "NIC"),
        *("07", "08", "09", "0A", "0B", "30"),
    }
    assert critical > {"AL1", "AL2", "CAW", "CPW", "CBR", "CCW", "CNW", "EEW", "RLD", "NRD"}
    assert critical > {code for code in event_codes() if event_name(code).endswith("대피")}
    assert {event_class(code) for code in critical} == set(CRITICAL_CLASSES)
    assert {event_class(code) for code in TEST_EVENTS} == {"test"}


def test_unknown_codes():
    assert event_name("XYZ", True) == "Alert XYZ" and "XYZ" in event_name("XYZ")
    classes = [event_class(code) for code in ("XYZ", "12", "31", "7 0", "")]
    assert classes == ["other", "other", "national", "other", "other"]
    assert not Event("XYZ").critical and "listening" in Event("XYZ").advice(True)[1]


def test_twins_share_class_or_hazard_and_level():
    twins = [(fm, dmb) for fm in FM for dmb in DMB if same_event(fm, dmb)]
    assert ("07", "EQW") in twins and ("0D", "HAS") in twins and not same_event("07", "08")
    assert ("0C", "HSW") in twins and ("05", "TRW") in twins
    for fm, dmb in twins:
        assert FM[fm][:2] in DMB[dmb] and same_event(dmb, fm)
    for code in event_codes():
        assert all(Event(twin).kind == Event(code).kind for twin in Event(code).twins.split())
    assert same_event("AL1", "CAW") and same_event("30", "AL1") and not same_event("AL1", "AL2")


@pytest.mark.parametrize(
    ("code", "text", "hazard", "kind", "name"),
    [
        ("TRW", "도심 테러 발생", "terror", "warning", "테러 경보"),
        ("TRW", "태풍 북상", "storm", "warning", "열대 폭풍(태풍) 경보"),
        ("TRW", "", "terror", "warning", "테러 경보 / 열대 폭풍(태풍) 경보"),
        ("HAS", "많은 눈", "winter", "warning", "대설 경보"),
        ("HAS", "대기가 건조합니다", "fire", "information", "건조 안내정보"),
        ("HAS", "주의 바랍니다", "winter", "warning", "대설 경보 / 건조 안내정보"),
        ("HSW", "대설주의보 발효", "winter", "watch", "대설 주의보"),
        ("HSW", "대설주의보를 경보로 변경", "winter", "warning", "대설 경보"),
        ("HSW", "", "winter", "warning", "대설 경보 / 대설 주의보"),
    ],
)
def test_a_clash_goes_by_the_text_or_else_by_the_graver_meaning(code, text, hazard, kind, name):
    event = Event(code, text)
    assert (event.hazard, event.kind, event.name()) == (hazard, kind, name)


def test_a_release_ends_its_twins_too_but_a_lifted_watch_no_warning():
    assert {"AL1", "CAW", "30", "AL2", "CBR", "CNW"} < set(Event("CLR").ends.split())
    assert (Event("TSC").ends, Event("TSL").ends) == ("0A 0B TSW", "09 TSA")
    assert "0A" not in Event("SSC").ends  # it may have been a tsunami
    for code in event_codes():
        if event_name(code, True).endswith("Watch Lifted") and code != "TSR":
            assert {Event(ended).kind for ended in Event(code).ends.split()} == {"watch"}


@pytest.mark.parametrize("english", [False, True])
def test_headlines_and_first_things_fit_a_row_of_double_size_type(english):
    too_wide = set()
    for code in [*event_codes(), "HAS-2", "HSW-2", "TRW-2", "XYZ"]:
        event = Event(code)
        first, advice = event.advice(english)
        assert bool(first) == bool(advice) == (event.kind not in ("release", "test"))
        assert event.headline(english)
        # The last column is a gap.
        too_wide |= {row for row in (event.headline(english), first) if width(row) > 65}
    assert not too_wide


def test_advice_goes_by_code_and_not_by_class():
    assert event_class("AL1") == event_class("CBR")
    assert "underground" in Event("AL1").advice(True)[1] and "지하" in Event("30").advice()[1]
    assert " up " in Event("CBR").advice(True)[1] and "높은 곳" in Event("CCW").advice()[1]


@pytest.mark.parametrize(
    ("text", "drill"),
    [
        ("훈련 공습경보 발령", True),
        ("[시험] 민방공 경보", True),
        ("훈련 상황입니다. 실제 상황이 아닙니다", True),
        ("This is a drill", True),
        ("", False),
        ("[실제] 공습경보. 훈련 때처럼 대피", False),
        ("훈련이 아닙니다. 즉시 대피", False),
        ("훈련 상황이 아닌 실제 상황", False),
        ("예비군 훈련장 인근 산불", False),
        ("수능 시험장 주변 교통 통제", False),
    ],
)
def test_a_drill_is_told_by_its_text(text, drill):
    assert is_drill(text) == drill


@given(st.integers(0, len(TABLE) - 1), st.sampled_from([b"", b"\0" * 600, b"\xff" * 600, b"r"]))
def test_damage_leaves_a_code_as_it_was_or_makes_it_a_warning_that_nothing_silences(
    use_table, place, damage
):
    codes = ("AL1", "EEW", "MFW", "HRA", "CLR", "11", "XYZ")
    use_table(TABLE)
    before = [vars(Event(code)) for code in codes]
    use_table(TABLE[:place] + (damage and damage + TABLE[place + len(damage) :]))
    for code, whole in zip(codes, before, strict=True):
        event = Event(code)
        assert vars(event) == whole or (event.critical and event.kind == "warning")
        assert event.name() and event.headline()


def test_micropython_finds_the_table_by_itself(tmp_path):
    program = f"""
import json, sys
sys.path.append({str(DEVICE_ROOT / "lib")!r})
from alertcodec import event_class, event_name, is_drill
from alertcodec.event_names import event_codes
print(json.dumps([[code, event_class(code), event_name(code)] for code in event_codes()]))
assert is_drill("훈련 공습경보") and not is_drill("훈련이 아닙니다")
"""
    printed = subprocess.check_output([*micropython_command(), "-c", program], cwd=tmp_path)
    expected = [[code, event_class(code), event_name(code)] for code in event_codes()]
    assert json.loads(printed) == expected
