"""The state and the counters of the receivers, as `status` and `dab` show them."""

from firmware.sources.fm import station_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from alertcodec.dmb.fic import FicDecoder
    from firmware.sources.dab import DabSource
    from firmware.sources.feed import FeedSource
    from firmware.sources.fm import FmSource


def receivers(fm: "FmSource", feed: "FeedSource", dab: "DabSource", dmb: "FicDecoder") -> dict:
    decoders = [decoder for decoder in (fm.decoder, feed.rds) if decoder]
    readers = [each.reader for each in (fm.decoder, feed.rds, feed.frames) if each]
    cable = feed.cable.decoder if feed.cable else None
    return {
        "station_name": fm.decoder.name,
        "station": station_of(fm.tuner.khz),
        "hears_rds": fm.hears_rds() or feed.hears_fm(),
        "ensemble": dmb.label,
        "transmitter": feed.locator.transmitter if feed.locator else (),
        "dab": dab.state,
        "si468x": _si468x(dab, dmb),
        "counts": {
            "rds_groups": sum(decoder.groups for decoder in decoders),
            "rds_rejected": sum(decoder.rejected for decoder in decoders),
            "rds_overrun": fm.reader.overruns,
            "fm_frames_rejected": sum(reader.rejected for reader in readers),
            "fibs": dmb.good + dmb.bad,
            "fibs_rejected": dmb.bad,
            "dmb_messages_rejected": dmb.carousel.rejected,
            "cable_packets": cable.packets if cable else 0,
            "cable_rejected": cable.rejected if cable else 0,
            "link_rejected": feed.deframer.rejected + feed.malformed,
        },
    }


def _si468x(dab: "DabSource", dmb: "FicDecoder") -> dict | None:
    if not dab.chip:
        return None
    report = dict(dab.report)
    report.update(report.pop("replies", {}))
    report.update(
        state=dab.state,
        channel=dab.channel,
        fibs_delivered=dab.delivers_fibs,
        fig_5_2_heard=dmb.silent_ms >= 0,
        replies_lost=dab.chip.lost,
        last_reply=dab.chip.raw.hex(),
    )
    return report
