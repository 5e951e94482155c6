"""Floating-point intervals that provably hold exact values. They narrow exact searches.

Estimates are kept below about 2**200 by a common power of two, and intervals are widened by TINY.
So no square, and no ratio of two ends, overflows; and whatever underflows is covered.
"""

import numpy as np

from optembed.base.arrays import Floats
from optembed.certificates.fields import Integers

UNIT = 2.0**-53  # the largest relative error of one rounding
TINY = 2.0**-400
LARGEST_BITS = 200
BLOCK_ENTRIES = 2**20  # of a table that is worked on at once

Interval = tuple[Floats, Floats]


def to_floats(values: Integers) -> Floats:
    """Each integer correctly rounded, after one division of all by a power of two if need be."""
    if values.dtype == object:
        excess = int(np.abs(values).max(initial=0)).bit_length() - LARGEST_BITS
        if excess > 0:
            values = values / (1 << excess)
    return values.astype(np.float64)


def around(estimate: Floats, error: Floats) -> Interval:
    """The interval of a value of at least 0 that is within `error` of `estimate`.

    `error` must be generous by a few roundings of `estimate`, which covers those made here.
    """
    error = error + TINY
    return np.maximum(estimate - error, 0), estimate + error


def squares_around(distance: Floats, error: Floats) -> Interval:
    """The interval of the square of a distance that is known to within `error`."""
    error = error + TINY
    square = distance * distance
    return around(square, 2 * error * (2 * distance + error) + 8 * UNIT * square)
