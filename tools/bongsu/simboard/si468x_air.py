"""What the simulated Si468x can receive: ensembles, their services and their FIBs.

Nothing here ticks. An ensemble plays the FIBs that are due whenever someone looks at it.
"""

from alertcodec.crc import crc16
from bongsu.simboard.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FIB_MS = 8
FRAME_FIBS = 12
_LONGEST_REPLAY_FIBS = 1250  # of a loop that nobody has looked at, only the last 10 s matter
_EMPTY = b"\xff" + bytes(29)
_EMPTY_FIB = _EMPTY + crc16(_EMPTY, 30).to_bytes(2, "big")


class Service:
    """`components` are the four-byte entries of the chip's service list."""

    def __init__(
        self, service_id: int, label: str | bytes, components: list[bytes], charset: int = 0
    ) -> None:
        self.id = service_id
        self.label = label
        self.components = components
        self.charset = charset


def audio_service(service_id: int, label: str | bytes, subchannel: int) -> Service:
    return Service(service_id, label, [bytes((subchannel, 0, 0x02, 0))])


def default_services(ews: bool = False) -> list[Service]:
    services = [audio_service(0xE001, "Music", 1), audio_service(0xE002, "News", 2)]
    if ews:  # TMId 2, FIDCId 2, DSCTy 2
        services.append(Service(0xF1E0024A, "EWS", [b"\x02\x80\x0a\x00"]))
    return services


def figs_of_note(fib: bytes) -> list[bytes]:
    """The FIGs 5/2, 0/10 and 0/19 of a FIB with a good CRC, each with its header."""
    figs = []
    at = 0 if crc16(fib, 30) == fib[30] << 8 | fib[31] else 30
    while at < 30:
        kind, after = fib[at] >> 5, at + 1 + (fib[at] & 0x1F)
        if not at + 1 < after <= 30:
            break
        flags = fib[at + 1]
        if (kind == 5 and flags & 7 == 2) or (kind == 0 and flags & 0x5F in (10, 19)):
            figs.append(fib[at:after])
        at = after
    return figs


def _whole_fibs(fibs: bytes) -> list[bytes]:
    if len(fibs) % 32:
        raise ValueError("FIBs are 32 bytes each")
    return [bytes(fibs[at : at + 32]) for at in range(0, len(fibs), 32)]


class Ensemble:
    """Goes on air when put into a model's `ensembles`. Set `rssi` (dBuV) to 0 for a fade."""

    def __init__(
        self,
        label: str | bytes,
        services: list[Service] | None = None,
        rssi: int = 45,
        ews: bool = False,
        ensemble_id: int = 0xE040,
    ) -> None:
        self.label = label
        self.id = ensemble_id
        self.services = default_services(ews) if services is None else services
        self._rssi = rssi
        self._clock = Clock()  # stands still until the ensemble goes on air
        self._slot = 0  # the next FIB to play, counted from the clock's zero
        self._queue: list[bytes] = []  # in reverse, so that a played FIB is cheap to free
        self._looped = 0
        self._loop = [(_EMPTY_FIB, figs_of_note(_EMPTY_FIB))]
        self.receiver: Callable[[int, bytes, list[bytes]], None] | None = None

    def go_on_air(self, clock: Clock) -> None:
        self._clock, self._slot = clock, clock.ms // FIB_MS

    @property
    def rssi(self) -> int:
        return self._rssi

    @rssi.setter
    def rssi(self, level: int) -> None:
        self.play()
        self._rssi = level

    @property
    def queued(self) -> int:
        """FIBs from `send` that have yet to play."""
        self.play()
        return len(self._queue)

    def send(self, fibs: bytes) -> None:
        """Play these FIBs once, after any that are still queued."""
        self.play()
        self._queue = _whole_fibs(fibs)[::-1] + self._queue

    def loop(self, fibs: bytes) -> None:
        """Repeat these FIBs whenever the queue is empty; with none, empty FIBs."""
        self.play()
        self._loop = [(fib, figs_of_note(fib)) for fib in _whole_fibs(fibs or _EMPTY_FIB)]
        self._looped = 0

    def play(self) -> None:
        """Hand every FIB that is due to the receiver, with its slot and its FIGs of note."""
        slot, end = self._slot, self._clock.ms // FIB_MS
        self._slot = end
        while slot < end and self._queue:
            fib = self._queue.pop()
            if self.receiver:
                self.receiver(slot, fib, figs_of_note(fib))
            slot += 1
        if self.receiver:
            for heard in range(max(slot, end - _LONGEST_REPLAY_FIBS), end):
                fib, figs = self._loop[(self._looped + heard - slot) % len(self._loop)]
                self.receiver(heard, fib, figs)
        self._looped = (self._looped + end - slot) % len(self._loop)


class Band(dict):
    """kHz to Ensemble. Assigning an item puts the ensemble on air."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock

    def __setitem__(self, khz: int, ensemble: Ensemble) -> None:
        ensemble.go_on_air(self._clock)
        super().update({khz: ensemble})
