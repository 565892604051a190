"""Builds cable alert sections, their packets, and CABLE_SERVICE payloads.

A value that does not fit its field raises ValueError. Values that fit but that the standard
rules out, such as a duration of five minutes, are written as given: receivers need testing too.
"""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence

from alertcodec.cable.table import EPOCH_1980
from bongsu.common.units import PACKET_BYTES
from bongsu.formats.encoders.fields import mirrored, ranged

IN_BAND_PID = 0x1FFB
OUT_OF_BAND_PID = 0x1FFC

# Korean text; or text by language code; or a finished multiple_string_structure().
Text = str | Mapping[str, str] | bytes

_PAYLOAD_BYTES = 184
_MAX_SECTION_LENGTH = 4093


def crc32(data: bytes) -> int:
    """CRC-32/MPEG-2, which is zlib's with the bits mirrored and without the final inversion."""
    register = zlib.crc32(mirrored(data)) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored(register.to_bytes(4, "little")), "big")


def section(
    *,
    event: str = "EQW",
    priority: int = 11,
    regions: Sequence[str | int] = (),
    text: Text = "",
    title: Text = "",
    start: int | None = None,
    duration_min: int = 60,
    time_remaining_s: int = 0,
    event_id: int = 1,
    sequence: int = 0,
    originator: str = "000",
    protocol_version: int = 0,
    details_channel: tuple[int, int] | None = None,
    details_source_id: int = 0,
    audio_source_id: int = 0,
    exceptions: Sequence[tuple[int, int] | int] = (),
    descriptors: Sequence[bytes] = (),
) -> bytes:
    """One cable_emergency_alert() of table 5-1.

    `regions` holds ten-digit codes, or 24-bit locations as they are to be sent; none means the
    whole country. `start` is Unix time, or None for "now". A channel is (major, minor), and an
    exception is a channel or a source id. `descriptors` are whole, with tag and length.
    """
    if len(originator) != 3:
        raise ValueError(f"the originator must have three characters, not {originator!r}")
    if start is not None and not EPOCH_1980 < start < EPOCH_1980 + 2**32:
        raise ValueError("a cable alert must start between 1980-01-06 and 2116-02-12")
    if len(regions) > 31:
        raise ValueError(f"a cable alert holds at most 31 regions, not {len(regions)}")
    locations = [_location(region) for region in regions or [0]]
    body = b"".join(
        [
            b"\0\0",
            bytes([0xC1 | _checked("sequence number", sequence, 5) << 1]),
            b"\0\0",
            _field("protocol version", protocol_version, 8),
            _field("event id", event_id, 16),
            _ascii("originator", originator),
            _sized("event code", _ascii("event code", event), 8),
            _sized("title", _multiple_string(title), 8),
            _field("time remaining", time_remaining_s, 8),
            _field("start", 0 if start is None else start - EPOCH_1980, 32),
            _field("duration", duration_min, 16),
            b"\xff" + _field("priority", priority, 4),
            _field("details source id", details_source_id, 16),
            _channel(details_channel or (0, 0)),
            _field("audio source id", audio_source_id, 16),
            _sized("text", _multiple_string(text), 16),
            bytes([len(locations)]),
            *locations,
            _field("number of exceptions", len(exceptions), 8),
            *map(_exception, exceptions),
            _sized("descriptors", b"".join(descriptors), 10),
        ]
    )
    length = len(body) + 4
    if length > _MAX_SECTION_LENGTH:
        excess = length - _MAX_SECTION_LENGTH
        raise ValueError(f"the cable alert is {excess} bytes too long: shorten its text")
    body = b"\xd8" + (0xB000 | length).to_bytes(2, "big") + body
    return body + crc32(body).to_bytes(4, "big")


def descriptor(tag: int, body: bytes) -> bytes:
    return _field("descriptor tag", tag, 8) + _sized("descriptor", body, 8)


def details_channel_descriptor(rf_channel: int, program_number: int) -> bytes:
    return descriptor(0, _program(rf_channel, program_number))


def exception_channels_descriptor(channels: Sequence[tuple[int, int]]) -> bytes:
    """Each channel is (RF channel, program number)."""
    count = _field("number of exception channels", len(channels), 8)
    return descriptor(1, count + b"".join(_program(*channel) for channel in channels))


