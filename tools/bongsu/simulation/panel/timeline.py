"""The lines of the timeline: the radio's records and the desk's doings, in Korean and English."""

import re

from bongsu.simulation.panel import places
from bongsu.simulation.panel.desk import ROUTES, event_words
from bongsu.simulation.panel.programmes import Transmission
from bongsu.simulation.panel.requests import Words

_LABELS = {
    "alarm": ("경보", "Alarm"),
    "notice": ("알림", "Notice"),
    "icon": ("기록만", "Noted"),
    "test": ("시험", "Test"),
    "ignored": ("무시", "Ignored"),
    "update": ("갱신", "Update"),
    "resumed": ("재개", "Resumed"),
    "end": ("종료", "End"),
    "off_air": ("방송 끝", "Off air"),
    "acknowledged": ("확인", "Silenced"),
    "hushed": ("소리 끔", "Hushed"),
    "fault": ("고장", "Fault"),
    "recovered": ("복구", "Mended"),
    "boot": ("시작", "Boot"),
    "location": ("위치", "Location"),
    "desk": ("조작", "Desk"),
}
_BEARERS = {
    "fm": ROUTES["fm"],
    "dmb": ("T-DMB", "T-DMB"),
    "dab": ROUTES["dab"],
    "cable": ROUTES["cable"],
}
_FAULTS = {
    "boot_loop": ("재시작이 반복됨", "Repeated restarts"),
    "dab_image": ("Si468x 펌웨어", "Si468x firmware"),
    "dab_tuner": ("T-DMB 튜너 (Si468x)", "T-DMB tuner (Si468x)"),
    "dmb_signal": ("T-DMB 신호", "T-DMB signal"),
    "dmb_source": ("T-DMB 수신 장치", "The T-DMB source"),
    "fm_source": ("FM 수신 장치", "The FM source"),
    "source": ("입력", "A source"),
    "deaf": ("감시 중인 매체 없음", "Nothing is watched"),
    "flash": ("플래시 저장", "Saving to flash"),
    "fm_signal": ("FM 신호", "FM signal"),
    "fm_tuner": ("FM 튜너 (Si4703)", "FM tuner (Si4703)"),
    "screen": ("화면", "Display"),
    "task": ("내부 작업", "An internal task"),
    "test_overdue": ("시험 방송 수신", "Test broadcasts"),
}
_HELD = ("방송은 멈췄지만 해제된 것은 아닙니다", "No longer broadcast, but not lifted")
# The firmware gives its reasons in English. One that is missing here is shown as it is.
_REASONS = {
    "urgent": "긴급 경보",
    "unknown priority": "우선순위를 알 수 없음",
    "ordinary priority": "보통 우선순위",
    "watch or statement of unknown priority": "우선순위를 알 수 없는 주의보 또는 상황 정보",
    "for a neighbouring region": "인접 지역 대상",
    "for another region": "다른 지역 대상",
    "test": "시험 방송",
    "test for another region": "다른 지역의 시험 방송",
    "all-clear": "상황 해제",
    "step down": "경보 단계 하향",
    "has chimed already": "이미 알린 내용",
    "class muted": "무음으로 설정한 재난",
    "quiet hours": "방해 금지 시간",
    "end code": "종료 코드 수신",
    "region released": "지역 해제",
    "duration over": "지속 시간 만료",
    "time limit": "제한 시간 경과",
    "not heard since the restart": "재시작 후 수신되지 않음",
    "too many alerts at once": "동시 경보가 너무 많음",
    "replaced by a newer message": "새 메시지로 대체됨",
    "padding for 5 s": "5초 동안 패딩만 수신",
    "only other messages for 120 s": "120초 동안 다른 메시지만 수신",
    "programme type changed": "프로그램 유형이 바뀜",
    "announcement ended": "긴급 방송이 끝남",
    "announcement no longer signalled": "긴급 방송 신호가 사라짐",
    "unknown protocol version": "알 수 없는 프로토콜 버전",
    "sequence number unchanged": "일련번호가 그대로임",
    "no location in Korea": "국내 지역이 없음",
    "in band while out of band is alive": "대역 외 경로가 살아 있어 대역 내 메시지는 제외",
    "exception channel": "예외 채널",
    "low priority on an access-controlled service": "접근 제한 서비스에서 낮은 우선순위",
    "medium priority on a pay-per-view service": "유료 시청 서비스에서 중간 우선순위",
    "power or reset": "전원 인가 또는 리셋",
    "panic or brownout": "시스템 오류 또는 전압 강하",
    "watchdog": "워치독",
}


def line(kind: str, title: Words, *details: Words, text: str = "", advice: str = "") -> dict:
    label = _LABELS.get(kind, (kind, kind))
    return {
        "kind": kind,
        "label": label,
        "title": title,
        "details": details,
        "text": text,
        "advice": advice,
    }


def joined(*parts: Words) -> Words:
    korean, english = zip(*parts, strict=True)
    return " · ".join(korean), " · ".join(english)


def describe(alert: Transmission) -> tuple[Words, Words]:
    """What the desk is sending, and to where."""
    draft = alert.draft
    title = joined(event_words(draft.event, draft.test, draft.text), ROUTES[alert.route])
    return title, places.names(list(draft.regions))


def record_line(record: dict) -> dict:
    kind = record["type"]
    if kind in ("alert", "update", "resumed"):
        title, action = _title(record), record["action"]
        why = reason_words(record["reason"])
        if record["match"] == "inside":  # otherwise the region is the reason
            why = joined(("내 지역", "own region"), why)
        said = {"text": record["text"], "advice": record.get("advice", "")}
        if kind != "alert":
            return line(kind, title, joined(_LABELS[action], why), **said)
        return line(action, title, places.names(record["regions"]), why, **said)
    if kind == "end":
        held = [_HELD] * record.get("in_force", False)
        return line(
            "off_air" if held else kind, _title(record), *held, reason_words(record["reason"])
        )
    if kind in ("fault", "recovered"):
        fault, detail = record["fault"], record.get("detail", "")
        return line(kind, fault_words(fault), *[(detail, detail)] * bool(detail))
    if kind == "boot":
        return line(kind, ("수신기가 시작됨", "The radio started"), reason_words(record["cause"]))
    if kind == "acknowledged":
        return line(kind, ("사용자가 경보를 확인함", "The owner acknowledged the alert"))
    if kind == "hushed":
        return line(kind, ("사용자가 사이렌만 멈춤", "The owner stopped only the siren"))
    if kind == "location":
        region = record["region"]
        return line(kind, places.name(region) if region else ("알 수 없음", "Unknown"))
    return line(kind, (record.get("detail", kind),) * 2)


def fault_words(fault: str) -> Words:
    return _FAULTS.get(fault, (fault, fault))


def bearer_words(bearers: list[str]) -> Words:
    return joined(*(_BEARERS[bearer] for bearer in bearers))


def reason_words(reason: str) -> Words:
    parts = []
    for part in reason.split("; "):
        joins = re.fullmatch(r"joins the (\w+) alert", part)
        parts.append(f"{_BEARERS[joins[1]][0]} 경보에 합류" if joins else _REASONS.get(part, part))
    return ", ".join(parts), reason


def _title(record: dict) -> Words:
    event = event_words(record["event"], record.get("test", False), record.get("text", ""))
    drill = [("훈련", "Drill")] * record.get("drill", False)
    return joined(*drill, event, _BEARERS[record["bearer"]])
