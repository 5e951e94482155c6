"""Exact products of integer matrices, at the speed of BLAS.

An integer is split into limbs: digits in base 2**20, each of size at most 2**19, lowest first.
A product of two matrices of limbs, with an inner dimension up to 2**15, has every partial sum
an integer of size at most 2**53. So floating point computes it without error, in any order.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optembed.base.arrays import Floats
from optembed.certificates.fields import Integers, narrowed

BITS = 20
MAX_INNER = 2**15
_HALF = 1 << (BITS - 1)


def split(values: Integers) -> list[Floats]:
    """The limbs of an array of integers."""
    limbs: list[Floats] = []
    values = narrowed(values)
    while not limbs or values.any():
        higher = (values + _HALF) >> BITS
        limbs.append((values - (higher << BITS)).astype(np.float64))
        values = higher
    return limbs


def multiply(
    left: Sequence[Floats], right: Sequence[Floats], product: Callable[..., Any] = np.matmul
) -> list[Integers]:
    """The sums s[k], with left @ right = sum of s[k] * 2**(20 k).

    `product` may be any other sum of products along the last axis of `left`.
    """
    if left[0].shape[-1] > MAX_INNER:
        raise OverflowError("too long a sum for floating point to be exact")
    sums: list[Any] = [0] * (len(left) + len(right) - 1)
    # Up to 512 terms of 2**53 fit in int64, with room for a carry.
    fits = min(len(left), len(right)) <= 512
    for low, left_limb in enumerate(left):
        for high, right_limb in enumerate(right):
            term = product(left_limb, right_limb).astype(np.int64)
            sums[low + high] += term if fits else term.astype(object)
    return sums


def carried(sums: Sequence[Integers]) -> list[Floats]:
    """The limbs of what `multiply` returned."""
    limbs = []
    carry: Any = 0
    for part in sums[:-1]:
        value = part + carry
        carry = (value + _HALF) >> BITS
        limbs.append((value - (carry << BITS)).astype(np.float64))
    return limbs + split(sums[-1] + carry)


def joined(sums: Sequence[Integers]) -> Integers:
    """What `multiply` returned, as Python integers."""
    value = sums[-1].astype(object)
    for part in reversed(sums[:-1]):
        value = (value << BITS) + part.astype(object)
    return value


def leading(sums: Sequence[Integers], dropped: int) -> Integers:
    """The floor of what `multiply` returned over 2**(20 dropped), as int64.

    Raises OverflowError unless it is safely below 2**62.
    """
    digits = []
    value: Any = 0
    for part in [*sums, *[0] * (dropped - len(sums))]:
        value = value + part
        digits.append(value & ((1 << BITS) - 1))
        value >>= BITS
    for digit in reversed(digits[dropped:]):
        if np.abs(value).max() >= 1 << (61 - BITS):
            raise OverflowError("too large for int64")
        value = (value << BITS) + digit
    return value
