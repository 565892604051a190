"""T-DMB: messages of TTAS.KO-07.0046 chapter 3, in FIGs and FIBs of EN 300 401 V1.4.1."""

import re
from binascii import crc_hqx
from collections import deque
from collections.abc import Iterator, Sequence

from bongsu.common.units import LARGEST_MAIN_ID, LARGEST_SUB_ID
from bongsu.formats.encoders.fields import (
    ks_x_1001,
    mjd_and_time,
    or_now,
    pack,
    ranged,
    region_code,
)

ENCODINGS = ("utf-16-le", "utf-16-be", "euc-kr")
LABEL = "BONGSU TEST"
FIBS_PER_S = 125
_ENSEMBLE_ID = 0xE001
_SEGMENT_BYTES = 26
_MAX_SEGMENTS = 16
_RECEIVER_NUMBERS = 7
_FIB_DATA_BYTES = 30
CYCLE_FIBS = 62  # 496 ms: the standard asks for at least every 500
_FRAME_FIBS = 12  # a transmission frame of 96 ms


def message(
    event: str,
    priority: int = 2,
    regions: Sequence[str] = (),
    text: str = "",
    issued: int | None = None,
    *,
    encoding: str = "utf-16-le",
    count_offset: int = 1,
    region_format: int = 2,
    byte_order_mark: bool = False,
) -> bytes:
    """Table 1. No regions means the whole country; `issued` is Unix time, by default now.

    The count field holds the number of regions less `count_offset`: 0 is the standard's
    wording, and 1 is what later receiver chips read. Format 7 holds receiver numbers in place of
    regions, and its field is their number, with 0 for 16.
    """
    if not re.fullmatch(r"[A-Z0-9]{3}", event):
        raise ValueError(f"a DMB event code is three capitals, such as EQW, not {event!r}")
    if encoding not in ENCODINGS:
        raise ValueError(f"the encoding must be one of {', '.join(ENCODINGS)}, not {encoding!r}")
    ranged("the count offset", count_offset, 0, 1)
    ranged("the number of DMB regions", len(regions), 0, 15 + count_offset)
    count = len(regions) - (0 if region_format == _RECEIVER_NUMBERS else count_offset)
    mjd, hour, minute, _ = mjd_and_time(or_now(issued))
    header = pack(
        (2, ranged("a DMB priority", priority, 0, 3)),
        (17, mjd),
        (5, hour),
        (6, minute),
        (3, ranged("the region format", region_format, 1, 7) if regions else 0),
        (4, count if regions else 0),
        (3, 0),
    )
    if encoding == "euc-kr":
        body = ks_x_1001(text)
    else:
        body = ("\ufeff" * byte_order_mark + text).encode(encoding)
    data = event.encode() + header + "".join(map(region_code, regions)).encode() + body
    _check_length(data)
    return data


def message_fibs(message: bytes, agency: int = 0, serial: int = 0, tcid: int = 0) -> list[bytes]:
    """Tables 4 and 5: one FIG 5/2 in a FIB of its own for each segment."""
    _check_length(message)
    identifier = ranged("the agency", agency, 0, 7) << 5 | ranged("the serial", serial, 0, 31)
    segments = [message[at : at + _SEGMENT_BYTES] for at in range(0, len(message), _SEGMENT_BYTES)]
    return [
        fib(
            _alert_fig(
                True, tcid, pack((4, index), (4, len(segments) - 1), (8, identifier)) + part
            )
        )
        for index, part in enumerate(segments)
    ]


def padding_fib(tcid: int = 0) -> bytes:
    """FIG 5/2 with D2 = 0. The standard gives it no body, so it has none."""
    return fib(_alert_fig(False, tcid, b""))


def fig(kind: int, body: bytes) -> bytes:
    """A FIG of any type, with its header."""
    length = ranged("a FIG's length", len(body), 1, _FIB_DATA_BYTES - 1)
    return pack((3, ranged("a FIG's type", kind, 0, 7)), (5, length)) + body


def fib(*figs: bytes) -> bytes:
    """Whole FIGs, headers included, then the end marker, padding and the CRC."""
    data = b"".join(figs)
    ranged("the bytes of FIGs in a FIB", len(data), 0, _FIB_DATA_BYTES)
    return with_crc((data + b"\xff").ljust(_FIB_DATA_BYTES, b"\0")[:_FIB_DATA_BYTES])


def with_crc(data: bytes) -> bytes:
    return data + (crc_hqx(data, 0xFFFF) ^ 0xFFFF).to_bytes(2, "big")


def ensemble_fibs(label: str = LABEL, time: int | None = None, cif_count: int = 0) -> list[bytes]:
    """A Korean ensemble's ordinary traffic: FIG 0/0, 0/9 and 0/10, then FIG 1/0."""
    return [_status_fib(or_now(time), cif_count), _label_fib(label)]


def announcement_fib(alarm: bool, subchannel: int, cluster: int = 0xFF) -> bytes:
    """FIG 0/19: an alarm announcement, or the idle entry that ends it."""
    entry = pack(
        (8, ranged("the cluster", cluster, 0, 255)),
        (16, alarm),
        (1, 1),  # newly introduced
        (1, 0),  # no region
        (6, ranged("the subchannel", subchannel, 0, 63)),
    )
    return fib(_fig_0(19, entry))


