"""FIBs to the samples of a DAB signal in mode I, as an RTL-SDR delivers them (EN 300 401 V1.4.1).

The main service channel is noise. Only tests use this, and the samples never leave the computer.
"""

from itertools import combinations

import numpy as np

FRAME_FIBS = 12

_SIZE, _GUARD, _NULL, _SYMBOLS = 2048, 504, 2656, 76
_CARRIERS = np.r_[-768:0, 1:769]
_GENERATORS = (0o133, 0o171, 0o145, 0o133)  # clause 11.1.1
# Clause 11.2: 21 blocks punctured by vector 16, three by vector 15, and the tail
_KEPT = np.array([int(bit) for bit in "1110" * 8 * 84 + ("1110" * 7 + "1100") * 12 + "1100" * 6])
# Clause 14.3.2: the four rows of h, and n for each run of 32 carriers
_H = ("0200001120002211", "0323013021232330", "0002021322022013", "0121033223212132")
_N = "120132232123123322211312" + "311122102233021333303011"


def _dispersal():
    """Clause 10: x^9 + x^5 + 1, from all ones."""
    bits = [1] * 9
    for _ in range(768):
        bits.append(bits[-9] ^ bits[-5])
    return np.array(bits[9:], np.uint8)


def _interleaving():
    """Clause 14.6.1: the carrier of each QPSK symbol."""
    places = [0]
    for _ in range(_SIZE - 1):
        places.append((13 * places[-1] + 511) % _SIZE)
    return np.array([place - 1024 for place in places if 256 <= place <= 1792 and place != 1024])


def _reference():
    spectrum = np.zeros(_SIZE, complex)
    for run, n in enumerate(_N):
        row = _H[run % 4 if run < 24 else -run % 4] * 2
        spectrum[_CARRIERS[32 * run : 32 * run + 32]] = [1j ** (int(h) + int(n)) for h in row]
    return spectrum


_DISPERSAL, _PLACES, _REFERENCE = _dispersal(), _interleaving(), _reference()


def _coded(three_fibs):
    bits = np.unpackbits(np.frombuffer(three_fibs, np.uint8)) ^ _DISPERSAL
    taps = ([generator >> shift & 1 for shift in range(6, -1, -1)] for generator in _GENERATORS)
    return np.stack([np.convolve(bits, each) % 2 for each in taps], 1).ravel()[_KEPT == 1]


def _null_symbol(main_id, sub_id):
    """Clause 14.8: pairs of carriers that name the transmitter."""
    patterns = sorted(sum(128 >> bit for bit in bits) for bits in combinations(range(8), 4))
    spectrum = np.zeros(_SIZE, complex)
    for bit in range(8):
        for start in (-768, -384, 1, 385) if patterns[main_id] & 128 >> bit else ():
            carrier = start + 2 * sub_id + 48 * bit
            spectrum[carrier] = spectrum[carrier + 1] = _REFERENCE[carrier]
    wave = np.fft.ifft(spectrum)
    return np.r_[wave[_SIZE - _NULL :], wave]


def frames(fibs, transmitter=(12, 5)):
    """Unsigned 8-bit I and Q at 2,048,000 a second, for each twelve FIBs."""
    random, data = np.random.default_rng(0), b"".join(fibs)
    for start in range(0, len(data) - 383, 384):
        bits = random.integers(0, 2, (_SYMBOLS - 1, 2, 1536))
        fic = [_coded(data[at : at + 96]) for at in range(start, start + 384, 96)]
        bits[:3] = np.reshape(fic, (3, 2, 1536))
        steps = np.zeros((_SYMBOLS, _SIZE), np.complex64)
        steps[0] = _REFERENCE
        steps[1:, _PLACES] = (1 - 2 * bits[:, 0] + 1j * (1 - 2 * bits[:, 1])) / 2**0.5
        waves = np.fft.ifft(np.cumprod(steps, 0))
        wave = np.r_[_null_symbol(*transmitter), np.c_[waves[:, -_GUARD:], waves].ravel()]
        yield (wave.view(float) * 1800 + 128).clip(0, 255).astype(np.uint8).tobytes()
