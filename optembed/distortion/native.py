"""The native solver: which method runs when.

The interior-point method is the sure one, but its steps cost the cube of the active pairs. The
low-rank method scales, and is slow on the last digits of degenerate problems. Splitting suits
dense tables, where nearly every pair is active. Each hands over when its progress dries up.
"""

import numpy as np

from optembed.base.threads import one_blas_thread
from optembed.distortion.bracket import Bracket
from optembed.distortion.interior import CAUTIOUS, NIMBLE, interior_point
from optembed.distortion.low_rank.method import low_rank
from optembed.distortion.model import Model, PairModel
from optembed.distortion.splitting import split
from optembed.distortion.starts import try_isometry
from optembed.distortion.symmetric import symmetric_model

_MIN_SYMMETRY_POINTS = 40  # below, looking for symmetry takes as long as it saves
# Orders of the Gram matrix, after any reduction by symmetry.
_SMALL, _MEDIUM, _LARGE = 150, 400, 900
_SPLITTING_POINTS = range(100, 1_500)
_SPLITTING_SPREAD = 20
_LOOSE_TOLERANCE = 1e-3
_WARM_UP_ROUNDS = 8


def solve_natively(bracket: Bracket, rng: np.random.Generator) -> None:
    """Narrow `bracket` until it is finished or no method can."""
    problem, budget = bracket.problem, bracket.budget
    with one_blas_thread():
        with budget.stage("start"):
            try_isometry(bracket)
        reduced = None
        if problem.n >= _MIN_SYMMETRY_POINTS and not bracket.finished:
            with budget.stage("symmetry"):
                reduced = symmetric_model(problem, _LARGE, budget)
        order = problem.n - 1 if reduced is None else reduced.order
        can_split = problem.n < _SPLITTING_POINTS.stop and problem.spread <= _SPLITTING_SPREAD
        is_dense = problem.edges is None and problem.n in _SPLITTING_POINTS

        if can_split and is_dense and reduced is None:
            split(bracket, needed_gain=1.5, promising_gap=3e-3)
        if order > _LARGE:
            low_rank(bracket, rng, needed_gain=1.05)
        elif order > _MEDIUM or (order > _SMALL and bracket.tol >= _LOOSE_TOLERANCE):
            low_rank(bracket, rng, needed_gain=4)
        elif order > _SMALL:
            low_rank(bracket, rng, needed_gain=4, max_rounds=_WARM_UP_ROUNDS)

        if order <= _LARGE:
            _finish(bracket, reduced)
            if order > _SMALL:  # too many pairs may have been active
                low_rank(bracket, rng, needed_gain=1.2)
        if can_split:
            split(bracket, needed_gain=1.2)


def _finish(bracket: Bracket, reduced: Model | None) -> None:
    """Interior-point runs, each more careful than the last."""
    if reduced is not None and not bracket.finished:
        interior_point(reduced, bracket, NIMBLE)
    for policy in (NIMBLE, CAUTIOUS) if bracket.problem.n <= _LARGE + 1 else ():
        if bracket.finished or not interior_point(PairModel(bracket.problem), bracket, policy):
            return
