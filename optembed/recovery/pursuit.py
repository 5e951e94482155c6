"""Basis pursuit: the x of least l1 norm that gives the measurements, with its proof."""

import math
import numbers
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from optembed.base.budget import Budget, ProgressCallback, check_tolerance
from optembed.base.errors import InputError
from optembed.base.numbers import exact
from optembed.base.text import plural
from optembed.recovery.inputs import (
    MAX_WRITTEN_ENTRIES,
    Numbers,
    checked_array,
    checked_matrix,
    checked_vector,
)
from optembed.recovery.outcomes import Outcomes
from optembed.recovery.proof import Statement, prove
from optembed.recovery.result import RecoveryResult
from optembed.recovery.solve import SOLVERS, solve


def basis_pursuit(
    matrix: Any,
    measurements: Any,
    *,
    noise: float = 0.0,
    nonnegative: bool = False,
    weights: Any = None,
    solver: str = "native",
    tol: float = 1e-6,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> RecoveryResult:
    """Find the x of least l1 norm with Ax = b, and prove it.

        minimize    sum of weights[j] * |x[j]|
        subject to  |Ax - b|_2 <= noise, and x >= 0 if `nonnegative`.

    Parameters
    ----------
    matrix : (m, n) array, sparse array, data frame or LinearOperator
        The real matrix A. Rows may be dependent, and columns zero or repeated.
    measurements : (m,) or (m, p) array
        The vector b, or p of them as columns, which are solved one by one.
    noise : float
        The largest l2 norm of the residual (not its square, and not a standard deviation).
    weights : (n,) array or None
        At least 0 each; 1 by default.
    solver : "native", "highs" or "scs"
        The last two are reference back ends. All are polished and checked in the same way.
    tol : float
        The status is "optimal" when upper - lower <= tol * upper.
    time_limit : float or None
        Seconds allowed for the search. The proof of what it found comes after.

    Returns
    -------
    RecoveryResult
        lower <= least norm <= upper, among the vectors that fit b as well as x does or within
        the noise. `lower` holds for Ax = b itself, and `unique` speaks of the right-hand side Ax.
        An operator of more than 2**22 entries gets `estimates` in place of bounds.

    Examples
    --------
    >>> basis_pursuit([[1, 0, 1], [0, 1, 1]], [2, 2]).x
    array([0., 0., 2.])
    """
    check_tolerance(tol)
    with Budget(time_limit, progress) as budget:
        with budget.stage("solve"):
            statement, is_single = _validated(matrix, measurements, noise, nonnegative, weights)
            _check_solver(solver, statement)
            scaled, answers = statement.scaling(), []
            for b in statement.measurements.floats:
                scaling = scaled.with_measurements(b, float(statement.noise))
                answer = solve(scaling.problem, solver, budget)
                answers.append((scaling, answer._replace(x=scaling.original_x(answer.x))))
        outcomes = Outcomes(tol, budget.stop_reason or "stalled", _reading(statement))
        totals: dict[str, Any] = {}
        if scaled.problem.is_operator:
            parts = [outcomes.estimated(*answer) for answer in answers]
        else:
            with budget.stage("proof"):
                certificate, verdict = prove(statement, answers, budget)
            found = zip(
                answers, certificate["solutions"], verdict.details["solutions"], strict=True
            )
            parts = [outcomes.proved(*answer, *checked) for answer, *checked in found]
            totals = {"certificate": certificate, "lower": verdict.lower, "upper": verdict.upper}
    result = parts[0] if is_single else outcomes.together(parts)
    return replace(
        result,
        **totals,
        status="interrupted" if budget.interrupted else result.status,
        seconds=budget.elapsed,
        stages=budget.stages,
        notices=statement.matrix.notices + result.notices,
    )


def _validated(
    matrix: Any, measurements: Any, noise: Any, nonnegative: bool, weights: Any
) -> tuple[Statement, bool]:
    """The problem, and whether b came as a single vector."""
    matrix = checked_matrix(matrix)
    b = checked_array(measurements, "the measurement vector")
    (m, n), shape = matrix.floats.shape, b.floats.shape
    if len(shape) > 2 or 0 in shape or (shape or (1,))[0] != m:
        swapped = shape[-1:] == (m,) or shape[:1] == (n,)
        raise InputError(
            f"the matrix has shape ({m}, {n}), but the measurements have shape {shape}. Give one "
            f"measurement for each of its {plural(m, 'row')}, and several right-hand sides as "
            f"columns.{' One of the two may be transposed.' * swapped}"
        )
    if not (isinstance(noise, numbers.Real) and 0 <= float(noise) < math.inf):
        raise InputError(f"the noise must be a number from 0 up, not {noise}. Omit it for Ax = b.")
    if weights is None:
        weights = Numbers(np.ones(n))
    else:
        weights = checked_vector(
            weights, "the weight vector", n, f"the matrix has shape ({m}, {n})"
        )
    if (weights.floats < 0).any():
        index = int(weights.floats.argmin())
        raise InputError(f"weight {index} is {weights.floats[index]:g}. Give weights from 0 up.")
    return Statement(matrix, b.as_rows(), weights, exact(noise), bool(nonnegative)), len(shape) < 2


def _check_solver(solver: str, statement: Statement) -> None:
    if solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}. Choose from {', '.join(SOLVERS)}.")
    if solver == "highs" and statement.noise:
        raise InputError(
            "HiGHS solves linear programs, and with noise this is a cone program. "
            "Use --solver scs, or the default."
        )
    is_operator = isinstance(statement.matrix.floats, LinearOperator)
    if is_operator and (solver != "native" or not statement.weights.floats.all()):
        raise InputError(
            f"an operator of more than {MAX_WRITTEN_ENTRIES:,} entries needs the default solver "
            "and weights above 0. Use those, or give it as a matrix."
        )


def _reading(statement: Statement) -> str:
    m, n = statement.matrix.floats.shape
    words = [f"{plural(m, 'measurement')} of {plural(n, 'unknown')}"]
    words += [f"residual at most {float(statement.noise):g}"] * bool(statement.noise)
    words += ["x nonnegative"] * statement.nonnegative
    words += ["weighted norm"] * bool((statement.weights.floats != 1).any())
    return ", ".join(words)
