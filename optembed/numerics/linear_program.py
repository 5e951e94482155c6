"""The master problems of column generation: minimize c'x subject to A x = b and x >= 0.

Small ones go to HiGHS, whose vertices make short certificates. These matrices are dense, though,
and from a few hundred rows on a sparse simplex method is a hundred times slower than Newton steps
on dense BLAS. Interior duals also swing less from one round of columns to the next.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from optembed.base.arrays import Floats
from optembed.base.budget import Budget

_SIMPLEX_ROWS = 150  # dense ones
_SIMPLEX_SECONDS = 5.0  # Ctrl-C is not seen inside HiGHS


class Solution(NamedTuple):
    """Nearly optimal and nearly feasible; the caller measures how nearly."""

    values: Floats
    duals: Floats


def solve_lp(
    matrix: Any, right_side: Floats, cost: Floats, *, dense_rows: int, gap: float, budget: Budget
) -> Solution | None:
    """Solve to a relative `gap` or better. None if the budget ran out first."""
    if dense_rows <= _SIMPLEX_ROWS and not budget.stop_reason:
        solution = _simplex(sp.csc_array(matrix), right_side, cost, budget)
        if solution is not None:
            return solution
    return _interior(sp.csc_array(matrix), right_side, cost, gap, budget)


def _simplex(matrix: Any, right_side: Floats, cost: Floats, budget: Budget) -> Solution | None:
    import highspy

    lp = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "presolve": "off",
        "primal_feasibility_tolerance": 1e-10,
        "dual_feasibility_tolerance": 1e-10,
        "small_matrix_value": 1e-12,
        "large_matrix_value": highspy.kHighsInf,
        "time_limit": min(budget.remaining, _SIMPLEX_SECONDS),
    }
    for name, value in options.items():
        lp.setOptionValue(name, value)
    none, columns = np.empty(0, np.int32), len(cost)
    lp.addRows(len(right_side), right_side, right_side, 0, none, none, np.empty(0))
    entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    lp.addCols(columns, cost, np.zeros(columns), np.full(columns, np.inf), matrix.nnz, *entries)
    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = lp.getSolution()
    return Solution(np.array(solution.col_value).clip(0), np.array(solution.row_dual))


def _interior(
    matrix: Any, right_side: Floats, cost: Floats, gap: float, budget: Budget
) -> Solution | None:
    """Mehrotra's predictor-corrector method."""
    rows, columns = matrix.shape
    # A column with one entry, such as a slack, adds only to the diagonal of the normal matrix.
    is_single = np.diff(matrix.indptr) == 1
    singles, dense = matrix[:, is_single].power(2), matrix[:, ~is_single].toarray(order="F")
    sizes = np.maximum(1, abs(matrix).max(axis=0).toarray().ravel())
    x, y, z = 1 / sizes, np.zeros(rows), sizes / rows
    best, least_error = None, np.inf
    for _ in range(100):
        if budget.stop_reason:
            return None
        primal, dual = right_side - matrix @ x, cost - matrix.T @ y - z
        error = max(x @ z / abs(cost @ x), np.abs(primal).max(), np.abs(dual / sizes).max())
        if error < least_error:
            best, least_error = Solution(x, y), error
        if error < gap or not error < 1e3 * least_error:
            break
        ratio = x / z
        normal = blas.dsyrk(1.0, dense * np.sqrt(ratio[~is_single]), lower=1)
        np.fill_diagonal(normal, (np.diagonal(normal) + singles @ ratio[is_single]) * (1 + 1e-13))
        factor, failure = lapack.dpotrf(normal, lower=1, overwrite_a=1, clean=0)
        if failure:
            break
        target = -x
        for is_corrector in (False, True):
            dy = lapack.dpotrs(factor, primal + matrix @ (ratio * dual - target), lower=1)[0]
            dz = dual - matrix.T @ dy
            dx = target - ratio * dz
            share = 0.99 if is_corrector else 1.0
            forward, back = (share / max(share, (-d / v).max()) for d, v in ((dx, x), (dz, z)))
            centring = ((x + forward * dx) @ (z + back * dz) / (x @ z)) ** 3
            target = (centring * (x @ z) / columns - dx * dz) / z - x
        x, y, z = x + forward * dx, y + back * dy, z + back * dz
    return best
