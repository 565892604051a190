"""The owner's regions: add one from province down to town, or remove one."""

from micropython import const

from alertcodec.region_browse import children, label

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.regions import RegionTable
    from firmware.owner.actions import Actions
    from firmware.owner.status import Status
    from firmware.ui.dialog import Dialog

_MAX_REGIONS = const(8)


async def run(dialog: "Dialog", status: "Status", actions: "Actions") -> None:
    say = status.say

    def item(code: str) -> str:
        return status.name(code) if code else say("+ 지역 추가", "+ Add a region")

    while True:
        regions = status.settings["regions"]
        index = await dialog.choose(say("내 지역", "My regions"), ("",) + regions, item)
        if index < 0:
            return
        if not index:
            await add(dialog, status)
        elif await dialog.confirm(say("삭제할까요?", "Remove it?")):
            await dialog.save({"regions": regions[: index - 1] + regions[index:]})


async def add(dialog: "Dialog", status: "Status") -> None:
    regions = status.settings["regions"]
    if len(regions) == _MAX_REGIONS:
        await dialog.tell(
            *dialog.words(
                "내 지역|8곳까지 됩니다. 먼저 하나를 삭제하세요",
                "My regions|8 at most. Remove one first",
            )
        )
    elif code := await pick(dialog, status):
        await dialog.save({"regions": regions + (code,)}, status.name(code, True))


async def pick(dialog: "Dialog", status: "Status") -> str:
    """A region's code, or "" for none."""
    if table := status.region_table():
        return await _pick(dialog, table, "")
    await dialog.tell(*dialog.words("내 지역|자료 파일 손상", "My regions|Data file damaged"))
    return ""


async def _pick(dialog: "Dialog", table: "RegionTable", parent: str) -> str:
    """`parent` itself, something within it, or "" for back."""
    say = dialog.say
    english = not say("ko", "")
    codes = children(table, parent or None)
    if not codes:
        return parent
    if parent:
        codes.insert(0, parent)
    title = label(table, parent, english) if parent else say("시·도 선택", "Province")

    def item(code: str) -> str:
        return say("(전체)", "(Whole area)") if code == parent else label(table, code, english)

    index = 0
    while True:
        index = await dialog.choose(title, codes, item, index)
        if index < 0 or codes[index] == parent:
            return "" if index < 0 else parent
        code = await _pick(dialog, table, codes[index])
        if code:
            return code
