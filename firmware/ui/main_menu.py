"""The top menu. Each item is a module of its own, loaded only when it is chosen."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MENUS = "log listening region station settings service"


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    index = 0
    while True:
        title, *items = dialog.words(
            "메뉴|경보 기록|라디오|내 지역|경보 방송국|설정|점검",
            "Menu|Alert log|Radio|My regions|Alert stations|Settings|Service",
        )
        index = await dialog.choose(title, items, str, index)
        if index < 0:
            return
        await dialog.open(_MENUS.split()[index] + "_menu")
