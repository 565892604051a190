"""Event codes against the tables of the two standards."""

from alertcodec import event_class, event_name
from alertcodec.event_names import event_codes
from alertcodec.events import CRITICAL_CLASSES, TEST_EVENTS, is_watch_or_statement, same_event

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


def test_every_code_has_its_names_and_a_class():
    assert len(DMB) == 67
    assert set(event_codes()) == {*DMB, *FM, "PTY30", "PTY31", "ALM"}
    for code, name in (DMB | FM).items():
        assert event_name(code).replace(" ", "") == name.replace(" ", "")
        assert event_name(code, True).isascii() and event_name(code, True)
        assert event_class(code) != "other"


def test_the_level_follows_the_name_and_not_the_last_letter():
    for code, name in (DMB | FM).items():
        mild = name.endswith(("주의보", "정보", "홍수 상황"))
        assert is_watch_or_statement(code) == mild
        assert event_name(code, True).endswith(("Watch", "Statement")) == mild


def test_the_classes_that_nothing_silences():
    critical = {code for code in DMB | FM if event_class(code) in CRITICAL_CLASSES}
    assert critical == {
        *("EQW", "TSW", "TSA", "NUW", "RHW", "EVI", "SPW", "EAN", "EAT", "NIC"),
        *("07", "08", "09", "0A", "0B", "30"),
    }
    assert {event_class(code) for code in TEST_EVENTS} == {"test"}


def test_unknown_codes():
    assert event_name("XYZ", True) == "Alert XYZ" and "XYZ" in event_name("XYZ")
    assert [event_class(code) for code in ("XYZ", "12", "31", "7 0")] == [
        "other",
        "other",
        "national",
        "other",
    ]


def test_twins_share_class_or_hazard_and_level():
    twins = [(fm, dmb) for fm in FM for dmb in DMB if same_event(fm, dmb)]
    assert ("07", "EQW") in twins and ("0D", "HAS") in twins and not same_event("07", "08")
    for fm, dmb in twins:
        assert FM[fm][:2] in DMB[dmb] and same_event(dmb, fm)
        assert is_watch_or_statement(fm) == is_watch_or_statement(dmb)
