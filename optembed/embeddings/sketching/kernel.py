"""The sketch's inner loops, compiled. Only long streams load them; they change no answer."""

import numba
import numpy as np

from optembed.base.arrays import Floats


@numba.njit(cache=True, nogil=True)
def _decode(hashes: np.ndarray, width: int, counts: Floats) -> tuple[np.ndarray, Floats]:
    """Cells and signed counts. Worked out beforehand, they let the scattered updates overlap."""
    cells, weights = np.empty(len(counts), np.uint32), np.empty(len(counts))
    for k in range(len(counts)):
        value = np.int64(hashes[k])
        cells[k] = (value >> 1) * width >> 31
        weights[k] = -counts[k] if value & 1 else counts[k]
    return cells, weights


@numba.njit(cache=True, nogil=True)
def add_counts(counters: Floats, hashes: np.ndarray, counts: Floats) -> None:
    for r in range(len(counters)):
        cells, weights = _decode(hashes[r], counters.shape[1], counts)
        for k in range(len(counts)):
            counters[r, cells[k]] += weights[k]


@numba.njit(cache=True, nogil=True)
def add_words(counters: Floats, hashes: np.ndarray, bits: np.ndarray, counts: Floats) -> None:
    for r in range(len(counters)):
        cells, weights = _decode(hashes[r], counters.shape[1], counts)
        for k in range(len(counts)):
            cell, weight, word = counters[r, cells[k]], weights[k], bits[k]
            for bit in range(len(word)):
                cell[bit] += weight * word[bit]
