"""What every bearer decodes to, and how a decoder reports it."""

from alertcodec.events import TEST_EVENTS

# How pressing the sender says that an alert is, in rising order.
TEST = 0
ORDINARY = 1
UNKNOWN = 2  # DMB priority 0: the event decides
URGENT = 3
FORCED = 4  # cable priority 12 and up: no setting may hold it back

# Where an alert's region lies, seen from the owner's, in rising order.
OUTSIDE = 0
NEIGHBOUR = 1
INSIDE = 2
MATCH_NAMES = ("outside", "neighbour", "inside")
FOREIGN = "99"  # starts the ten digits that stand for a cable location outside Korea


class Alert:
    """One alert. A bearer sets only the class-level fields that it has something to say about.

    `key` names the alert: repeats share it, and new content gets a new one. `regions` holds
    ten-digit codes as sent, and is empty for the whole country. `issued` is Unix time.
    """

    priority: int | None = None  # the sender's own number
    duration_min = 0  # how long the event lasts; 0 if the sender does not say
    limit_s = 0  # the alert ends this long after it was first heard; 0 if it has no timer
    remember_s = 86_400  # the same key counts as a repeat for this long after it was last heard
    recurs = False  # it has no content to tell it from the next: forget the key at its end
    digits = 8  # how many leading digits of a region code the bearer carries
    replaces = ""  # if it concerns the owner, it ends the alerts whose key starts like this
    source = ""  # the station that carries its sound, such as "fm:97.3"
    channel: dict | None = None  # the cable channel that carries its details
    note = ""  # something for the log that is not part of the message

    def __init__(
        self,
        bearer: str,
        key: str,
        event: str,
        urgency: int,
        regions: tuple[str, ...] = (),
        issued: int | None = None,
        text: str = "",
    ) -> None:
        self.bearer = bearer
        self.key = key
        self.event = event
        self.urgency = TEST if event in TEST_EVENTS else urgency
        self.regions = regions
        self.issued = issued
        self.text = text

    def __repr__(self) -> str:
        return "<Alert %s>" % self.key


class Listener:
    """Receives a decoder's findings. Override what you need."""

    def heard(self, alert: Alert) -> None:
        """An alert is valid. It comes again, with the same key, when its text or regions do."""

    def repeated(self, key: str) -> None:
        """The alert with this key is still on the air."""

    def ended(self, prefix: str, reason: str) -> None:
        """Every alert whose key starts with `prefix` is over. There may be none."""

    def ignored(self, alert: Alert, reason: str) -> None:
        """A valid message that the bearer's own rules tell a receiver to pass over."""
