"""A survey in a page of text. `inspect` on its capture gives every field."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence

from bongsu.formats.inspection.common import Fields
from bongsu.formats.inspection.report import harmless

Rows = Iterator[tuple[str, str]]

_WIDTH = 116  # so that an FM profile stays on one line, to be copied
_LABEL_WIDTH = 18
_MOST_ENTRIES = 5
_MOST_CHARACTERS = 120  # of an alert's text


def as_text(survey: Fields) -> str:
    stations = survey["stations"]
    lines = [f"Survey by Bongsu {survey['bongsu']}, {survey['time']}"]
    lines += _lines(_overview(survey))
    for station in filter(_has_data, stations):
        lines += ["", harmless(f"{station['name']}, {station['seconds']:g} s")]
        lines += _lines(_details(station))
    return "\n".join(lines) + "\n"


def _overview(survey: Fields) -> Rows:
    def names(chosen: Callable[[Fields], object]) -> str:
        return ", ".join(each["name"] for each in survey["stations"] if chosen(each))

    yield "stopped early", survey["stopped"] or ""
    yield "RDS", names(lambda each: each.get("groups")) or "none"
    yield "DARC", names(_darc) or "none"
    yield "FIG 5/2", names(lambda each: "5/2" in each.get("figs", ())) or "none"
    yield "like an alarm", names(lambda each: any(_alarms(each))) or "none"
    yield (
        "stereo, no data",
        names(lambda each: each["signal"].get("pilot") and not _has_data(each)),
    )
    silent = [each["name"] for each in survey["stations"] if not _has_data(each)]
    many = f"{len(silent)} of {len(survey['stations'])}"
    yield "no data", many if len(silent) > _MOST_ENTRIES else ", ".join(silent)


def _has_data(station: Fields) -> bool:
    return any(station.get(key) for key in ("groups", "fibs", "sections")) or bool(_darc(station))


def _darc(station: Fields) -> Fields:
    darc = station.get("darc", {})
    return darc if darc.get("blocks") or darc.get("frames") else {}


def _details(station: Fields) -> Rows:
    if groups := station.get("groups"):
        about = station["station"]
        lost = station["lost_blocks"] / (4 * groups)
        who = f"PI {about['pi'] or 'unknown'} “{about['name']}”"
        yield "RDS", f"{who}, {groups} groups, {lost:.0%} of blocks lost"
        yield "groups", _counts(station["group_counts"])
        applications = [each for each in station["applications"] if "aid" in each]
        yield "applications", " ".join(f"{e['aid']}:{e['group'] or '-'}" for e in applications)
        yield "EWS id", about["ews_id"] or ""
    if darc := _darc(station):
        yield "DARC", f"{darc['blocks']} blocks; by service {_counts(darc['service_counts'])}"
        yield "DARC layout", station["signal"].get("darc_layout") or ""
    if station.get("fibs"):
        about = station["ensemble"]
        who = f"{about['id'] or 'unknown'} “{about['label'] or ''}”"
        yield "ensemble", f"{who}, {station['fibs']} FIBs, {station['bad_crc']} with a bad CRC"
        yield "FIGs", _counts(station["figs"])
        if count := station["figs"].get("5/2"):
            counts = f"{station['paddings']} padding, {station['rejected_segments']} rejected"
            yield "FIG 5/2", f"{count}: {counts}"
        listed = [each for each in station["transmitters"] if "main_id" in each]
        yield "TII heard", " ".join(station["tii"])
        yield "TII in FIG 0/22", " ".join(map(_transmitter, listed))
    yield from _alarms(station)
    yield "capture", "full, so that later findings are not in it" * station["excerpt_full"]


def _alarms(station: Fields) -> Rows:
    for name, carrier in ("RDS", station), ("DARC", _darc(station)):
        yield from _some(f"{name} frame", carrier.get("frames", ()), _alert)
        yield from _some("FM profile", carrier.get("profiles", ()), lambda each: each["select"])
        yield from _some("like a frame", carrier.get("lookalikes", ()), _lookalike)
    yield from _some("programme type", station.get("pty_alarms", ()), lambda each: each["event"])
    yield from _some("DMB message", station.get("messages", ()), _alert)
    alarms = [
        each for each in station.get("announcements", ()) if "alarm" in each.get("types", ())
    ]
    yield from _some("announcement", alarms, "alarm in cluster {cluster}".format_map)
    sections = station.get("sections", ())
    yield from _some(
        "cable section", sections, lambda each: each.get("error") or each["event_code"]
    )


def _some(label: str, entries: Sequence[Fields], words: Callable[[Fields], str]) -> Rows:
    yield from ((label, words(entry)) for entry in entries[:_MOST_ENTRIES])
    if len(entries) > _MOST_ENTRIES:
        yield label, f"and {len(entries) - _MOST_ENTRIES} more"


def _alert(alert: Fields) -> str:
    what = "test" if alert.get("test") else f"{alert['event']} {alert['event_name']}"
    places = [f"{region['code']} {region['name']}" for region in alert["regions"]]
    places += [f"{region['code']} released" for region in alert.get("released", ())]
    text = [f"“{alert['text'][:_MOST_CHARACTERS]}”"] if alert["text"] else []
    return ", ".join(
        [what, *places, f"issued {alert['issued']}", f"heard {alert['heard']}", *text]
    )


def _lookalike(entry: Fields) -> str:
    return "{start} in {carrier}, {bit_order}, heard {heard}; no profile fits".format_map(entry)


def _transmitter(entry: Fields) -> str:
    return f"{entry['main_id']}:{entry.get('sub_id', '-')}"


def _counts(counts: Mapping[str, int]) -> str:
    return " ".join(f"{name}:{count}" for name, count in counts.items())


def _lines(rows: Rows) -> Iterator[str]:
    """A row without words is left out."""
    for label, words in rows:
        yield from textwrap.wrap(
            harmless(words),
            _WIDTH,
            initial_indent=f"  {label}".ljust(_LABEL_WIDTH + 2),
            subsequent_indent=" " * (_LABEL_WIDTH + 2),
            break_on_hyphens=False,
        )
