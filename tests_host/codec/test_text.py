"""Text decoding against CPython's codecs, and the guess of an unstated encoding."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec.event_names import event_codes, event_name
from alertcodec.text import from_euc_kr, from_unknown, from_utf16, guess_encoding, read_label
from support.air import charset

ENCODINGS = ["utf-16-le", "utf-16-be", "euc-kr"]
# Model-written, in the manner of Korean warning texts.
SENTENCES = [
    "[기상청] 07월14일 12:30 경북 경주시 남남서쪽 8km 지역 규모5.8 지진발생/여진 주의바랍니다",
    "[행정안전부] 오늘 14시 서울 호우경보, 산사태·상습침수 등 위험지역 대피, 외출자제 바랍니다",
    "동해안 지진해일 경보 발령. 해안가 주민은 즉시 높은 곳으로 대피하십시오",
    "실제 상황입니다. 공습경보를 발령합니다. 가까운 지하 대피소로 이동하세요",
    "태풍 북상 중 ▲창문 고정 ▲선박 결박 ※문의 ☎119",
    "강릉시 옥계면 산불 확산, 인근 주민은 마을회관으로 대피 바랍니다",
    "한파경보 최저 -15℃ 수도관 동파 및 빙판길 낙상 조심",
    "이것은 재난경보 시험방송입니다",
    "하천 범람 우려 “http://www.safekorea.go.kr” 참고",
    "폭설로 영동고속도로 대관령 구간 통제\n우회하시기 바랍니다",
    "화학물질 누출 사고 발생, 창문을 닫고 실내에 머무르세요",
    "Earthquake warning. Drop, cover and hold on.",
    "Tsunami expected at 13:05 KST, move to high ground NOW",
    "This is a test of the emergency alert system",
    "Heavy rain in Seoul 서울 호우 80mm/h",
]
WHOLE = SENTENCES + [event_name(code, english) for code in event_codes() for english in (0, 1)]
TEXTS = sorted({*WHOLE, *(text.replace(" ", "") for text in WHOLE)})
WORDS = sorted({word for text in WHOLE for word in text.split() if len(word) > 1})


def misread(texts, encoding):
    return [text for text in texts if guess_encoding(text.encode(encoding)) != encoding]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_guess_on_messages_and_on_single_words(encoding):
    assert misread([text for text in TEXTS if len(text) > 4], encoding) == []
    allowed = {"utf-16-le": 0.01, "euc-kr": 0.02, "utf-16-be": 0.08}[encoding]
    assert len(misread(WORDS, encoding)) <= allowed * len(WORDS)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_mark_and_a_terminator_are_dropped(encoding):
    for text in SENTENCES:
        assert from_unknown((text + "\0").encode(encoding), charset()) == text
        if encoding != "euc-kr":
            assert from_unknown(("\ufeff" + text).encode(encoding), None) == text


def test_a_word_that_is_hangul_in_two_encodings_is_little_endian():
    assert from_unknown("지진".encode("utf-16-le"), charset()) == "지진"


@pytest.mark.parametrize("with_table", [True, False])
def test_every_syllable_of_ks_x_1001(with_table):
    data = b"".join(bytes((row, cell)) for row in range(0xB0, 0xC9) for cell in range(0xA1, 0xFF))
    assert from_euc_kr(data, charset() if with_table else None) == data.decode("euc_kr")


@pytest.mark.parametrize("with_table", [True, False])
def test_every_syllable_of_cp949(with_table):
    text = "".join(map(chr, range(0xAC00, 0xD7A4)))
    assert from_euc_kr(text.encode("cp949"), charset() if with_table else None) == text


def test_the_guess_with_a_syllable_that_only_cp949_has():
    rare = [one for one in map(chr, range(0xAC00, 0xD7A4, 7)) if len(one.encode("euc_kr")) > 2]
    for form in "산불 접근. {}골마을주민은 해변으로 대피", "{}골마을주민대피", "산불{}골대피":
        texts = [form.format(one) for one in rare]
        assert {guess_encoding(text.encode("cp949")) for text in texts} == {"euc-kr"}
        assert misread(texts, "utf-16-le") == []


def test_an_accented_letter_in_a_station_s_text_is_no_syllable():
    assert from_euc_kr(b"Bj\x97rn", charset(), True) == "Bj\ufffdrn"
    assert from_euc_kr("똠방 FM".encode("cp949"), charset(), True) == "똠방 FM"


# Default_Ignorable_Code_Point of Unicode 15.1, where it goes beyond the category Cf; and the
# format characters that are newer than some Pythons.
IGNORABLE = {
    *(0x34F, 0x115F, 0x1160, 0x17B4, 0x17B5, 0x2065, 0x3164, 0xFFA0, 0x890, 0x891),
    *(*range(0x180B, 0x1810), *range(0xFE00, 0xFE10), *range(0xFFF0, 0xFFF9)),
    *(*range(0x13439, 0x13440), *range(0xE0000, 0xE1000)),
}


def visible(letter):
    category = unicodedata.category(letter)
    return category not in ("Cs", "Cc", "Cf", "Zl", "Zp") and ord(letter) not in IGNORABLE


def test_invisible_characters_are_dropped_and_no_others():
    codes = (*range(0x0E, 0xD800), *range(0xE000, 0x20000), *range(0xDFFFF, 0xE1001), 0x10FFFF)
    text = "." + "".join(map(chr, codes))
    assert from_utf16(text.encode("utf-16-le"), False) == "".join(filter(visible, text))


@given(st.text(st.characters().filter(visible)))
def test_a_utf8_label_agrees_with_cpython(text):
    assert read_label(text.encode(), 15) == text.strip()


@pytest.mark.parametrize(
    "damage", [b"\xeb\xa6", b"\x80", b"\xff", b"\xc0\x9b", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"]
)
def test_damage_in_a_utf8_label_costs_one_mark(damage):
    assert read_label(b"a" + damage + b"b" + damage, 15) == "a\ufffdb\ufffd"


@given(st.text(st.characters().filter(visible)))
def test_utf16_agrees_with_cpython(text):
    assert from_utf16(text.encode("utf-16-le"), False) == text.strip()
    assert from_utf16(text.encode("utf-16-be"), True) == text.strip()


def test_control_characters_and_damage():
    assert from_utf16("a\r\nb\rc\td\x1b\x9be".encode("utf-16-le"), False) == "a\nb\nc de"
    assert from_utf16(b"\x00\xd8a\x00b", False) == "\ufffda"
    assert from_euc_kr(b"\xb01\xc7a\xad\xa1\xb0", charset()) == "\ufffd1\ufffda\ufffd\ufffd"


@given(st.binary(max_size=80))
def test_any_bytes_give_printable_text(data):
    assert all(letter >= " " or letter == "\n" for letter in from_unknown(data, charset()))
