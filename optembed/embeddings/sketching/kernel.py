"""The sketch's inner loops, compiled. Only long streams load them; they change no answer."""

import numba
import numpy as np

from optembed.base.arrays import Floats


@numba.njit(cache=True)
def add_counts(counters: Floats, hashes: np.ndarray, counts: Floats) -> None:
    for r in range(len(counters)):
        for k in range(len(counts)):
            value = np.int64(hashes[r, k])
            counters[r, (value >> 1) * counters.shape[1] >> 31] += (1 - 2 * (value & 1)) * counts[k]


@numba.njit(cache=True)
def add_words(counters: Floats, hashes: np.ndarray, bits: np.ndarray, counts: Floats) -> None:
    for r in range(len(counters)):
        for k in range(len(counts)):
            value = np.int64(hashes[r, k])
            cell = counters[r, (value >> 1) * counters.shape[1] >> 31]
            weight, word = (1 - 2 * (value & 1)) * counts[k], bits[k]
            for bit in range(len(word)):
                cell[bit] += weight * word[bit]
