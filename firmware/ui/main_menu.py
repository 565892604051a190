"""The top menu. Each item is a module of its own, loaded only when it is chosen."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog

_ITEMS = (
    ("log_menu", "경보 기록", "Alert log"),
    ("listening_menu", "라디오", "Radio"),
    ("region_menu", "지역", "Regions"),
    ("station_menu", "경보 방송국", "Alert stations"),
    ("settings_menu", "설정", "Settings"),
    ("service_menu", "점검", "Service"),
)


async def run(dialog: "Dialog") -> None:
    say, index = dialog.say, 0
    while True:
        index = await dialog.choose(
            say("메뉴", "Menu"), _ITEMS, lambda item: say(*item[1:]), index
        )
        if index < 0:
            return
        await dialog.open(_ITEMS[index][0])
