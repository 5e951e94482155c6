"""Fourier analysis on {0,1}^k. A function is its 2**k values, in the order 0...00, 0...01, ..."""

import numpy as np
from numpy.typing import ArrayLike

from optembed.base.arrays import Floats
from optembed.base.errors import InputError
from optembed.numerics.hadamard import times_hadamard


def walsh_hadamard(values: ArrayLike) -> Floats:
    """The Fourier coefficients: for each a, the mean over u of f(u) (-1)**<a, u>.

    The transform is its own inverse, but for a factor 2**k.
    """
    row = _on_cube(values).reshape(1, -1)
    return times_hadamard(row / row.size).ravel()


def influences(values: ArrayLike) -> Floats:
    """For each bit from the left, the mean of (f(u) - f(u with that bit flipped))**2.

    For values 0 and 1, that is the probability that the bit decides. It equals 4 times the sum
    of the squared Fourier coefficients at the a that have the bit.
    """
    table = _on_cube(values)
    return np.array([np.mean(np.diff(table, axis=axis) ** 2) for axis in range(table.ndim)])


def _on_cube(values: ArrayLike) -> Floats:
    table = np.asarray(values)
    if table.dtype.kind not in "biuf" or table.size.bit_count() != 1:
        raise InputError(
            f"a function on {{0,1}}^k has 2^k real values, not {table.size:,} of type "
            f"{table.dtype}. Give one for each string, in binary order."
        )
    return table.astype(float).reshape((2,) * (table.size.bit_length() - 1))
