"""A reference back end's answer, brought into the form that the checker takes."""

import math

import numpy as np

from optembed.base.arrays import Floats
from optembed.distortion import reference
from optembed.distortion.bracket import Bracket
from optembed.distortion.constraints import RankOne
from optembed.distortion.problem import Problem, Weights
from optembed.numerics.cone import least_eigenvalue, whitening


def solve_by_textbook(bracket: Bracket, solver: str) -> float | None:
    """Offer what the back end's answer really proves, and return the value that it claims."""
    problem, remaining = bracket.problem, bracket.budget.remaining
    answer = reference.solve_textbook(
        problem.distances * problem.unit,
        solver,
        time_limit=remaining if math.isfinite(remaining) else None,
    )
    if answer is None:
        return None
    values, vectors = np.linalg.eigh(answer.gram / problem.unit**2)
    if values.max() > 0:
        points = vectors[:, values > 0] * np.sqrt(values[values > 0])
        bracket.offer_embedding(problem.frame.steps(points))

    squares = problem.distances[problem.pairs] ** 2
    far, near = (Weights(*problem.pairs, w * squares).above(0) for w in (answer.far, answer.near))
    if len(far.values) and len(near.values):
        far, near = far.times(1 / far.values.sum()), near.times(1 / near.values.sum())
        far_form, near_form, extra = (_form(problem, w) for w in (far, near, problem.reference))
        for addition in 10.0 ** -np.arange(1, 11):
            white = whitening(near_form + addition * extra)
            excess = -least_eigenvalue(-white.mT @ far_form @ white)
            bracket.offer_inequality(
                far.times(1 / excess), near.plus(problem.reference.times(addition))
            )
    return answer.claimed


def _form(problem: Problem, weights: Weights) -> Floats:
    """The weighted sum of ratios, as a quadratic form in the steps."""
    form = np.zeros((1, problem.n - 1, problem.n - 1))
    for start in range(0, len(weights.values), 8 * problem.n):
        part = slice(start, start + 8 * problem.n)
        first, second, values = weights.first[part], weights.second[part], weights.values[part]
        rows = problem.frame.rows(first, second, problem.distances[first, second])
        form += RankOne(rows).combine(values)
    return form
