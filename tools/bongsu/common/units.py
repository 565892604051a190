"""The units that the bearers deliver: RDS groups, FIBs, ETI frames and stream packets."""

from alertcodec import feedlink

GROUP_US = 87_600
LOST = 3  # the error level of an RDS block that is of no use
FIB_BYTES = 32
FIB_US = 8000
LARGEST_MAIN_ID, LARGEST_SUB_ID = 69, 23  # of the transmitter that sends the FIBs
ETI_FRAME_BYTES = 6144  # in the raw form, which pads each
ETI_SYNC_WORDS = (b"\x07\x3a\xb6", b"\xf8\xc5\x49")
PACKET_BYTES = 188
CABLE_BITS_PER_S = 38_800_000  # a 256-QAM channel
NULL_PACKET = b"\x47\x1f\xff\x10".ljust(PACKET_BYTES, b"\xff")

# The feed link's frame for each kind of unit
LINK_KINDS = {
    "rds": feedlink.RDS_GROUP,
    "fm_bytes": feedlink.FM_BYTES,
    "fib": feedlink.FIBS,
    "cable": feedlink.CABLE_PACKET,
}


def error_levels(errors: int) -> list[int]:
    """Those of blocks A to D, from the last byte of an RDS group."""
    return [errors >> shift & 3 for shift in (6, 4, 2, 0)]
