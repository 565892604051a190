"""A FIC, FIG by FIG (EN 300 401 V1.4.1). Messages are joined by the radio's own decoder."""

from collections import Counter
from collections.abc import Iterable
from struct import unpack_from

from alertcodec.alert import Alert, Listener
from alertcodec.dates import from_mjd, iso_time
from alertcodec.dmb.fic import FicDecoder
from alertcodec.dmb.message import Message, links
from alertcodec.text import guess_encoding, read_label
from bongsu.common.tables import open_charset
from bongsu.formats.captures.fibs import crc_is_good, figs
from bongsu.formats.inspection.common import Fields, Sightings, event_fields, region_fields

_TICK_MS = 200
_ANNOUNCEMENTS = "alarm road transport warning news weather event special programme sport finance"


def describe(fibs: Iterable[tuple[int, bytes]]) -> Fields:
    ensemble = Ensemble()
    for time_us, fib in fibs:
        ensemble.feed(time_us // 1000, fib)
    return ensemble.report()


class Ensemble(Listener):
    def __init__(self) -> None:
        self._decoder = FicDecoder(self, open_charset())
        self._time_ms = self._tick_due_ms = 0
        self._counts = dict.fromkeys(("fibs", "bad_crc", "inverted_crc"), 0)
        self._figs: Counter[tuple[int, int]] = Counter()
        self._short_figs = self._paddings = 0
        self._ensemble: Fields = dict.fromkeys(("id", "label", "first_time", "last_time"))
        self._services, self._messages = Sightings(), Sightings()
        self._announcements, self._transmitters = Sightings(), Sightings()
        self._segments: dict[int, dict[int, bytes]] = {}  # the latest, by message id and index
        self._fig_5 = b""
        self._readers = {
            (0, 0): self._read_ensemble,
            (0, 9): self._read_country,
            (0, 10): self._read_time,
            (0, 19): self._read_announcements,
            (0, 22): self._read_transmitters,
            **dict.fromkeys(((1, 0), (1, 1), (1, 5)), self._read_label),
            (5, 2): self._read_alert_data,
        }

    def feed(self, time_ms: int, fib: bytes) -> None:
        self._time_ms = time_ms
        if time_ms >= self._tick_due_ms:
            self._tick_due_ms = time_ms + _TICK_MS
            self._decoder.tick(_TICK_MS)
        self._counts["fibs"] += 1
        if not crc_is_good(fib):
            self._counts["bad_crc"] += 1
            inverted = bytes(byte ^ 0xFF for byte in fib[30:])
            self._counts["inverted_crc"] += crc_is_good(fib[:30] + inverted)
            return
        for kind, body in figs(fib):
            name = kind, body[0] & (7 if kind else 0x1F)
            self._figs[name] += 1
            other_ensemble = kind < 2 and body[0] & (0x08 if kind else 0x40)
            if name in self._readers and not other_ensemble:
                try:
                    self._readers[name](body)
                except IndexError:
                    self._short_figs += 1

    def findings(self) -> int:
        """How many distinct things like an alarm there have been."""
        alarms = ["alarm" in entry["types"] for entry in self._announcements.entries.values()]
        return len(self._messages.entries) + len(self._segments) + sum(alarms)

    def report(self) -> Fields:
        return {
            **self._counts,
            "ensemble": self._ensemble,
            "figs": {f"{kind}/{number}": n for (kind, number), n in sorted(self._figs.items())},
            "short_figs": self._short_figs,
            "services": [
                {name: value for name, value in service.items() if not name.endswith("_ms")}
                for service in self._services.report()
            ],
            "announcements": self._announcements.report(),
            "transmitters": self._transmitters.report(),
            "paddings": self._paddings,
            "rejected_segments": self._decoder.carousel.rejected,
            "messages": self._messages.report(),
        }

    def heard(self, alert: Alert) -> None:
        flags, numbers, identifier = self._fig_5[:3]
        count = (numbers & 0x0F) + 1
        message = Message(b"".join(self._segments[identifier][index] for index in range(count)))
        fields = {
            **event_fields(message.event),
            "priority": message.priority,
            "issued": iso_time(message.issued),
            "agency": identifier >> 5,
            "serial": identifier & 0x1F,
            "tcid": flags >> 3 & 7,
            "segments": count,
            "region_format": message.region_format,
            "region_count_field": message.region_count,
            "regions": region_fields(message.regions),
            **({} if message.receivers is None else {"receivers": message.receivers}),
            "encoding": guess_encoding(message.text_bytes) if message.text_bytes else None,
            "text": alert.text,
            "links": links(alert.text),
            "end": None,
        }
        self._messages.note(alert.key, self._time_ms, fields)

    def ignored(self, alert: Alert, reason: str) -> None:
        self.heard(alert)

    def repeated(self, key: str) -> None:
        index, last = divmod(self._fig_5[1], 16)
        if index == last:
            self._messages.note(key, self._time_ms, {"end": None})

    def ended(self, prefix: str, reason: str) -> None:
        for key, message in self._messages.entries.items():
            if str(key).startswith(prefix) and not message["end"]:
                message["end"] = reason

    def _read_alert_data(self, body: bytes) -> None:
        self._fig_5 = body
        if not body[0] & 0x40:
            self._paddings += 1
        else:
            self._segments.setdefault(body[2], {})[body[1] >> 4] = body[3:]
        self._decoder.feed_alert_data(body)

    def _read_ensemble(self, body: bytes) -> None:
        self._ensemble.update(alarm_flag=bool(body[3] & 0x20), id=body[1:3].hex().upper())

    def _read_country(self, body: bytes) -> None:
        offset_min = (body[1] & 0x1F) * (-30 if body[1] & 0x20 else 30)
        self._ensemble.update(ecc=f"{body[2]:02X}", utc_offset_min=offset_min)

    def _read_time(self, body: bytes) -> None:
        mjd = (body[1] & 0x7F) << 10 | body[2] << 2 | body[3] >> 6
        time = iso_time(from_mjd(mjd, (body[3] & 7) << 2 | body[4] >> 6, body[4] & 0x3F))
        if time and body[3] & 0x08:  # the long form
            time = f"{time[:17]}{body[5] >> 2:02}.{(body[5] & 3) << 8 | body[6]:03}Z"
        self._ensemble.update(first_time=self._ensemble["first_time"] or time, last_time=time)

    def _read_label(self, body: bytes) -> None:
        extension = body[0] & 7
        start = 5 if extension == 5 else 3
        identifier, data = body[1:start].hex().upper(), _cut(body, start, 16)
        label = read_label(data, body[0] >> 4, open_charset())
        if extension:
            kind = "data" if extension == 5 else "programme"
            service = {"id": identifier, "kind": kind, "label": label}
            self._services.note(identifier, self._time_ms, service)
        else:
            self._ensemble.update(id=identifier, label=label)

    def _read_announcements(self, body: bytes) -> None:
        at = 1
        while at < len(body):
            entry = _cut(body, at, 4)
            cluster, flags, last = unpack_from(">BHB", entry)
            types = [name for bit, name in enumerate(_ANNOUNCEMENTS.split()) if flags >> bit & 1]
            fields = {"cluster": cluster, "types": types, "subchannel": last & 0x3F}
            self._announcements.note((cluster, flags, last & 0x3F), self._time_ms, fields)
            at += 4 + (last >> 6 & 1)

    def _read_transmitters(self, body: bytes) -> None:
        at = 1
        while at < len(body):
            main_id = body[at] & 0x7F
            if body[at] & 0x80:
                count = body[at + 1] & 7
                for index in range(count):
                    self._read_sub_entry(main_id, _cut(body, at + 2 + 6 * index, 6))
                at += 2 + 6 * count
            else:
                north, east, fine = unpack_from(">xhhB", _cut(body, at, 6))
                position = _degrees(north * 16 + (fine >> 4), east * 16 + (fine & 15))
                fields = {"main_id": main_id, "latitude": position[0], "longitude": position[1]}
                self._transmitters.note(main_id, self._time_ms, fields)
                at += 6

    def _read_sub_entry(self, main_id: int, entry: bytes) -> None:
        word, north, east = unpack_from(">Hhh", entry)
        fields: Fields = {"main_id": main_id, "sub_id": word >> 11, "delay_us": word & 0x7FF}
        fields["latitude_offset"], fields["longitude_offset"] = _degrees(north, east)
        self._transmitters.note((main_id, word >> 11), self._time_ms, fields)


def _cut(body: bytes, start: int, size: int) -> bytes:
    if start + size > len(body):
        raise IndexError("the FIG ends inside a field")
    return body[start : start + size]


def _degrees(north: int, east: int) -> tuple[float, float]:
    return round(north * 90 / 2**19, 6), round(east * 180 / 2**19, 6)
