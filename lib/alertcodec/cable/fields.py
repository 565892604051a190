"""Every field of a section, under the standard's names. The receiver does not load this."""

from struct import calcsize, unpack_from

from alertcodec.cable.locations import codes, korean_regions
from alertcodec.cable.strings import decode, strings
from alertcodec.cable.table import EPOCH_1980, Table, descriptors, printable
from alertcodec.dates import iso_time
from alertcodec.portable import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import BinaryIO

    from alertcodec.portable import Buffer


def section_fields(
    section: "Buffer", us_locations: bool = False, charset: "BinaryIO | None" = None
) -> dict:
    """Raises ValueError if a field overruns the section. The CRC is shown, not checked."""
    table = Table(section)
    locations = codes(table.locations)
    regions = None if us_locations else korean_regions(locations, table.originator)
    return {
        "table_id": section[0],
        "section_length": len(section) - 3,
        "table_id_extension": section[3] << 8 | section[4],
        "sequence_number": table.sequence,
        "current_next_indicator": section[5] & 1,
        "section_number": section[6],
        "last_section_number": section[7],
        "protocol_version": table.protocol,
        "event_id": table.event_id,
        "originator_code": printable(table.originator),
        "event_code": printable(table.event),
        "nature_of_activation_text": _strings(table.title, charset),
        "alert_message_time_remaining": table.time_remaining_s,
        "event_start_time": iso_time(table.start + EPOCH_1980 if table.start else None),
        "event_duration": table.duration_min,
        "alert_priority": table.priority,
        "details_oob_source_id": table.source_id,
        "details_major_channel_number": table.major,
        "details_minor_channel_number": table.minor,
        "audio_oob_source_id": table.audio_source_id,
        "alert_text": _strings(table.text, charset),
        "locations": [_location(code, us_locations) for code in locations],
        "regions": None if regions is None else list(regions),
        "exceptions": [
            _exception(table.exceptions, at) for at in range(0, len(table.exceptions), 5)
        ],
        "descriptors": _descriptors(table.descriptors),
        "crc_32": "%08X" % unpack_from(">I", section, len(section) - 4)[0],
    }


def _strings(data: memoryview, charset: "BinaryIO | None") -> list[dict]:
    return [
        {"language": printable(language), "text": decode(segments, charset, len(segments))}
        for language, segments in strings(data)
    ]


def _location(code: int, us_layout: bool) -> dict:
    if us_layout:
        return {
            "state_code": code >> 16,
            "county_subdivision": code >> 12 & 15,
            "county_code": code & 0x3FF,
        }
    return {"province_code": code >> 18, "city_code": code >> 10 & 0xFF, "town_code": code & 0x3FF}


def _exception(data: memoryview, at: int) -> dict:
    flag, first, second = unpack_from(">BHH", data, at)
    if flag & 0x80:
        return {"major_channel_number": first & 0x3FF, "minor_channel_number": second & 0x3FF}
    return {"oob_source_id": second}


def _descriptors(loop: memoryview) -> list[dict]:
    found: list[dict] = []
    used = 0
    for tag, body in descriptors(loop):
        used += 2 + len(body)
        fields: dict = {"tag": tag}
        try:
            fields.update(_descriptor(tag, body))
        except (ValueError, IndexError):
            fields.update({"name": "malformed", "data": bytes(body).hex()})
        found.append(fields)
    if used < len(loop):
        found.append(
            {"tag": loop[used], "name": "malformed", "data": bytes(loop[used + 1 :]).hex()}
        )
    return found


def _descriptor(tag: int, body: memoryview) -> dict:
    if tag == 0:
        fields = _record(body, ">BH", "details_rf_channel details_program_number")
        return dict(name="in-band details channel", **fields)
    if tag == 1:
        channels = [
            _record(body[1 + 3 * index :], ">BH", "rf_channel program_number")
            for index in range(body[0])
        ]
        return {"name": "in-band exception channels", "exceptions": channels}
    if tag == 2:
        files = []
        at = 1
        for _ in range(body[0]):
            files.append(_audio_file(body[at + 1 : at + 1 + body[at]]))
            at += 1 + body[at]
        return {"name": "audio file", "files": files}
    if tag == 0xAD:
        fields = _record(body, ">I", "format_identifier")
        return dict(name="ATSC private information", data=bytes(body[4:]).hex(), **fields)
    if tag >= 0xC0:
        company_id = body[0] << 16 | body[1] << 8 | body[2]
        return {"name": "user private", "company_id": company_id, "data": bytes(body[3:]).hex()}
    return {"name": "reserved", "data": bytes(body).hex()}


def _audio_file(entry: memoryview) -> dict:
    """One turn of the loop in table 5-7."""
    audio_format = entry[0] & 0x7F
    fields: dict = {"audio_format": audio_format}
    if 1 <= audio_format <= 6:  # table 5-8
        kind = ("AIFF", "WAV", "MP3")[(audio_format - 1) // 2]
        fields["audio_format_name"] = kind + (" basic" if audio_format & 1 else " extended")
    at = 1
    if entry[0] & 0x80:
        at = 2 + entry[1]
        fields["file_name"] = printable(entry[2:at])
    source = fields["audio_source"] = entry[at]
    rest = entry[at + 1 :]
    if source == 1:
        fields.update(_record(rest, ">HIH", "program_number carousel_id application_id"))
    elif source == 2:
        fields.update(
            _record(rest, ">HIIH", "program_number download_id module_id application_id")
        )
    return fields


def _record(data: memoryview, layout: str, names: str) -> dict:
    if len(data) < calcsize(layout):
        raise ValueError("a field overruns its descriptor")
    return dict(zip(names.split(), unpack_from(layout, data)))
