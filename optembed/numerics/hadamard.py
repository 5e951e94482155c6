"""The fast Walsh-Hadamard transform, unscaled."""

import scipy.linalg

from optembed.base.arrays import Floats

_FACTOR_BITS = 4  # the transform goes by factors of this many bits, each a matrix product


def times_hadamard(rows: Floats) -> Floats:
    """rows @ H for Sylvester's +-1 matrix H, which is a Kronecker product of small ones."""
    count, size = rows.shape
    done = 1
    while done < size:
        order = min(2**_FACTOR_BITS, size // done)
        factor = scipy.linalg.hadamard(order, rows.dtype)
        if done == 1:
            rows = rows.reshape(-1, order) @ factor
        else:
            rows = factor @ rows.reshape(-1, order, done)
        done *= order
    return rows.reshape(count, size)
