"""Builds the littlefs image of a radio, and joins it to a MicroPython binary."""

import struct
from collections.abc import Mapping

from littlefs import LittleFS, LittleFSError

from bongsu.common.errors import UserError
from bongsu.deployment.contents import BLOCK_BYTES, DATA_BLOCKS, folders

STOCK_FILESYSTEM_AT = 0x200000
LIMIT_BYTES = 16 << 20  # the most flash that an ESP32 can address

_BOOTLOADER_AT = 0x1000
_PARTITIONS_AT = 0x8000
_PARTITION = struct.Struct("<2sBBII16sI")  # magic, type, subtype, offset, size, label, flags
_DOWNLOAD = "take the .bin of ESP32_GENERIC from micropython.org/download"


def filesystem(files: Mapping[str, bytes], size: int) -> bytes:
    # The sizes with which MicroPython mounts it.
    flash = LittleFS(
        block_size=BLOCK_BYTES,
        block_count=size // BLOCK_BYTES,
        read_size=32,
        prog_size=32,
        cache_size=128,
    )
    no_room = UserError(
        f"the files and the log do not fit into {size // 1024} KiB: "
        "give --flash-size for a board with more flash, or use a frozen build"
    )
    try:
        for folder in folders(files):
            flash.mkdir(folder)
        for path in sorted(files):
            with flash.open(path, "wb") as file:
                file.write(files[path])
    except LittleFSError as error:
        raise no_room from error
    if flash.block_count - flash.used_block_count < DATA_BLOCKS:
        raise no_room
    return bytes(flash.context.buffer)


def merged(micropython: bytes, files: Mapping[str, bytes], flash_bytes: int) -> bytes:
    """The flash from address 0, with the filesystem where this binary will look for it."""
    if micropython[:1] != b"\xe9" or micropython[12:14] != b"\0\0":  # magic; chip id
        raise UserError(f"--micropython is not a binary for the classic ESP32: {_DOWNLOAD}")
    start = b"\xff" * _BOOTLOADER_AT + micropython
    at, end = _filesystem_span(start, flash_bytes)
    if len(start) > at:
        raise UserError(f"--micropython reaches into its own filesystem: {_DOWNLOAD}")
    if end > flash_bytes or end - at < DATA_BLOCKS * BLOCK_BYTES:
        raise UserError("--micropython is built for a larger flash: give --flash-size")
    return start.ljust(at, b"\xff") + filesystem(files, end - at)


def is_spiram_build(micropython: bytes) -> bool:
    """By the board's name, which the stock binary holds for its banner."""
    return b"module with SPIRAM" in micropython


def _filesystem_span(flash: bytes, flash_bytes: int) -> tuple[int, int]:
    """The partition called vfs. Without one, MicroPython takes all that follows the last."""
    table = flash[_PARTITIONS_AT : _PARTITIONS_AT + BLOCK_BYTES].ljust(BLOCK_BYTES, b"\xff")
    spans = {
        label.rstrip(b"\0"): (at, at + size)
        for magic, _, _, at, size, label, _ in _PARTITION.iter_unpack(table)
        if magic == b"\xaa\x50"
    }
    if not spans:
        raise UserError(f"--micropython has no partition table: {_DOWNLOAD}")
    return spans.get(b"vfs") or (max(end for _, end in spans.values()), flash_bytes)
