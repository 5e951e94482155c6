"""The least distortion in each norm for which it can be computed."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

import optembed
from optembed.base.budget import Budget, ProgressCallback
from optembed.base.numbers import round_down, round_up
from optembed.embeddings.result import Optimum
from optembed.spaces.metric import Metric

SOLVED_NORMS = ("l2", "l1", "linf")


def solve(
    metric: Metric,
    norm: str,
    budget: Budget,
    *,
    share: float,
    tol: float,
    seed: int,
    progress: ProgressCallback | None,
) -> tuple[Optimum, tuple[str, ...]]:
    """The optimum and its notices, in at most `share` of the time left.

    Call this outside `with budget:`, so that Ctrl-C reaches the solver, which passes it on.
    """
    if norm == "linf":
        return _linf_optimum(metric), metric.all_notices()
    # By their lazy names, so that only the solver in use is imported.
    solver = optembed.euclidean_distortion if norm == "l2" else optembed.l1_distortion
    seconds = share * budget.remaining if math.isfinite(budget.remaining) else None
    found = solver(metric, tol=tol, time_limit=seconds, seed=seed, progress=progress)
    budget.interrupted |= found.status == "interrupted"
    optimum = Optimum(
        found.lower, found.upper, found.status, found.points, found.certificate, found.seconds
    )
    return optimum, found.notices


def _linf_optimum(metric: Metric) -> Optimum:
    """1 for a true metric, by Fréchet. For a table, the greatest ratio of a distance to a detour.

    No map does better, by the triangle inequality along that detour, which is added up exactly.
    Fréchet's embedding of the shortest detours attains it.
    """
    table, n = metric.distances, metric.n
    if metric.kind != "distances" or n < 3:
        return Optimum(1.0, 1.0, "optimal", table[metric.representative])
    closure, before = floyd_warshall(csgraph_from_dense(table), return_predecessors=True)
    ratios = np.divide(table, closure, out=np.zeros((n, n)), where=closure > 0)
    start, end = divmod(int(ratios.argmax()), n)
    path = [end]
    while path[-1] != start:
        path.append(int(before[start, path[-1]]))
    entries = metric.instance()["distances"]

    def distance(*ends: int) -> Fraction:
        i, j = sorted(ends)
        return Fraction(entries[i * n - i * (i + 1) // 2 + j - i - 1])

    lower = max(Fraction(1), distance(start, end) / sum(distance(*step) for step in pairwise(path)))
    # A ratio has been through at most n + 2 roundings; small integers go through none to reach 1.
    is_exact = ratios.max() == 1 and all(type(x) is int and x < 2**52 for x in entries)
    upper = Fraction(ratios.max()) * (1 + Fraction(0 if is_exact else n + 2, 2**52))
    points = closure[metric.representative] * ratios.max()
    return Optimum(round_down(lower), round_up(upper), "optimal", points)
