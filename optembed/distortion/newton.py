"""One predictor-corrector step of the interior-point method (Mehrotra; Todd, Toh and Tutuncu).

    primal:  minimize t  with  r_p(G) - s_p = 1 (far),  r_p(G) + s_p = t (near),  G >= 0,  s >= 0
    dual:    S = sum_near y_p A_p - sum_far y_p A_p >= 0,  sum_near y_p = 1,  y >= 0

The central path has G S = mu I and s_p y_p = weight * mu. A weight below 1 keeps a constraint with
ample slack from bending the path, so that it can join and leave the working set unnoticed.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from optembed.base.arrays import Floats
from optembed.base.threads import all_blas_threads
from optembed.distortion.constraints import Constraints, inner_products
from optembed.distortion.working_set import WorkingSet
from optembed.numerics.cone import Cone, diagonal_matrices

_TO_BOUNDARY = 0.85
_LEAST_CENTRING = 0.05
# Far from the optimum, a large system is factored in single precision; later steps mend the error.
_LARGE_SYSTEM, _ROUGH_GAP = 1_000, 3e-3
_ATTEMPTS = ((np.float32, 1e-6), (float, 1e-14), (float, 1e-12), (float, 1e-10))  # with damping


@dataclass
class Iterate:
    """A point inside the cones. It need not satisfy the equations."""

    cones: list[Cone]
    pairs: WorkingSet
    top: float  # t
    weight: float

    @property
    def complementarity(self) -> float:
        """<G, S> + s'y: the duality gap, once the equations hold."""
        squares = sum(np.vdot(cone.diagonal, cone.diagonal) for cone in self.cones)
        return float(squares + self.pairs.slack @ self.pairs.multiplier)

    @property
    def mu(self) -> float:
        order = sum(cone.diagonal.size for cone in self.cones)
        return self.complementarity / (order + self.weight * len(self.pairs))


class _Direction(NamedTuple):
    gram: list[Floats]
    dual: list[Floats]
    slack: Floats
    multiplier: Floats
    top: float


def newton_step(point: Iterate, constraints: list[Constraints], *, hold: bool) -> Iterate:
    """The next iterate. Raises LinAlgError when floating point has run out.

    With `hold`, mu and the dual residual stay as they are, and the step only mends violations.
    """
    system = _System(point, constraints)
    slack, multiplier = point.pairs.slack, point.pairs.multiplier

    affine = system.solve([-here for here in system.here], -slack, 1.0)
    primal, dual = system.step_lengths(affine, 1.0)
    reached = (slack + primal * affine.slack) @ (multiplier + dual * affine.multiplier) + sum(
        np.vdot(here + primal * gram_change, here + dual * dual_change)
        for here, gram_change, dual_change in zip(system.here, *affine[:2], strict=True)
    )
    shorter = min(primal, dual)
    centring = max(float(reached) / point.complementarity, 0.0) ** max(1, 3 * shorter**2)
    centring = 1.0 if hold else min(1.0, max(_LEAST_CENTRING, centring))
    trust = 1.0 if shorter > 0.1 else shorter  # in the second-order term

    goal = centring * point.mu
    targets = [
        cone.target(goal, trust * gram_change, dual_change)
        for cone, gram_change, dual_change in zip(point.cones, *affine[:2], strict=True)
    ]
    slack_target = (point.weight * goal - trust * affine.slack * affine.multiplier) / multiplier
    # Removing all of the dual residual at once would push the points that the optimum leaves
    # free across constraints outside the working set.
    step = system.solve(targets, slack_target - slack, 0.0 if hold else 1 - centring / 2)
    primal, dual = system.step_lengths(step, _TO_BOUNDARY)

    cones = [
        cone.moved(primal * gram_change, dual * dual_change)
        for cone, gram_change, dual_change in zip(point.cones, *step[:2], strict=True)
    ]
    pairs = replace(
        point.pairs,
        slack=slack + primal * step.slack,
        multiplier=multiplier + dual * step.multiplier,
        age=point.pairs.age + 1,
    )
    return Iterate(cones, pairs, point.top + primal * step.top, point.weight)