def packets(sections: Iterable[bytes], pid: int = IN_BAND_PID, continuity: int = 0) -> list[bytes]:
    """Transport stream packets, counted from `continuity`. Each section starts a new one."""
    _checked("PID", pid, 13)
    made: list[bytes] = []
    for data in sections:
        payload = b"\0" + data  # the pointer field
        for at in range(0, len(payload), _PAYLOAD_BYTES):
            starts = 0x40 if at == 0 else 0
            counter = (continuity + len(made)) % 16
            header = bytes([0x47, starts | pid >> 8, pid & 0xFF, 0x10 | counter])
            made.append((header + payload[at : at + _PAYLOAD_BYTES]).ljust(PACKET_BYTES, b"\xff"))
    return made


def service_payload(
    *,
    watching: bool = True,
    major: int = 0,
    minor: int = 0,
    source_id: int = 0,
    rf_channel: int = 0,
    program_number: int = 0,
    access_controlled: bool = False,
    pay_per_view: bool = False,
    out_of_band: bool | None = None,
) -> bytes:
    """What a CABLE_SERVICE frame carries. Zero, or None for `out_of_band`, means unknown."""
    flags = (watching, access_controlled, pay_per_view, out_of_band, out_of_band is False)
    return b"".join(
        [
            bytes([1, sum(1 << bit for bit, flag in enumerate(flags) if flag)]),
            _checked("major channel number", major, 10).to_bytes(2, "big"),
            _checked("minor channel number", minor, 10).to_bytes(2, "big"),
            _field("source id", source_id, 16),
            _program(rf_channel, program_number),
        ]
    )


def _checked(name: str, value: int, bits: int) -> int:
    return ranged(f"the {name}", value, 0, (1 << bits) - 1)


def _field(name: str, value: int, bits: int) -> bytes:
    """A number in whole bytes. The reserved bits in front of it are ones."""
    size = (bits + 7) // 8
    return ((1 << size * 8) - (1 << bits) | _checked(name, value, bits)).to_bytes(size, "big")


def _sized(name: str, data: bytes, bits: int) -> bytes:
    return _field(f"size in bytes of the {name}", len(data), bits) + data


def _ascii(name: str, value: str) -> bytes:
    if not value.isascii():
        raise ValueError(f"the {name} must be ASCII, not {value!r}")
    return value.encode()


def _channel(channel: tuple[int, int]) -> bytes:
    major, minor = channel
    return _field("major channel number", major, 10) + _field("minor channel number", minor, 10)


def _program(rf_channel: int, program_number: int) -> bytes:
    return _field("RF channel", rf_channel, 8) + _field("program number", program_number, 16)


def _exception(service: tuple[int, int] | int) -> bytes:
    if isinstance(service, int):
        return b"\x7f\xff\xff" + _field("source id", service, 16)
    return b"\xff" + _channel(service)


def _location(region: str | int) -> bytes:
    if isinstance(region, str):
        if not re.fullmatch("[0-9]{10}", region) or int(region[:2]) > 63:
            raise ValueError(f"{region!r} is not a ten-digit region code that cable can carry")
        region = int(region[:2]) << 18 | int(region[2:4]) << 10 | int(region[4:7])
    return _field("location", region, 24)


def _multiple_string(text: Text) -> bytes:
    if isinstance(text, bytes) or not text:
        return text if isinstance(text, bytes) else b""
    languages = {"kor": text} if isinstance(text, str) else text
    data = _field("number of languages", len(languages), 8)
    for language, string in languages.items():
        if len(language) != 3:
            raise ValueError(f"a language code has three letters, such as kor, not {language!r}")
        if all(ord(character) < 256 for character in string):
            mode, encoded = 0x00, string.encode("latin-1")
        else:
            mode, encoded = 0x3F, string.encode("utf-16-be", "replace")
        segments = [encoded[at : at + 254] for at in range(0, len(encoded), 254)]
        data += _ascii("language code", language)
        data += _field("number of text segments", len(segments), 8)
        data += b"".join(bytes([0, mode, len(segment)]) + segment for segment in segments)
    return data
