"""Classes of pairs that a metric cannot tell apart, by colour refinement.

Two-dimensional refinement ends in a coherent configuration: the 0/1 matrices of its classes span
an algebra that is closed under transposition. Every orbit of the isometry group lies within one
class. Colours are compared through seeded random hashes, so a class may be too coarse with tiny
probability; whatever is built on the classes must be checked.
"""

import numpy as np

from optembed.base.arrays import Floats, Ints

_IGNORED_BITS = 10  # of a distance's mantissa: equal sums of floats differ in their last bits
_HASH_BITS = 19  # 2**15 products of two such hashes still add up exactly in a float


def pair_classes(distances: Floats, max_point_classes: int | None = None) -> Ints | None:
    """The class of each ordered pair, or None if no two points are alike.

    Also None, at the cost of a few passes over the table, if the points fall into more than
    `max_point_classes` classes.
    """
    n = len(distances)
    limit = n - 1 if max_point_classes is None else min(n - 1, max_point_classes)
    bits = np.ascontiguousarray(distances).view(np.uint64)
    keys = _mix((bits + np.uint64(1 << _IGNORED_BITS - 1)) >> np.uint64(_IGNORED_BITS))
    points = _refine_points(keys, limit)
    if points is None:
        return None
    classes = _number(keys + _mix(points[:, None] + _mix(points)))
    rng = np.random.default_rng(0)
    while True:
        count = int(classes.max()) + 1
        left, right = rng.integers(2**_HASH_BITS, size=(2, count)).astype(float)
        walks = (left[classes] @ right[classes]).astype(np.uint64)
        refined = _number(_mix(walks + _mix(walks.T)) + classes.astype(np.uint64))
        if refined.max() + 1 == count:
            return classes
        if len(np.unique(np.diagonal(refined))) > limit:
            return None
        classes = refined


def _refine_points(keys: np.ndarray, limit: int) -> np.ndarray | None:
    """Colour each point by its distances to the colours, until nothing splits."""
    colours, count = np.ones(len(keys), np.uint64), 0
    while True:
        colours = _mix(colours + keys @ (colours | np.uint64(1)))
        count, before = len(np.unique(colours)), count
        if count > limit:
            return None
        if count == before:
            return colours


def _mix(values: np.ndarray) -> np.ndarray:
    """Scramble 64-bit words, so that sums of them do not collide."""
    values = (values + np.uint64(0x9E3779B97F4A7C15)) * np.uint64(0xBF58476D1CE4E5B9)
    values ^= values >> np.uint64(31)
    values *= np.uint64(0x94D049BB133111EB)
    values ^= values >> np.uint64(29)
    return values


def _number(keys: np.ndarray) -> Ints:
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
