"""What the Si468x's task does now and then: tune, probe, start audio, read events, fail over."""

from micropython import const

from alertcodec.dates import unix_time
from alertcodec.dmb.fic import announcement
from firmware import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.sources.dab import DabSource

_FAILOVER_REVIEWS = const(3)
_MAX_CHANNELS = const(4)


async def settle(dab: "DabSource") -> None:
    """Bring the chip to what is wanted now. Whatever changes meanwhile unsettles it again."""
    radio, chip = dab.radio, dab.chip
    if dab.job:
        try:
            await dab.job(dab)
        finally:
            dab.job = None
    if not dab.channels and not dab.wanted:
        dab.channels = list(radio.settings["dab_channels"]) or [
            name for name, _ in (await scan(dab))[:_MAX_CHANNELS]
        ]
    wanted, volume = dab.wanted, dab.volume
    channel = wanted.split(":")[1] if wanted else dab.channels[0] if dab.channels else ""
    if wanted != dab.playing:
        await chip.set_volume(0, True)
    if channel != dab.channel:
        await _open(dab, channel)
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
    radio.dab_state = "route " + dab.report["route"] if dab.channel else "no ensemble"
    radio.health.clear("dab_tuner")
    radio.outputs.switch_amplifier()
    radio.screen.redraw()


async def scan(dab: "DabSource") -> list[tuple[str, int]]:
    """Name and RSSI of each channel with an ensemble, the strongest first."""
    found = []
    dab.channel = dab.playing = ""
    for name, khz in _band(dab):
        dab.progress = True
        if await dab.chip.tune(khz):
            found.append((name, (await dab.chip.signal())[1]))
    return sorted(found, key=lambda channel: -channel[1])


async def review(dab: "DabSource") -> None:
    """Every 5 s, unless FIBs with FIG 5/2 are coming."""
    radio, chip = dab.radio, dab.chip
    locked = bool(dab.channel) and (await chip.signal())[0]
    if locked and not dab.delivers_fibs:
        if dab.report["route"] == "fib":  # accepted, but nothing comes
            await _probe(dab, False)
            dab.settled = False
            return
        now = await overlay.load("si468x.notices").utc(chip)
        radio.clock.offer(unix_time(*now[:5]) if now else None)
        if dab.announcing is None:  # this closes an announcement from before a restart
            dab.announcing = False
            radio.dispatcher.ended("dab:", "announcement no longer signalled")
    alarm = radio.outputs.alarm
    if alarm and dab.wanted and not (locked and dab.playing):
        alarm.alert.source = ""  # the announced service cannot be heard: back to FM
    heard = 0 <= radio.dmb.silent_ms < 5000
    fine = locked and (heard or dab.report["route"] == "none" or len(dab.channels) == 1)
    dab.silent_reviews = 0 if fine else dab.silent_reviews + 1
    if dab.silent_reviews >= _FAILOVER_REVIEWS or not dab.channel:
        dab.silent_reviews, dab.settled = 0, False
        dab.channels = dab.channels[1:] + dab.channels[:1]
        if not locked:
            dab.channel = ""
            if not radio.settings["dab_channels"]:
                dab.channels = dab.channels[:-1]  # when none is left, the band is scanned again


async def read_events(dab: "DabSource") -> None:
    dispatcher = dab.radio.dispatcher
    _, changes = await overlay.load("si468x.notices").events(dab.chip)
    for cluster, alarm, service, _ in changes:
        alert = announcement(cluster, "dab:%s:%04X" % (dab.channel, service) if service else "")
        if alarm:
            dab.announcing = True
            dispatcher.heard(alert)
        else:
            dispatcher.ended(alert.key, "announcement ended")


def _band(dab: "DabSource") -> list[tuple[str, int]]:
    return overlay.load("si468x.services").channels(dab.radio.settings["dab_band"])


async def _open(dab: "DabSource", channel: str) -> None:
    dab.channel = dab.playing = ""
    dab.audio, dab.delivers_fibs, dab.silent_reviews = [], False, 0
    khz = dict(_band(dab)).get(channel)
    if khz and await dab.chip.tune(khz):
        dab.channel = channel
        await _probe(dab, True)


async def _probe(dab: "DabSource", fibs: bool) -> None:
    listed = await overlay.load("si468x.services").components(dab.chip)
    dab.audio = [
        (each.service, each.id, each.subchannel) for each in listed if each.kind == "audio"
    ]
    dab.report = await overlay.load("si468x.probe").probe(dab.chip, listed, fibs)
