"""Questions that the menu and the console put to the Si468x, by way of its task."""

from micropython import const

from alertcodec.text import from_euc_kr, from_utf16
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.sources.dab import DabSource

    Pause = Callable[[int], Awaitable]

_LIMIT_MS = const(150_000)


async def services(dab: "DabSource", pause: "Pause") -> list[tuple[str, str]]:
    """Source and label of each programme on the ensemble in hand."""

    async def question(dab: "DabSource") -> list:
        listed = await overlay.load("si468x.services").components(dab.chip) if dab.channel else []
        return [
            (
                "dab:%s:%04X" % (dab.channel, each.service),
                from_utf16(each.label, True)
                if each.charset in (4, 6)
                else from_euc_kr(each.label, dab.radio.charset),
            )
            for each in listed
            if each.kind == "audio"
        ]

    return await _ask(dab, question, pause)


async def channels(dab: "DabSource", pause: "Pause") -> list[tuple[str, int]]:
    return await _ask(dab, overlay.load("firmware.sources.dab_tuning").scan, pause)


async def _ask(dab: "DabSource", question: "Callable", pause: "Pause") -> list:
    answer: list = []

    async def job(dab: "DabSource") -> None:
        answer.extend(await question(dab))

    if dab.up and not dab.job:
        dab.job, dab.settled = job, False
    for _ in range(_LIMIT_MS // 100):
        if dab.job is not job or not dab.up:
            break
        await pause(100)
    return answer
