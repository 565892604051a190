"""Korean and English names of the event codes. A radio loads this only to show an alert."""

# A few long strings take a third of the heap that a dictionary would. A single one would need
# 4 kB in one piece, at the very moment of an alert.
_NAMES = (
    # TTAS.KO-07.0046 appendix I. Where its two languages differ, the English follows the Korean.
    ";"
    "ADR|행정 메시지|Administrative Message;"
    "AVA|산사태 주의보|Landslide Watch;"
    "AVW|산사태 경보|Landslide Warning;"
    "BZW|폭풍설경보|Blizzard Warning;"
    "CAE|어린이 유괴 긴급 상황|Child Abduction Emergency;"
    "CDW|시민 위험 상황 경보|Civil Danger Warning;"
    "CEM|시민 응급 상황 메시지|Civil Emergency Message;"
    "CFA|해안 침수 주의보|Coastal Flood Watch;"
    "CFW|해안 침수 경보|Coastal Flood Warning;"
    "CWA|한파 주의보|Cold Wave Watch;"
    "CWW|한파 경보|Cold Wave Warning;"
    "DMO|실제/연습 경보|Practice/Demo Warning;"
    "DSW|모래 폭풍 경보|Dust Storm Warning;"
    "EAN|국가 비상 상황 발생|National Emergency;"
    "EAT|국가 비상 상황 종료|National Emergency Over;"
    "EQW|지진 경보|Earthquake Warning;"
    "EVI|즉시 대피|Evacuate Immediately;",
    ";"
    "FFA|긴급 홍수 주의보|Flash Flood Watch;"
    "FFS|긴급 홍수 상황|Flash Flood Statement;"
    "FFW|긴급 홍수 경보|Flash Flood Warning;"
    "FLA|홍수 주의보|Flood Watch;"
    "FLS|홍수 상황|Flood Statement;"
    "FLW|홍수 경보|Flood Warning;"
    "FRW|화재 경보|Fire Warning;"
    "HAS|대설 경보|Heavy Snow Warning;"
    "HAW|건조 경보|Dry Weather Warning;"
    "HLS|태풍정보|Typhoon Statement;"
    "HMW|위험 물질 경보|Hazardous Materials Warning;"
    "HRA|호우 주의보|Heavy Rain Watch;"
    "HRW|호우 경보|Heavy Rain Warning;"
    "HSW|대설 주의보|Heavy Snow Watch;"
    "HUA|태풍 주의보|Typhoon Watch;"
    "HUW|태풍 경보|Typhoon Warning;"
    "HWA|강풍 주의보|High Wind Watch;"
    "HWW|강풍 경보|High Wind Warning;"
    "LAE|지역 긴급 상황|Local Area Emergency;"
    "LEW|법집행 경고|Law Enforcement Warning;",
    ";"
    "MFW|산불 경보|Forest Fire Warning;"
    "NIC|중앙 재난 안전 대책 본부|National Information Center;"
    "NMN|통신 메시지 알림|Network Message Notification;"
    "NPT|전국적 주기 테스트|National Periodic Test;"
    "NUW|핵발전소 관련 경보|Nuclear Power Plant Warning;"
    "RHW|방사능 위험 경보|Radiological Hazard Warning;"
    "RMT|전국적 월별 의무 테스트|Required Monthly Test;"
    "RTW|교통 통제|Traffic Control;"
    "RWT|전국적 주간별 의무 테스트|Required Weekly Test;"
    "SMW|특수 해양 경보|Special Marine Warning;"
    "SPS|특이 기상 정보|Special Weather Statement;"
    "SPW|안전한 장소로 피난 경보|Shelter in Place Warning;"
    "SSA|폭풍해일 주의보|Storm Surge Watch;"
    "SSW|폭풍해일 경보|Storm Surge Warning;"
    "STT|특수 수신기 테스트|Special Terminal Test;",
    ";"
    "SVA|뇌우 주의보|Severe Thunderstorm Watch;"
    "SVR|뇌우 경보|Severe Thunderstorm Warning;"
    "SVS|악기상정보|Severe Weather Statement;"
    "TOA|토네이도 주의보|Tornado Watch;"
    "TOE|119 전화 불통 응급 상황|119 Telephone Outage Emergency;"
    "TOR|토네이도 경보|Tornado Warning;"
    "TRA|열대 폭풍(태풍) 주의보|Tropical Storm Watch;"
    "TRW|열대 폭풍(태풍) 경보|Tropical Storm Warning;"
    "TSA|지진해일 주의보|Tsunami Watch;"
    "TSW|지진해일 경보|Tsunami Warning;"
    "VOW|화산 경보|Volcano Warning;"
    "WSA|눈폭풍 주의보|Winter Storm Watch;"
    "WSW|눈폭풍 경보|Winter Storm Warning;"
    "WWW|풍랑 경보|Wind and Waves Warning;"
    "YSW|황사 경보|Yellow Sand Warning;"
    # TTAS.KO-07.0019 table 2
    "01|호우 주의보|Heavy Rain Watch;"
    "02|호우 경계경보 1|Heavy Rain Warning 1;"
    "03|호우 경계경보 2|Heavy Rain Warning 2;",
    ";"
    "04|태풍 주의보|Typhoon Watch;"
    "05|태풍 경계경보 1|Typhoon Warning 1;"
    "06|태풍 경계경보 2|Typhoon Warning 2;"
    "07|지진 경계경보 1|Earthquake Warning 1;"
    "08|지진 경계경보 2|Earthquake Warning 2;"
    "09|해일 주의보|Tsunami or Surge Watch;"
    "0A|해일 경계경보 1|Tsunami or Surge Warning 1;"
    "0B|해일 경계경보 2|Tsunami or Surge Warning 2;"
    "0C|대설 주의보|Heavy Snow Watch;"
    "0D|대설 경계경보 1|Heavy Snow Warning 1;"
    "0E|대설 경계경보 2|Heavy Snow Warning 2;"
    "0F|산불 주의보|Forest Fire Watch;"
    "10|산불 경계경보 1|Forest Fire Warning 1;"
    "11|산불 경계경보 2|Forest Fire Warning 2;"
    "20|가스 폭발|Gas Explosion;"
    "21|화재|Fire;"
    "30|적기 공습|Air Raid;"
    # RDS programme types and the DAB alarm announcement, which have no code of their own
    "PTY30|경보 시험|Alarm Test;"
    "PTY31|긴급 방송|Emergency Broadcast;"
    "ALM|긴급 방송|Alarm Announcement;",
)


def event_codes() -> list[str]:
    return [row.split("|")[0] for rows in _NAMES for row in rows.split(";") if row]


def event_name(event: str, english: bool = False) -> str:
    for rows in _NAMES:
        start = rows.find(";%s|" % event) + 1
        if start:
            return rows[start : rows.find(";", start)].split("|")[2 if english else 1]
    return ("Alert %s" if english else "재난 경보 %s") % event
