"""Faults in the owner's words. docs/resident/README.md says what to do about each."""

from firmware import overlay
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.status import Status

_NAMES = {
    "battery": ("배터리 부족", "Battery low"),
    "boot_loop": ("재시작 반복", "Keeps restarting"),
    "dab_image": ("DMB 펌웨어 문제", "DMB image bad"),
    "dab_tuner": ("DMB 튜너 고장", "DMB tuner failed"),
    "dmb_signal": ("DMB 신호 없음", "No DMB signal"),
    "flash": ("저장 실패", "Cannot save"),
    "fm_signal": ("FM 신호 없음", "No FM signal"),
    "fm_tuner": ("FM 튜너 고장", "FM tuner failed"),
    "mains": ("전원 끊김", "Mains lost"),
    "screen": ("화면 고장", "Screen failed"),
    "settings": ("설정 파일 손상", "Settings damaged"),
    "state": ("경보 상태 유실", "Alert state lost"),
    "table": ("자료 파일 손상", "Data file damaged"),
    "task": ("내부 오류", "Internal error"),
    "test_overdue": ("시험 방송 미수신", "Test overdue"),
}


def names(status: "Status") -> list[str]:
    """The new ones first."""
    faults = sorted(status.faults, key=lambda name: (name not in status.new_faults, name))
    kinds = ["table" if name.startswith("table_") else name for name in faults]
    return [status.say(*_NAMES.get(kind, (kind, kind))) for kind in kinds]


def rows(status: "Status", shortcuts: dict[int, str], warning: bool) -> list[str]:
    """A disaster brings faults with it, and they must not hide its headline."""
    say, faults = status.say, names(status)
    title = INVERTED + say("고장\t%d건", "Faults\t%d") % len(faults)
    alarm = (
        overlay.load("firmware.ui.standby").headline(status, {})
        if status.unread() or status.in_force()
        else []
    )
    middle = faults[:1] + [row.partition("\t")[0] for row in alarm] if alarm else faults + ["", ""]
    return [title] + middle[:3] + [say("버튼을 누르세요", "Press any button")]
