"""From an approximate dual vector y to an exact one, y*, that is proved to lie beside it.

Optimality needs equations, a_j'y* = t_j on some pinned columns M, which floats meet only to
rounding. Let L be any approximate left inverse of M, with every column of E = LM - I of l1 norm
at most 1/2. Then M has independent columns, and for the defect e = M'y - t the system
(I + E)'z = e has a solution with |z|_inf <= 2 |e|_inf. So y* = y - L'z meets the equations, and
differs from y by at most 2 |e|_inf times the column sums of |L|. Floats supply only L.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, qr, solve_triangular

from optembed.base.arrays import Ints
from optembed.certificates import fields
from optembed.certificates.recovery_arrays import (
    ExactArray,
    read_distinct,
    read_sparse_vector,
    read_vector,
)
from optembed.certificates.verdict import Rejected

MAX_PINNED_ENTRIES = 2**24  # rows times pinned columns, which are handled as a dense matrix


class Dual(NamedTuple):
    """There is a y* with |y* - y| <= drift and |A'y* - center| <= radius, entry by entry."""

    y: ExactArray
    drift: ExactArray
    center: ExactArray
    radius: ExactArray
    pinned: Ints  # these columns are independent


def read_dual(
    dual: Any, matrix: ExactArray, magnitudes: ExactArray, weights: ExactArray, place: str
) -> Dual:
    """Enclose the exact dual that a certificate describes. `magnitudes` is abs(matrix)."""
    m, n = matrix.shape
    y = read_vector(fields.member(dual, "y", place), m, f"{place}.y")
    pinned = read_distinct(dual.get("pinned", []), n, f"{place}.pinned")
    targets = read_vector(dual.get("signs", []), len(pinned), f"{place}.signs") * weights[pinned]
    center = y @ matrix
    drift, radius = y * 0, center * 0
    if len(pinned):
        if len(pinned) > m or m * len(pinned) > MAX_PINNED_ENTRIES:
            raise Rejected(f"{place} pins more columns than can be proved independent")
        drift = _drift(matrix[:, pinned].dense(), center[pinned] - targets, place)
        center = center.replaced(pinned, targets)
        radius = (drift @ magnitudes).replaced(pinned, 0)
    known = _combinations(dual.get("combinations", []), matrix, center, pinned, place)
    if known:
        columns = np.array(list(known))
        center = center.replaced(columns, ExactArray.of(list(known.values())))
        radius = radius.replaced(columns, 0)
    return Dual(y, drift, center, radius, pinned)


def _drift(columns: ExactArray, defect: ExactArray, place: str) -> ExactArray:
    """Prove the columns independent, and bound the change of y that removes the defect."""
    hint = _left_inverse(columns.rounded())
    if hint is not None:
        # The argument is applied to the columns times `scales`, which have like sizes.
        inverse, scales = hint
        error = (inverse @ columns) * scales - ExactArray(np.eye(len(defect.entries), dtype=object))
        if abs(error).sums(0).largest() <= Fraction(1, 2):
            ones = ExactArray(np.ones(len(defect.entries)))
            return _coarse((ones @ abs(inverse)) * (2 * (defect * scales).largest()))
    raise Rejected(f"the pinned columns of {place} are not proved independent")


def _left_inverse(columns: Any) -> tuple[ExactArray, ExactArray] | None:
    """Floats L and powers of two s, such that L @ (columns * s) is near the identity."""
    with np.errstate(all="ignore"):
        scales = np.ldexp(1.0, -np.frexp(abs(columns).max(axis=0))[1])
        balanced = columns * scales
        row_scales = np.ldexp(1.0, -np.frexp(abs(balanced).max(axis=1))[1])
        try:
            q, r = qr(balanced * row_scales[:, None], mode="economic")
            inverse = solve_triangular(r, q.T)
        except (LinAlgError, ValueError):
            return None
        # Entries that are mere rounding noise would only add limbs.
        grain = np.ldexp(1.0, np.frexp(abs(inverse).max())[1] - 58)
        inverse = np.rint(inverse / grain) * grain * row_scales
    return (ExactArray(inverse), ExactArray(scales)) if np.isfinite(inverse).all() else None


def _coarse(bounds: ExactArray) -> ExactArray:
    """Upper bounds with fewer digits: the least positive one keeps about ten bits."""
    least = min((entry for entry in bounds.entries if entry), default=1)
    shift = max(least.bit_length() - 10, 0)
    return ExactArray(-(-bounds.entries >> shift), bounds.unit * 2**shift)


def _combinations(
    combinations: Any, matrix: ExactArray, center: ExactArray, pinned: Ints, place: str
) -> Mapping[int, Fraction]:
    """The exact a_j'y* of columns that are given as combinations of pinned ones."""
    place, known = f"{place}.combinations", {}
    n = matrix.shape[1]
    columns, vectors = fields.columns(combinations, 2, place)
    for column, vector in zip(fields.indices(columns, n, place).tolist(), vectors, strict=True):
        support, values = read_sparse_vector(vector, n, place)
        is_combination = (matrix[:, support] @ values).equals(matrix[:, [column]].dense()[:, 0])
        if not (is_combination and np.isin(support, pinned).all()):
            raise Rejected(f"in {place}, column {column} is not that combination of pinned columns")
        known[column] = center[support].dot(values)
    return known
