"""What the Si468x's task does now and then: tune, probe, start audio, read events, fail over."""

from micropython import const

from alertcodec.dates import unix_time
from alertcodec.dmb.fic import announcement
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.alert import Listener
    from firmware.clock import Clock
    from firmware.sources.dab import DabSource
    from si468x import Si468x

_FAILOVER_REVIEWS = const(3)
_MAX_CHANNELS = const(4)


async def scan(dab: "DabSource", chip: "Si468x", band: str) -> list[tuple[str, int]]:
    """Name and RSSI of each channel with an ensemble, the strongest first."""
    found = []
    dab.channel = dab.playing = ""
    for name, khz in overlay.load("si468x.services").channels(band):
        dab.progress = True
        if await chip.tune(khz):
            found.append((name, (await chip.signal())[1]))
    return sorted(found, key=lambda channel: -channel[1])


class Tuning:
    def __init__(
        self, dab: "DabSource", chip: "Si468x", settings: dict, listener: "Listener"
    ) -> None:
        self._dab, self._chip, self._settings, self._listener = dab, chip, settings, listener

    async def settle(self) -> None:
        """Bring the chip to what is wanted now. Whatever changes meanwhile unsettles it again."""
        dab, chip, settings = self._dab, self._chip, self._settings
        if dab.job:
            try:
                await dab.job()
            finally:
                dab.job = None
        if not dab.channels and not dab.wanted:
            dab.channels = list(settings["dab_channels"]) or [
                name for name, _ in (await scan(dab, chip, settings["dab_band"]))[:_MAX_CHANNELS]
            ]
        wanted, volume = dab.wanted, dab.volume
        channel = wanted.split(":")[1] if wanted else dab.channels[0] if dab.channels else ""
        if wanted != dab.playing:
            await chip.set_volume(0, True)
        if channel != dab.channel:
            await self._open(channel)
        for service, component, _ in dab.audio:
            name = "dab:%s:%04X" % (channel, service)
            if name == dab.playing != wanted:
                await chip.stop(service, component)
                dab.playing = ""
        for service, component, _ in dab.audio:
            if "dab:%s:%04X" % (channel, service) == wanted != dab.playing:
                dab.playing = wanted if await chip.start(service, component) else ""
        if dab.playing:
            await chip.set_volume(33 + 2 * volume if volume else 0)  # the Si4703's steps of 2 dB
        dab.settled = (wanted, volume) == (dab.wanted, dab.volume) and not dab.job
        dab.state = "route " + dab.report["route"] if dab.channel else "no ensemble"

    async def review(self, heard: bool, clock: "Clock") -> None:
        """Every 5 s, unless FIBs with FIG 5/2 are coming. `heard` is FIG 5/2 by any route."""
        dab, chip = self._dab, self._chip
        locked = bool(dab.channel) and (await chip.signal())[0]
        if locked and not dab.delivers_fibs:
            if dab.report["route"] == "fib":  # accepted, but nothing comes
                await self._probe(False)
                dab.settled = False
                return
            now = await overlay.load("si468x.notices").utc(chip)
            clock.offer(unix_time(*now[:5]) if now else None)
            if dab.announcing is None:  # this closes an announcement from before a restart
                dab.announcing = False
                self._listener.ended("dab:", "announcement no longer signalled")
        if dab.alarm and dab.wanted and not (locked and dab.playing):
            dab.alarm.source = ""  # the announced service cannot be heard: back to FM
        fine = locked and (heard or dab.report["route"] == "none" or len(dab.channels) == 1)
        dab.silent_reviews = 0 if fine else dab.silent_reviews + 1
        if dab.silent_reviews >= _FAILOVER_REVIEWS or not dab.channel:
            dab.silent_reviews, dab.settled = 0, False
            dab.channels = dab.channels[1:] + dab.channels[:1]
            if not locked:
                dab.channel = ""
                if not self._settings["dab_channels"]:
                    dab.channels = dab.channels[:-1]  # with none left, the band is scanned again

    async def read_events(self) -> None:
        dab = self._dab
        _, changes = await overlay.load("si468x.notices").events(self._chip)
        for cluster, alarm, service, _ in changes:
            source = "dab:%s:%04X" % (dab.channel, service) if service else ""
            alert = announcement(cluster, source)
            if alarm:
                dab.announcing = True
                self._listener.heard(alert)
            else:
                self._listener.ended(alert.key, "announcement ended")

    async def _open(self, channel: str) -> None:
        dab = self._dab
        dab.channel = dab.playing = ""
        dab.audio, dab.delivers_fibs, dab.silent_reviews = [], False, 0
        band = overlay.load("si468x.services").channels(self._settings["dab_band"])
        khz = dict(band).get(channel)
        if khz and await self._chip.tune(khz):
            dab.channel = channel
            await self._probe(True)

    async def _probe(self, fibs: bool) -> None:
        listed = await overlay.load("si468x.services").components(self._chip)
        self._dab.audio = [
            (each.service, each.id, each.subchannel) for each in listed if each.kind == "audio"
        ]
        self._dab.report = await overlay.load("si468x.probe").probe(self._chip, listed, fibs)
