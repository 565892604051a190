"""The owner's regions: add one from province down to town, or remove one."""

from micropython import const

from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.ui.dialog import Dialog

_MAX_REGIONS = const(8)


async def run(dialog: "Dialog") -> None:
    radio, say = dialog.radio, dialog.say

    def label(code: str) -> str:
        return radio.dispatcher.name(code) if code else say("+ 지역 추가", "+ Add a region")

    while True:
        regions = radio.settings["regions"]
        index = await dialog.choose(say("내 지역", "My regions"), ("",) + regions, label)
        if index < 0:
            return
        if not index:
            await add(dialog)
        elif await dialog.confirm(say("삭제할까요?", "Remove it?")):
            await dialog.save({"regions": regions[: index - 1] + regions[index:]})


async def add(dialog: "Dialog") -> None:
    radio = dialog.radio
    problem = ""
    if not radio.dispatcher.table:
        problem = dialog.say("자료 파일 손상", "Data file damaged")
    elif len(radio.settings["regions"]) == _MAX_REGIONS:
        problem = dialog.say(
            "8곳까지 됩니다. 먼저 하나를 삭제하세요", "8 at most. Remove one first"
        )
    if problem:
        await dialog.tell(dialog.say("내 지역", "My regions"), problem)
        return
    await dialog.pause(0)
    code = await _pick(dialog, overlay.load("alertcodec.region_search"), "")
    if code:
        regions = radio.settings["regions"] + (code,)
        await dialog.save({"regions": regions}, radio.dispatcher.name(code, True))


async def _pick(dialog: "Dialog", search: "Any", parent: str) -> str:
    """`parent` itself, something within it, or "" for back."""
    say, table = dialog.say, dialog.radio.dispatcher.table
    english = not say("ko", "")
    await dialog.pause(0)
    codes = search.children(table, parent or None)
    if not codes:
        return parent
    if parent:
        codes.insert(0, parent)
    title = search.label(table, parent, english) if parent else say("시·도 선택", "Your province")

    def label(code: str) -> str:
        return (
            say("(전체)", "(Whole area)") if code == parent else search.label(table, code, english)
        )

    index = 0
    while True:
        index = await dialog.choose(title, codes, label, index)
        if index < 0 or codes[index] == parent:
            return "" if index < 0 else parent
        code = await _pick(dialog, search, codes[index])
        if code:
            return code
