"""The best embedding and the best inequality so far. Their values are estimates until checked."""

import math

import numpy as np

from optembed.base.arrays import Floats
from optembed.base.budget import Budget
from optembed.base.estimates import Estimates
from optembed.distortion.problem import COORDINATE_SPREAD, NO_WEIGHTS, Problem, Weights
from optembed.distortion.scan import scan

_SCAN_POINTS = 1_000  # past this, ratios are measured in blocks and not stored


class Bracket(Estimates):
    """What the methods have found for one problem, and when they should stop.

    `steps` is an embedding with least ratio 1. The inequality says that for all points the
    `far`-weighted sum of ratios is at most the `near`-weighted sum.
    """

    def __init__(self, problem: Problem, tol: float, budget: Budget) -> None:
        super().__init__(1.0, tol, budget)
        self.problem = problem
        self.steps: Floats = np.empty((problem.n - 1, 0))
        self.far = self.near = NO_WEIGHTS

    def offer_embedding(self, steps: Floats, extremes: tuple[float, float] | None = None) -> None:
        """Keep it if it is the best. `extremes` are its least and greatest ratios, if known."""
        least, greatest = extremes or self._extremes(steps)
        if least > 0 and math.sqrt(greatest / least) < self.upper:
            self.steps, self.upper = steps / math.sqrt(least), math.sqrt(greatest / least)
            self.report()

    def _extremes(self, steps: Floats) -> tuple[float, float]:
        problem = self.problem
        if problem.n > _SCAN_POINTS and problem.spread < COORDINATE_SPREAD:
            return scan(problem, problem.frame.points(steps), -np.inf, np.inf, 1)[:2]
        ratios = problem.ratios(steps)
        return ratios.min(), ratios.max()

    def offer_inequality(self, far: Weights, near: Weights) -> None:
        """Keep it if it is the best. The caller has made it valid, up to floating point."""
        lower = math.sqrt(far.values.sum() / near.values.sum())
        if lower > self.lower:
            self.far, self.near, self.lower = far, near, lower
            self.report()

    def report(self, lower: float = 1.0, upper: float = math.inf) -> None:
        """Show progress, counting bounds that a method has found but not offered yet."""
        self.budget.report(max(lower, self.lower), min(upper, self.upper))
