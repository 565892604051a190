"""Binary polynomials as integers. The first bit sent is the highest power."""

import numpy as np


def remainder(value: int, generator: int) -> int:
    while (shift := value.bit_length() - generator.bit_length()) >= 0:
        value ^= generator << shift
    return value


def with_check(value: int, generator: int) -> int:
    """`value`, followed by the bits that make it a multiple of the generator."""
    value <<= generator.bit_length() - 1
    return value | remainder(value, generator)


def from_bits(bits: np.ndarray) -> int:
    return int.from_bytes(np.packbits(bits).tobytes(), "big") >> -len(bits) % 8


def to_bits(value: int, count: int) -> np.ndarray:
    data = value.to_bytes((count + 7) // 8, "big")
    return np.unpackbits(np.frombuffer(data, np.uint8))[-count:]
