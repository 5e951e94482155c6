"""Basis pursuit as a linear program on HiGHS: x = u - v with u, v >= 0."""

from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from optembed.base.budget import Budget
from optembed.recovery.problem import Point, Problem

# HiGHS's tolerances are absolute and stop at 1e-10, so a larger b lets it see smaller entries of x.
_MAGNIFIED = 128.0
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "infinite_cost": np.inf,
}


def solve(problem: Problem, budget: Budget) -> Point | None:
    """The last point that HiGHS reached, whatever its status; None if it has none."""
    matrix, costs = sp.csc_array(problem.matrix), problem.weights
    if not problem.nonnegative:
        matrix, costs = sp.hstack([matrix, -matrix], format="csc"), np.tile(costs, 2)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, 0 * costs, np.full(len(costs), np.inf)
    lp.row_lower_ = lp.row_upper_ = _MAGNIFIED * problem.b
    stored = lp.a_matrix_
    stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data

    def stop_if_asked(event: Any) -> None:
        if budget.stop_reason:
            event.interrupt()

    highs = highspy.Highs()
    for name, value in {**_OPTIONS, "time_limit": budget.remaining}.items():
        highs.setOptionValue(name, value)
    highs.cbSimplexInterrupt.subscribe(stop_if_asked)
    highs.passModel(lp)
    highs.run()
    solution = highs.getSolution()
    if not (solution.value_valid and solution.dual_valid):
        return None
    x, n = np.array(solution.col_value) / _MAGNIFIED, len(problem.weights)
    return Point(x if problem.nonnegative else x[:n] - x[n:], np.array(solution.row_dual))
