"""Takes what the decoders find through the region match to the policy, in order.

Matching reads flash, so it goes one region at a time, and the tuner is polled in between.
"""

import asyncio

from micropython import const

from alertcodec.alert import FOREIGN, INSIDE, OUTSIDE, TEST, Listener
from alertcodec.regions import Matcher, RegionTable
from firmware import overlay
from firmware.entry import Entry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from alertcodec.alert import Alert
    from firmware.radio import Radio

_BACKLOG = const(4)
_LOCATOR_TURNS = const(32)
_TRANSMITTER_BIT = const(0x100)  # in an Entry's mask, above the eight own regions


class Dispatcher(Listener):
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._jobs: list[Iterator] = []
        self._waiting = asyncio.Event()
        self.repeated = radio.policy.repeated  # type: ignore[method-assign]
        self.location: Any = None  # where the transmitter says that we are
        self.table: RegionTable | None = None
        file = radio.open_table("regions")
        try:
            self.table = RegionTable(file) if file else None
        except (OSError, ValueError) as error:
            radio.health.report("table_regions", str(error))
        self.set_regions()

    def heard(self, alert: "Alert") -> None:
        self._add(self._consider(alert, ""))

    def ignored(self, alert: "Alert", reason: str) -> None:
        self._add(self._consider(alert, reason))

    def ended(self, prefix: str, reason: str) -> None:
        self._add(self._end(prefix, reason))

    def set_regions(self) -> None:
        try:
            self._matcher = Matcher(self.table, self._radio.settings["regions"])
        except (OSError, ValueError) as error:
            self.give_up_table(error)
        self.reconsider()

    def reconsider(self) -> None:
        """Match the alerts in force again, because the owner's place has changed."""
        for entry in tuple(self._radio.policy.entries):
            self.heard(entry.alert)

    def name(self, code: str, full: bool = False) -> str:
        try:
            english = self._radio.settings["language"] == "en"
            return self.table.name(code, english, full) if self.table else code
        except (OSError, ValueError) as error:
            self.give_up_table(error)
            return code

    def is_released(self, entry: Entry) -> bool:
        settings = self._radio.settings
        own = list(settings["regions"])
        if self.location and (settings["travel"] or not own):
            own.append(self.location.code)
        coverage = overlay.load("firmware.coverage")
        try:
            return coverage.is_released(entry, own, self.table)
        except (OSError, ValueError) as error:
            self.give_up_table(error)
            return coverage.is_released(entry, own, None)

    async def run(self) -> None:
        while True:
            while self._jobs:
                self._step()
                await asyncio.sleep_ms(0)
            self._waiting.clear()
            await self._waiting.wait()

    def give_up_table(self, problem: object) -> None:
        self._radio.health.report("table_regions", str(problem))
        self.table = self.location = None
        self._matcher = Matcher(None, self._radio.settings["regions"])

    def _add(self, job: "Iterator") -> None:
        self._jobs.append(job)
        self._waiting.set()
        # Under a flood, the source waits for us. Dropping could lose the one alert that counts.
        while len(self._jobs) > _BACKLOG:
            self._step()

    def _step(self) -> None:
        job = self._jobs.pop(0)
        for _ in job:
            self._jobs.insert(0, job)
            return

    def _consider(self, alert: "Alert", ignored_because: str) -> "Iterator":
        radio = self._radio
        for _ in range(_LOCATOR_TURNS):  # a decision never falls, so do not make it too soon
            if radio.feed.locator and radio.feed.locator.busy:
                yield
        entry = Entry(alert, OUTSIDE, 0, "")
        if not alert.regions:
            own = (1 << len(radio.settings["regions"])) - 1
            entry.match, entry.mask = INSIDE, own if own and not radio.settings["travel"] else -1
        for code in entry.regions:
            if ignored_because and code.startswith(FOREIGN):
                continue
            match, mask = self._match(code, alert.digits)
            entry.mask |= mask
            if match > entry.match or not entry.place:
                entry.match, entry.place = match, code
            yield
        if ignored_because:
            radio.policy.ignore(entry, ignored_because)
            return
        if alert.urgency == TEST:
            radio.health.untested_min = 0
        radio.set_clock()
        entry.advise(radio.settings["language"] == "en")
        radio.policy.consider(entry, radio.clock.local_hour if radio.clock.sure else None)
        radio.outputs.refresh()

    def _end(self, prefix: str, reason: str) -> "Iterator":
        yield
        self._radio.policy.ended(prefix, reason)
        self._radio.outputs.refresh()

    def _match(self, code: str, digits: int) -> tuple[int, int]:
        settings = self._radio.settings
        try:
            match, mask = self._matcher.match(code, digits)
            if self.location and (settings["travel"] or not settings["regions"]):
                here = self.location.match(code, digits)
                match = max(match, here) if settings["regions"] else here
                mask |= _TRANSMITTER_BIT if here == INSIDE else 0
            return match, mask
        except (OSError, ValueError) as error:
            if not self.table:
                return INSIDE, 0  # a code that cannot be read might be the owner's
            self.give_up_table(error)
            return self._match(code, digits)
