"""The questions of a new radio: language, region, stations, siren. Back goes a question back.

Region and stations are saved together at the end, so that set-up cannot end half done.
"""

from micropython import const

from firmware import overlay
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_WAIT_FOR_SIGNAL_S = const(8)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    if "settings" in status.faults:
        # This radio is not new, and its first save ends the fault.
        await dialog.tell(
            "설정 파일 손상", "다시 설정해 주세요\nSettings damaged:\nplease set up again"
        )
    answers: dict = {"set_up": True}
    questions, step = (_language, _region, _stations, _siren), 0
    while 0 <= step < len(questions):
        step += 1 if await questions[step](dialog, status, actions, answers) else -1
    if step > 0 and await dialog.save(answers):
        await _verdict(dialog, status)


async def _language(dialog: "Dialog", status: "Status", actions: "Actions", answers: dict) -> bool:
    language = await dialog.choose("언어 Language", ("한국어", "English"))
    if language >= 0:
        await dialog.save({"language": ("ko", "en")[language]})
    return language >= 0


async def _region(dialog: "Dialog", status: "Status", actions: "Actions", answers: dict) -> bool:
    """Whoever only presses OK is read a region and then asked again, without end."""
    title, none, onward, right = dialog.words(
        "내 지역|지역 없음: 전국의 모든 경보가 울립니다|\nOK: 다음|맞습니까?",
        "My region|No region: every alert in the country will sound|\nOK: next|Is that right?",
    )
    while True:
        code = await overlay.load("firmware.ui.region_menu").pick(dialog, status)
        if not await dialog.tell(title, (status.name(code, True) if code else none) + onward):
            if not code:
                return False
        elif await dialog.confirm(right):
            answers["regions"] = [code] if code else []
            return True


async def _stations(dialog: "Dialog", status: "Status", actions: "Actions", answers: dict) -> bool:
    title, *choices = dialog.words(
        "경보 방송국|방송국 검색|FM 없이 계속", "Alert stations|Scan for stations|Go on without FM"
    )
    shown = 1  # the second choice is offered only after a scan
    while (choice := await dialog.choose(title, choices[:shown])) == 0:
        menu = overlay.load("firmware.ui.station_menu")
        answers["alert_stations"] = await menu.pick(dialog, actions, title, ())
        if answers["alert_stations"]:
            return True
        shown = 2
    answers.pop("alert_stations", None)  # it goes on trying, and shows that it hears nothing
    return choice > 0


async def _siren(dialog: "Dialog", status: "Status", actions: "Actions", answers: dict) -> bool:
    title, warning, sounding = dialog.words(
        "경보음|OK를 누르면 경보음이 한 번 크게 울립니다|경보음은 이렇습니다",
        "The siren|Press OK to hear it once. It is loud|This is the siren",
    )
    if not await dialog.tell(title, warning):
        return False
    await dialog.show([INVERTED + title, sounding])
    await actions.service().sound_siren(dialog.wait)
    return True


async def _verdict(dialog: "Dialog", status: "Status") -> None:
    await dialog.show([INVERTED + dialog.say("수신 확인 중...", "Checking...")])
    for second in range(_WAIT_FOR_SIGNAL_S):
        await dialog.wait(1000)
        if second and status.watching():  # the first look may still be at the station before
            title, body = dialog.words(
                "경보 대기 중|감시 %s\n전원을 꽂아 두세요", "On duty|Watch %s\nLeave it plugged in"
            )
            await dialog.tell(title, body % " ".join(status.watching()).upper() + _doubt(status))
            return
    await dialog.tell(
        *dialog.words(
            "경보 수신 불가|안테나를 펴고 창가로 옮긴 뒤, 메뉴의 경보 방송국에서 다시 검색하세요",
            "NOT ON DUTY|Stretch out the antenna near a window. Then scan under Alert stations",
        )
    )


def _doubt(status: "Status") -> str:
    """RDS alone does not show that a station carries alerts."""
    details = status.details()
    if "fm" not in status.watching() or details["station"] in details["senders"]:
        return ""
    words = status.say(
        "\n%s에서 경보나 시험을 받은 적은 아직 없습니다", "\nNo alert or test has come from %s yet"
    )
    return words % details["station"]