def transmitter_fib(
    main_id: int,
    latitude: float,
    longitude: float,
    subs: Sequence[tuple[int, float, float]] = (),
) -> bytes:
    """FIG 0/22: a main entry, and up to three of (SubId, latitude, longitude), in degrees."""
    ranged("the MainId", main_id, 0, LARGEST_MAIN_ID)
    north, east = _position(latitude, longitude)
    entries = pack((1, 0), (7, main_id), (16, north >> 4), (16, east >> 4), (4, north), (4, east))
    if ranged("the number of sub entries in one FIB", len(subs), 0, 3):
        entries += pack((1, 1), (7, main_id), (5, 0), (3, len(subs)))
    for sub_id, sub_latitude, sub_longitude in subs:
        sub_north, sub_east = _position(sub_latitude, sub_longitude)
        entries += pack(
            (5, ranged("a SubId", sub_id, 1, LARGEST_SUB_ID)),
            (11, 0),  # time delay
            (16, ranged("a latitude offset", sub_north - north, -0x8000, 0x7FFF)),
            (16, ranged("a longitude offset", sub_east - east, -0x8000, 0x7FFF)),
        )
    return fib(_fig_0(22, entries))


def carousel(
    messages_fibs: Sequence[Sequence[bytes]],
    seconds: float,
    *,
    label: str = LABEL,
    time: int | None = None,
    first_fib: int = 0,
) -> Iterator[bytes]:
    """125 FIBs a second: the messages twice a second or as fast as they fit, or else padding.

    `time` is the ensemble's clock at FIB 0. To go on from an earlier carousel, pass the same
    `time`, and the number of FIBs so far as `first_fib`.
    """
    if seconds < 0:
        raise ValueError(f"a carousel cannot run for {seconds} seconds")
    cycle = [block for blocks in messages_fibs for block in blocks] or [padding_fib()]
    label_fib, start = _label_fib(label), or_now(time)
    mjd_and_time(start + int(seconds) + first_fib // FIBS_PER_S)

    def run() -> Iterator[bytes]:
        waiting: deque[bytes] = deque()
        due = first_fib
        for index in range(first_fib, first_fib + round(seconds * FIBS_PER_S)):
            if index >= due and not waiting:
                waiting.extend(cycle)
                due = index + CYCLE_FIBS
            if index % _FRAME_FIBS == 0:  # clause 6.4: FIG 0/0 opens the transmission frame
                yield _status_fib(start + index // FIBS_PER_S, index // 3, index % FIBS_PER_S * 8)
            elif waiting and index % (10 * _FRAME_FIBS) != 10 * _FRAME_FIBS - 1:
                yield waiting.popleft()
            else:
                yield label_fib

    return run()


def _check_length(message: bytes) -> None:
    limit = _SEGMENT_BYTES * _MAX_SEGMENTS
    if not 0 < len(message) <= limit:
        raise ValueError(f"a DMB message holds 1 to {limit} bytes, and this has {len(message)}")


def _alert_fig(is_message: bool, tcid: int, data: bytes) -> bytes:
    return fig(
        5, pack((1, 0), (1, is_message), (3, ranged("the TCId", tcid, 0, 7)), (3, 2)) + data
    )


def _fig_0(extension: int, data: bytes) -> bytes:
    return fig(0, bytes((extension,)) + data)


def _status_fib(time: int, cif_count: int, milliseconds: int = 0) -> bytes:
    mjd, hour, minute, second = mjd_and_time(time)
    high, low = divmod(cif_count % 5000, 250)
    ensemble = pack((16, _ENSEMBLE_ID), (2, 0), (1, 1), (5, high), (8, low))  # alarms allowed
    country = pack((3, 0), (5, 18), (8, 0xF1), (8, 1))  # UTC + 18 half hours; Korea's ECC
    long_form = pack((1, 0), (17, mjd), (2, 0), (1, 1), (5, hour), (6, minute))
    long_form += pack((6, second), (10, milliseconds))
    return fib(_fig_0(0, ensemble), _fig_0(9, country), _fig_0(10, long_form))


def _label_fib(label: str) -> bytes:
    charset, data = (0, label.ljust(16).encode())
    if not label.isascii():
        charset, data = 6, label.ljust(8).encode("utf-16-be")
    if len(data) > 16:
        raise ValueError("an ensemble label holds 16 ASCII characters, or 8 of any other kind")
    return fib(fig(1, pack((4, charset), (4, 0), (16, _ENSEMBLE_ID)) + data + b"\xff\x00"))


def _position(latitude: float, longitude: float) -> tuple[int, int]:
    if not (abs(latitude) < 89.999 and abs(longitude) < 179.999):  # the top value would wrap
        raise ValueError(f"latitude {latitude} and longitude {longitude} are not on the globe")
    return round(latitude * 2**19 / 90), round(longitude * 2**19 / 180)
