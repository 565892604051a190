"""DARC: its data blocks, and the alarm frames that were found in them."""

from collections import Counter

from bongsu.formats.encoders.fields import mirrored
from bongsu.formats.inspection.common import Fields
from bongsu.formats.inspection.lookalikes import Lookalikes
from bongsu.formats.inspection.profiles import Trials


class Darc:
    def __init__(self) -> None:
        self.trials = Trials("time", "checksum", "bit_order")
        self._services: Counter[int] = Counter()
        self._lookalikes = Lookalikes()

    def feed_block(self, time_ms: int, block: bytes) -> None:
        self._services[block[0] & 0x0F] += 1  # in the Japanese and the European layout alike
        self._lookalikes.feed(time_ms, "DARC", block)

    def feed_frame(self, time_ms: int, frame: bytes) -> None:
        orders = {"normal": frame, "mirrored": mirrored(frame)}
        for trial in self.trials.all:
            trial.time_ms = time_ms
            trial.read(orders[trial.profile.bit_order], again=True)

    def findings(self) -> int:
        """How many distinct things like an alarm there have been."""
        return len(self.trials.headers()) + self._lookalikes.count()

    def report(self) -> Fields:
        return {
            "blocks": self._services.total(),
            "service_counts": {f"{key:X}": n for key, n in sorted(self._services.items())},
            **self.trials.report(),
            "lookalikes": self._lookalikes.report(self.trials.headers()),
        }
