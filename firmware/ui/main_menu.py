"""The top menu. Each item is a module of its own, and this one is gone while that is open."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.dialog import Dialog

_MENUS = "log_menu listening_menu region_menu station_menu settings_menu service_menu"


async def choose(dialog: "Dialog", last: str) -> str:
    """The module of the chosen item, or "" for back. The cursor starts on `last`."""
    title, *items = dialog.words(
        "메뉴|경보 기록|라디오|내 지역|경보 방송국|설정|점검",
        "Menu|Alert log|Radio|My regions|Alert stations|Settings|Service",
    )
    menus = _MENUS.split()
    index = await dialog.choose(title, items, str, menus.index(last) if last else 0)
    return menus[index] if index >= 0 else ""
