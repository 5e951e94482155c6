"""Least Euclidean distortion: search in floating point, then prove."""

from typing import Any

import numpy as np

from optembed.base.arrays import Floats
from optembed.base.budget import Budget, ProgressCallback, check_seed, check_tolerance
from optembed.base.errors import InputError
from optembed.base.limits import MAX_SOLVER_POINTS, require_at_most
from optembed.base.threads import one_blas_thread
from optembed.certificates import Rejected, Verdict, seal
from optembed.distortion.bracket import Bracket
from optembed.distortion.native import solve_natively
from optembed.distortion.problem import Problem
from optembed.distortion.reference import SOLVERS
from optembed.distortion.result import DistortionResult
from optembed.distortion.rounding import round_inequality, round_points, trim_dimensions
from optembed.distortion.starts import tree_walk
from optembed.distortion.textbook import solve_by_textbook
from optembed.formats import load
from optembed.spaces.metric import Metric

_MAX_SPREAD = 1e100  # squares of larger quotients of distances overflow


def euclidean_distortion(
    metric: Any,
    *,
    tol: float = 1e-6,
    time_limit: float | None = None,
    solver: str = "native",
    seed: int = 0,
    length: str | None = None,
    progress: ProgressCallback | None = None,
) -> DistortionResult:
    """Bracket the least distortion c of a metric in Euclidean space.

    For distances d, c**2 is the least t for which points x exist with

        d_ij**2 <= |x_i - x_j|**2 <= t d_ij**2    for all i < j,

    a semidefinite program in their Gram matrix. Any points prove an upper bound. A lower bound
    is proved by weights on far and near pairs whose Poincaré inequality holds for all points.

    Parameters
    ----------
    metric : a Metric, or anything that `load` takes.
    tol : stop once upper - lower <= tol * upper.
    time_limit : seconds for the search, or None. The exact check comes on top.
    solver : "native", or a cvxpy back end for the textbook model: "scs", "clarabel" or "sdpa".
    seed : for the random start on large inputs.
    length : the edge attribute that holds lengths, for a NetworkX graph.
    progress : called now and then with estimates of both bounds.

    Returns
    -------
    DistortionResult
        Its bounds have passed the exact checker. Stopping early, by the time limit or Ctrl-C,
        raises nothing: the bracket is wider, and `status` says why.

    Examples
    --------
    >>> round(euclidean_distortion("cycle:4").upper ** 2, 5)
    2.0
    """
    check_tolerance(tol)
    check_seed(seed)
    if solver != "native" and solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}. Choose native, {', '.join(SOLVERS)}.")
    space = solvable_metric(metric, length)
    claimed = None
    with Budget(time_limit, progress) as budget:
        if space.n <= 2:
            notices, stop_reason = space.notices, None
            points, (certificate, verdict) = _prove_line(space)
        else:
            rng = np.random.default_rng(seed)
            with budget.stage("start"):
                notices = space.all_notices()
                bracket = Bracket(Problem(space), tol, budget)
                bracket.offer_embedding(tree_walk(bracket.problem, rng))
            if solver == "native":
                solve_natively(bracket, rng)
            else:
                with budget.stage(solver):
                    claimed = solve_by_textbook(bracket, solver)
            stop_reason = bracket.stop_reason
            with budget.stage("check"), one_blas_thread(space.n < 150):
                points, (certificate, verdict) = _prove(space, bracket)
    assert verdict.lower is not None and verdict.upper is not None
    return DistortionResult(
        metric=space,
        norm="l2",
        lower=verdict.lower,
        upper=verdict.upper,
        status=final_status(verdict.lower, verdict.upper, tol, budget, stop_reason),
        points=points[space.representative],
        solver=solver,
        seconds=budget.elapsed,
        certificate=certificate,
        notices=notices,
        stages=budget.stages,
        claimed=claimed,
    )


def solvable_metric(source: Any, length: str | None) -> Metric:
    """Load the input, and refuse what the solvers cannot hold."""
    metric = load(source, length=length)
    remedy = "Solve a sample of them, whose distortion is a lower bound, or use `embed`."
    require_at_most(metric.n, MAX_SOLVER_POINTS, "points", remedy)
    distances = metric.distances
    too_close = distances <= distances.max() / _MAX_SPREAD
    np.fill_diagonal(too_close, False)
    if too_close.any():
        first, second = (metric.labels[k] for k in divmod(int(too_close.argmax()), metric.n))
        raise InputError(
            f"d({first}, {second}) is over {_MAX_SPREAD:.0e} times less than the diameter, "
            "which floating point cannot follow. Merge the two points."
        )
    return metric


def final_status(
    lower: float, upper: float, tol: float, budget: Budget, stop_reason: str | None
) -> str:
    """The status of proved bounds, given why the search ended."""
    if budget.interrupted:
        return "interrupted"
    return "optimal" if upper - lower <= tol * upper else stop_reason or "stalled"


def _seal(metric_instance: dict[str, Any], **proof: Any) -> tuple[dict[str, Any], Verdict]:
    return seal({"problem": "l2-distortion", "instance": metric_instance, **proof})


def _prove_line(metric: Metric) -> tuple[Floats, tuple[dict[str, Any], Verdict]]:
    """One or two points lie on a line."""
    integers = [[index] for index in range(metric.n)]
    return metric.distances[:, :1], _seal(metric.instance(), far=[], near=[], points=integers)


def _prove(metric: Metric, bracket: Bracket) -> tuple[Floats, tuple[dict[str, Any], Verdict]]:
    error = max(1e-14, min(bracket.tol, 1e-3) / 100)
    integers, points = round_points(bracket.problem, trim_dimensions(bracket), error / 10)
    instance = metric.instance()
    # Floating point may have misjudged the inequality by a hair; a wider margin mends that.
    while error < 1:
        try:
            return points, _seal(instance, **round_inequality(bracket, error), points=integers)
        except Rejected:
            error *= 10
    return points, _seal(instance, far=[], near=[], points=integers)
