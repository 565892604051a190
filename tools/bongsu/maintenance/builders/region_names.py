"""English names, and all the forms in which a name may be typed."""

import re
import unicodedata

import koroman

from alertcodec.region_words import squeeze

# English, short Korean, short English, other forms.
_PROVINCES = {
    "11": ("Seoul", "서울", "Seoul", "서울시", "Seoul-si"),
    "12": ("Jeonnam-Gwangju", "전남광주", "Jeonnam-Gwangju", "광주전남", "전남광주특별시"),
    "26": ("Busan", "부산", "Busan", "부산시", "Busan-si", "Pusan"),
    "27": ("Daegu", "대구", "Daegu", "대구시", "Daegu-si"),
    "28": ("Incheon", "인천", "Incheon", "인천시", "Incheon-si"),
    "29": ("Gwangju", "광주", "Gwangju"),
    "30": ("Daejeon", "대전", "Daejeon", "대전시", "Daejeon-si"),
    "31": ("Ulsan", "울산", "Ulsan", "울산시", "Ulsan-si"),
    "36": ("Sejong", "세종", "Sejong", "세종시", "Sejong-si"),
    "41": ("Gyeonggi-do", "경기", "Gyeonggi"),
    "43": ("Chungcheongbuk-do", "충북", "Chungbuk", "North Chungcheong"),
    "44": ("Chungcheongnam-do", "충남", "Chungnam", "South Chungcheong"),
    "46": ("Jeollanam-do", "전남", "Jeonnam", "South Jeolla"),
    "47": ("Gyeongsangbuk-do", "경북", "Gyeongbuk", "North Gyeongsang"),
    "48": ("Gyeongsangnam-do", "경남", "Gyeongnam", "South Gyeongsang"),
    "50": ("Jeju-do", "제주", "Jeju", "제주도"),
    "51": ("Gangwon-do", "강원", "Gangwon", "강원도"),
    "52": ("Jeonbuk-do", "전북", "Jeonbuk", "전라북도", "Jeollabuk-do", "North Jeolla"),
}
_UNITS = {"시": "si", "군": "gun", "구": "gu", "읍": "eup", "면": "myeon", "동": "dong"}
# Finals ㄱ ㄴ ㄹ ㅁ ㅂ as the initials that they become before a vowel, in decomposed Hangul.
_CARRIED = dict(
    zip("\u11a8\u11ab\u11af\u11b7\u11b8", "\u1100\u1102\u1105\u1106\u1107", strict=True)
)


def _spell(word: str) -> str:
    """Place names skip two of koroman's sound changes: no ㄴ is put in (Deogyang), and ㅎ after
    ㄱ or ㅂ is written out (Mukho)."""
    letters = unicodedata.normalize("NFD", word)
    letters = re.sub(f"([{''.join(_CARRIED)}])\u110b", lambda found: _CARRIED[found[1]], letters)
    pieces = re.split("(?<=[\u11a8\u11b8])(?=\u1112)", letters)
    spelt = "".join(koroman.romanize(unicodedata.normalize("NFC", piece)) for piece in pieces)
    return spelt.replace("-", "").capitalize()


def _romanise(korean: str) -> str:
    """The unit is spelt apart, since sound changes do not cross its hyphen: Samjuk-myeon."""
    words = re.findall(r"\d[\d·]*가?|[가-힣]+", re.sub(r"(?<=..)제(?=\d)", "", korean[:-1]))
    spelt = [
        word.replace("·", ".").replace("가", "-ga") if word[0].isdigit() else _spell(word)
        for word in words
    ]
    return f"{' '.join(spelt)}-{_UNITS[korean[-1]]}"


def shown_names(code: str, korean: str) -> tuple[str, ...]:
    """Korean and English; for a province, also their short forms."""
    if code.endswith("000000"):
        return (korean, *_PROVINCES[code[:2]][:3])
    return korean, _romanise(korean)


def _province_forms(code: str, korean: str) -> set[str]:
    known = _PROVINCES.get(code[:2], ())
    forms = {korean, korean.replace("특별자치", "자치"), *known}
    if known and korean.endswith("시"):
        forms |= {korean.replace("광역시", "직할시"), f"{known[0]} Metropolitan City"}
    elif known:
        forms |= {f"{known[1]}도", f"{known[2]}-do"}
    return forms


def typed_forms(code: str, korean: str) -> set[str]:
    """For a province or a district."""
    if code.endswith("000000"):
        return {*map(squeeze, _province_forms(code, korean))}
    english = _romanise(korean)
    stems = (korean[:-1], english.rpartition("-")[0]) if len(korean) > 2 else ()
    return {*map(squeeze, (korean, english, *stems))}


def town_forms(korean: str) -> set[str]:
    """None lacks its 읍, 면 or 동: the reader tries those, which saves a fifth of the index."""
    # Official papers write 역삼1동 as 역삼제1동.
    forms = {korean, re.sub(r"(?<=[가-힣])(?=[\d·]+동$)", "제", korean)}
    forms.add(re.sub(r"(?<=..)제(?=\d)", "", korean))
    if korean[-1] in _UNITS:
        forms.add(_romanise(korean))
    return {*map(squeeze, forms)}


def forms_under(province: set[str], district: set[str]) -> set[str]:
    """Both names as one, in the order of their language."""
    return {
        part + above if part.isascii() else above + part
        for above in province
        for part in district
        if above.isascii() == part.isascii()
    }


def unnumbered(korean: str) -> str:
    """역삼동 for 역삼1동: what its residents would type."""
    return re.sub(r"(?<=..)제(?=\d)|\d[\d·]*가?", "", korean)
