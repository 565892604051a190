"""The CRC-16 of EN 300 401: polynomial 0x1021, preset to ones, sent inverted, high byte first."""

from array import array

from alertcodec.portable import micropython, ptr8, ptr16


def _table() -> array:
    table = array("H", range(256))
    for byte in range(256):
        value = byte ^ byte >> 4
        table[byte] = (value << 12 ^ value << 5 ^ value) & 0xFFFF
    return table


# Hot loops index this themselves, since viper cannot call viper cheaply. Run over data and
# its check word together, the register ends at 0x1D0F.
CRC_TABLE = _table()


@micropython.viper
def crc16(data: ptr8, length: int) -> int:
    """The check word for the first `length` bytes of `data`."""
    table = ptr16(CRC_TABLE)
    crc = 0xFFFF
    for index in range(length):
        crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ data[index]]
    return crc ^ 0xFFFF
