"""The native solver: which method runs when."""

import numpy as np

from optembed.base.threads import one_blas_thread
from optembed.distortion.bracket import Bracket
from optembed.distortion.interior import CAUTIOUS, NIMBLE, interior_point
from optembed.distortion.model import PairModel
from optembed.distortion.starts import try_isometry
from optembed.distortion.symmetric import symmetric_model

SINGLE_THREAD_POINTS = 150


def solve_natively(bracket: Bracket, rng: np.random.Generator) -> None:
    problem, budget = bracket.problem, bracket.budget
    with one_blas_thread(problem.n < SINGLE_THREAD_POINTS):
        with budget.stage("start"):
            try_isometry(bracket)
        if bracket.finished:
            return
        with budget.stage("symmetry"):
            reduced = symmetric_model(problem, 700) if problem.n >= 40 else None
        with budget.stage("interior point"):
            if reduced is not None:
                interior_point(reduced, bracket, NIMBLE)
            for policy in (NIMBLE, CAUTIOUS):
                if not bracket.finished:
                    interior_point(PairModel(problem), bracket, policy)