class _System:
    """The Newton equations at one iterate, reduced to the multipliers and factored."""

    def __init__(self, point: Iterate, constraints: list[Constraints]) -> None:
        self.cones, self.pairs = point.cones, point.pairs
        pairs = point.pairs
        self.parts = [c.in_basis(k.basis) for c, k in zip(constraints, self.cones, strict=True)]
        self.here = [diagonal_matrices(cone.diagonal) for cone in self.cones]
        self.sign, self.near = np.where(pairs.is_far, 1.0, -1.0), np.where(pairs.is_far, 0.0, 1.0)
        self.softness = pairs.slack / pairs.multiplier

        ratios = sum(
            p.apply_diagonal(c.diagonal) for p, c in zip(self.parts, self.cones, strict=True)
        )
        self.primal_residual = pairs.slack - np.where(pairs.is_far, ratios - 1, point.top - ratios)
        self.dual_residuals = [
            -part.combine(self.sign * pairs.multiplier) - here
            for part, here in zip(self.parts, self.here, strict=True)
        ]
        self.sum_residual = 1 - self.near @ pairs.multiplier
        is_large = len(pairs) > _LARGE_SYSTEM
        with all_blas_threads(is_large):
            self.factor = self._factor(is_large and point.complementarity > _ROUGH_GAP * point.top)
        self.response_to_top = self._divide(self.near)

    def _factor(self, is_rough: bool) -> Floats:
        for precision, damping in _ATTEMPTS[0 if is_rough else 1 :]:
            schur = inner_products(self.parts, precision)
            np.fill_diagonal(schur, np.diagonal(schur) * (1 + damping) + self.softness)
            cholesky = lapack.get_lapack_funcs("potrf", dtype=precision)
            factor, failure = cholesky(schur, lower=1, overwrite_a=1, clean=0)
            if not failure:
                return np.asarray(factor)
            del schur, factor
        raise np.linalg.LinAlgError("the Schur complement is singular")

    def _divide(self, right_side: Floats) -> Floats:
        substitute = blas.get_blas_funcs("trsv", dtype=self.factor.dtype)
        half = substitute(self.factor, right_side, lower=1)
        return np.asarray(substitute(self.factor, half, lower=1, trans=1), dtype=float)

    def solve(self, targets: list[Floats], slack_target: Floats, share: float) -> _Direction:
        """The direction with dG + dS = targets that removes `share` of the dual residuals."""
        right_side = self.sign * (self.primal_residual + slack_target)
        for part, target, residual in zip(self.parts, targets, self.dual_residuals, strict=True):
            right_side -= part.apply(target - share * residual)
        signed = self._divide(right_side)
        top = -(self.sum_residual + self.near @ signed) / (self.near @ self.response_to_top)
        if not np.isfinite(top):
            raise np.linalg.LinAlgError("the Newton direction is not finite")
        signed += top * self.response_to_top
        dual = [
            share * residual - part.combine(signed)
            for part, residual in zip(self.parts, self.dual_residuals, strict=True)
        ]
        gram = [target - change for target, change in zip(targets, dual, strict=True)]
        multiplier = self.sign * signed
        return _Direction(
            gram, dual, slack_target - self.softness * multiplier, multiplier, float(top)
        )

    def step_lengths(self, direction: _Direction, share: float) -> tuple[float, float]:
        """Primal and dual steps that go `share` of the way to the boundary, and at most 1."""

        def length(changes: list[Floats], change: Floats, values: Floats) -> float:
            rates = (k.shrink_rate(c) for k, c in zip(self.cones, changes, strict=True))
            return float(share / max(share, -(change / values).min(), *rates))

        return (
            length(direction.gram, direction.slack, self.pairs.slack),
            length(direction.dual, direction.multiplier, self.pairs.multiplier),
        )
