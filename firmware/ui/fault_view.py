"""Faults in the owner's words. docs/faults.md says what each means."""

from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio

_NAMES = {
    "boot_loop": ("재시작 반복", "Keeps restarting"),
    "dab_image": ("DMB 펌웨어 문제", "DMB image problem"),
    "dab_tuner": ("DMB 튜너 고장", "DMB tuner failed"),
    "dmb_signal": ("DMB 신호 없음", "No DMB signal"),
    "flash": ("저장 실패", "Cannot save"),
    "fm_signal": ("FM 신호 없음", "No FM signal"),
    "fm_tuner": ("FM 튜너 고장", "FM tuner failed"),
    "screen": ("화면 고장", "Screen failed"),
    "settings": ("설정 파일 손상", "Settings damaged"),
    "state": ("경보 상태 손상", "Alert state lost"),
    "table": ("자료 파일 손상", "Table damaged"),
    "task": ("내부 오류", "Internal error"),
    "test_overdue": ("시험 방송 미수신", "Test overdue"),
}


def names(radio: "Radio") -> list[str]:
    """The new ones first."""
    health = radio.health
    faults = sorted(health.faults, key=lambda name: (name not in health.unacknowledged, name))
    return [radio.screen.say(*_NAMES.get(name, _NAMES["table"])) for name in faults]


def rows(radio: "Radio") -> list[str]:
    say = radio.screen.say
    faults = (names(radio) + ["", ""])[:3]
    return (
        [INVERTED + say("고장", "Fault")] + faults + [say("버튼을 눌러 확인", "Press any button")]
    )
