"""The command that says how the radio is."""

from alertcodec.dates import iso_time
from firmware.console.port import summary
from firmware.sources.fm import station_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.console.commands import Outcome
    from firmware.console.port import Console


async def status_command(console: "Console", words: list[str]) -> "Outcome":
    radio = console.radio
    location, dab = radio.dispatcher.location, radio.dab
    status: dict = {
        "watching": radio.health.watching(),
        "faults": radio.health.faults,
        "regions": radio.settings["regions"],
        "location": location.code if location else None,
        "alerts": [
            dict(entry.describe("alert"), acknowledged=entry.acknowledged)
            for entry in radio.policy.entries
        ],
        "unread": bool(radio.policy.unread),
        "power": radio.outputs.power,
        "source": (dab and dab.playing) or "fm:" + station_of(radio.fm.tuner.khz),
        "rssi": radio.fm.tuner.rssi,
        "station_name": radio.fm.decoder.name,
        "ensemble": radio.dmb.label,
        "dab": radio.dab_state,
        "time": iso_time(radio.clock.now),
        "uptime_min": radio.clock.uptime_min,
        "untested_min": radio.health.untested_min,
        "counts": _counts(console),
    }
    if console.json:
        return "", status
    status["alerts"] = [summary(alert) for alert in status["alerts"]]
    return "\n".join("%-13s %s" % (name, _words(status[name])) for name in sorted(status)), status


def _counts(console: "Console") -> dict:
    radio = console.radio
    feed = radio.feed
    decoders = [decoder for decoder in (radio.fm.decoder, feed.rds) if decoder]
    readers = [each.reader for each in decoders + [feed.frames] if each]
    cable = feed.cable and feed.cable.decoder
    counts = {
        "alerts": radio.journal.alerts,
        "rds_groups": sum(decoder.groups for decoder in decoders),
        "rds_rejected": sum(decoder.rejected for decoder in decoders),
        "fm_frames_rejected": sum(reader.rejected for reader in readers),
        "fibs": radio.dmb.good + radio.dmb.bad,
        "fibs_rejected": radio.dmb.bad,
        "dmb_messages_rejected": radio.dmb.carousel.rejected,
        "cable_packets": cable.packets if cable else 0,
        "cable_rejected": cable.rejected if cable else 0,
        "link_rejected": feed.deframer.rejected + feed.malformed,
        "console_dropped": console.dropped,
    }
    counts.update(radio.health.counts)
    return counts


def _words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join("%s %s" % (name, value[name]) for name in sorted(value)) or "none"
    if isinstance(value, (list, tuple)):
        return "; ".join(_words(item) for item in value) or "none"
    return "unknown" if value is None else str(value)
