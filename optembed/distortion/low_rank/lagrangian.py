"""The augmented Lagrangian of the working pairs.

With multipliers y and penalties s, it is the least over t of

    t + sum_far [y + s (1 - ratio)]_+**2 / 2s + sum_near [y + s (ratio - t)]_+**2 / 2s.
"""

from dataclasses import dataclass

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.distortion.low_rank import kernels
from optembed.distortion.problem import Problem, Weights


@dataclass
class Lagrangian:
    """The working pairs, far ones first. `responses` are the next multipliers."""

    problem: Problem
    first: Ints
    second: Ints
    far_count: int
    multipliers: Floats
    penalties: Floats
    top: float

    def __post_init__(self) -> None:
        self._scales = self.problem.distances[self.first, self.second] ** -2.0
        self._signed = np.where(np.arange(len(self.first)) < self.far_count, -2, 2) * self._scales
        self._terms = np.zeros((3, len(self.first)))
        self.responses = np.zeros(len(self.first))

    def _respond(self, step: float) -> tuple[float, float]:
        self.top, slope, curvature = kernels.respond.compiled(
            self._terms,
            step,
            self.multipliers,
            self.penalties,
            self.far_count,
            self.top,
            self.responses,
        )
        return slope, curvature

    def _aim(self, points: Floats, direction: Floats) -> None:
        kernels.ratios_along.compiled(
            points, direction, self.first, self.second, self._scales, self._terms
        )

    def move_to(self, points: Floats) -> None:
        """Bring the ratios, `responses` and `top` up to date."""
        self._aim(points, points)
        self._respond(0.0)

    def ratios(self) -> Floats:
        return np.array(self._terms[0])

    def extremes(self) -> tuple[float, float]:
        """The least far ratio and the greatest near ratio."""
        far, near = np.split(self._terms[0], [self.far_count])
        return max(1e-30, float(far.min(initial=np.inf))), float(near.max())

    def value(self) -> float:
        """The plain Lagrangian, which estimates the optimal t far better than either bound."""
        weighted = self.responses * self._terms[0]
        far, near = slice(self.far_count), slice(self.far_count, None)
        return max(1.0, float((self.responses - weighted)[far].sum() + weighted[near].sum()))

    def next_multipliers(self) -> tuple[Weights, Weights]:
        columns = (np.split(c, [self.far_count]) for c in (self.first, self.second, self.responses))
        far, near = (Weights(*side).above(0) for side in zip(*columns, strict=True))
        return far, near

    def gradient(self, points: Floats) -> Floats:
        stiffness = self.responses * self._signed
        return np.asarray(
            kernels.spring_forces.compiled(points, self.first, self.second, stiffness)
        )

    def line_search(self, points: Floats, direction: Floats, first_slope: float) -> float:
        """A nearly exact step. Ratios are quadratic in it, so a trial needs no coordinates."""
        self._aim(points, direction)
        low, high, step = 0.0, np.inf, 1.0
        for _ in range(30):
            tried = step
            slope, curvature = self._respond(step)
            if abs(slope) < -0.05 * first_slope:
                break
            low, high = (step, high) if slope < 0 else (low, step)
            newton = step - slope / curvature if curvature > 0 else np.inf
            is_safe = low < newton < min(high, 4 * step)
            step = newton if is_safe else min(4 * step, (low + high) / 2)
        return tried

    def stiffness(self) -> Weights:
        """The penalties of the pairs that push, and a little of those of all near pairs."""
        shares = 1.0 * (self.responses > 0)
        shares[self.far_count :] += 0.02
        return Weights(self.first, self.second, shares * self.penalties)
