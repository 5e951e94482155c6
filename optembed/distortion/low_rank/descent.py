"""Minimizing the augmented Lagrangian over the points, by preconditioned L-BFGS."""

from collections import deque

import numpy as np
from scipy.linalg import blas, lapack

from optembed.base.arrays import Floats
from optembed.base.budget import Budget
from optembed.distortion.low_rank.lagrangian import Lagrangian
from optembed.distortion.low_rank.spectrum import laplacian
from optembed.distortion.problem import Problem, Weights

_MEMORY = 5
_SINGLE_PRECISION_SPREAD = 300


class Preconditioner:
    """The Hessian is about (Laplacian of the stiff pairs) x (covariance of their directions)."""

    def __init__(
        self, problem: Problem, stiffness: Weights, points: Floats, penalty: float
    ) -> None:
        total = stiffness.values.sum()
        form = laplacian(problem, stiffness.plus(problem.reference.times(1e-4 * total)))
        covariance = points.T @ (form @ points) / total
        self._across = np.linalg.inv(covariance + np.eye(len(covariance)) / penalty)

        self._scales = form.diagonal()[:, None] ** -0.5
        matrix = (form * self._scales * self._scales.T).toarray().T
        np.fill_diagonal(matrix, 1 + 1e-12)
        # Translations cost nothing; any positive stiffness will do for them.
        level = 1 / self._scales[:, 0] / np.linalg.norm(1 / self._scales)
        matrix = blas.dsyr(1.0, level, lower=1, a=matrix, overwrite_a=1)
        factor = lapack.dpotrf(matrix, lower=1, overwrite_a=1)[0]
        half = lapack.dpotri(factor, lower=1, overwrite_c=1)[0]
        half = half.astype(np.float32 if problem.spread <= _SINGLE_PRECISION_SPREAD else float)
        self._inverse = half + half.T
        np.fill_diagonal(self._inverse, np.diagonal(half))

    def apply(self, gradient: Floats) -> Floats:
        scaled = (gradient * self._scales).astype(self._inverse.dtype)
        return np.asarray(((self._inverse @ scaled) * self._scales) @ self._across)


def descend(
    lagrangian: Lagrangian, points: Floats, metric: Preconditioner, max_steps: int, budget: Budget
) -> None:
    """Move `points` until the gradient has shrunk tenfold."""
    gradient = lagrangian.gradient(points)
    natural = metric.apply(gradient)
    goal = 0.01 * np.vdot(gradient, natural)
    history: deque[tuple[Floats, Floats, Floats, float]] = deque(maxlen=_MEMORY)
    scale = 0.2
    for count in range(max_steps):
        if budget.stop_reason or (count > 10 and np.vdot(gradient, natural) <= goal):
            return
        direction = _quasi_newton(gradient, natural, history, scale)
        slope = float(np.vdot(gradient, direction))
        if not slope < 0:
            return
        direction *= lagrangian.line_search(points, direction, slope)
        points += direction
        change, natural_change = -gradient, -natural
        gradient = lagrangian.gradient(points)
        natural = metric.apply(gradient)
        change += gradient
        natural_change += natural
        curvature, size = float(np.vdot(direction, change)), float(np.vdot(change, natural_change))
        if curvature > 0 and size > 0:
            history.append((direction, change, natural_change, curvature))
            scale = curvature / size


def _quasi_newton(
    gradient: Floats,
    natural: Floats,
    history: deque[tuple[Floats, Floats, Floats, float]],
    scale: float,
) -> Floats:
    """The two-loop recursion. Preconditioned changes are stored, so it needs no new product."""
    rest, direction, shares = gradient.copy(), natural.copy(), []
    for move, change, natural_change, curvature in reversed(history):
        shares.append(np.vdot(move, rest) / curvature)
        rest -= shares[-1] * change
        direction -= shares[-1] * natural_change
    direction *= scale
    for (move, change, _, curvature), share in zip(history, reversed(shares), strict=True):
        direction += (share - np.vdot(change, direction) / curvature) * move
    return -direction
