"""What is wanted of the Si468x, and how it stands. The modules `dab_*` do the work on this.

Only this one is in memory on a radio that has no such chip.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from alertcodec.alert import Alert
    from si468x import Si468x


class DabSource:
    def __init__(self) -> None:
        self.chip: Si468x | None = None  # until one has been found
        self.state = "starting"
        self.progress = self.settled = self.up = self.delivers_fibs = False
        self.job: Callable[[], Awaitable] | None = None  # borrows the chip
        self.alarm: Alert | None = None  # what the radio has been switched on for
        self.channels: list[str] = []  # the alert channels; it rests on the first
        self.channel = self.playing = self.wanted = ""
        self.volume = self.silent_reviews = 0
        self.audio: list[tuple] = []  # service, component and sub-channel of each programme
        self.report: dict = {"route": "none"}
        self.announcing: bool | None = None  # by the chip's own events; None until known

    def select(self, source: str, volume: int, alarm: "Alert | None") -> bool:
        """Returns whether this chip will play `source`."""
        self.alarm = alarm
        if source.startswith("dab:#"):
            found = [each[0] for each in self.audio if each[2] == int(source[5:])]
            source = (
                "dab:%s:%04X" % (self.channel, found[0]) if found and self.delivers_fibs else ""
            )
        source = source if self.up and source.startswith("dab:") else ""
        if source != self.wanted or (source and volume != self.volume):
            self.wanted, self.volume, self.settled = source, volume, False
        return bool(source)

    def restart(self) -> None:
        self.channels, self.up = [], False
