"""The number of coordinates grows and shrinks with need."""

import math

import numpy as np

from optembed.base.arrays import Floats
from optembed.distortion.low_rank.inequality import Diagnosis
from optembed.distortion.low_rank.spectrum import laplacian
from optembed.distortion.problem import Problem, Weights

_MAX_GROWTH = 16  # in one round
_WORTHY = 0.05  # of the greatest excess


def change_rank(
    problem: Problem, points: Floats, far: Weights, diagnosis: Diagnosis, gap: float, top: float
) -> Floats:
    """Drop the dimensions that have died out, and add those in which the inequality fails."""
    reference = laplacian(problem, problem.reference)
    points = points - points.mean(axis=0)
    energies, axes = np.linalg.eigh(points.T @ (reference @ points))
    is_alive = energies > 1e-3 * min(gap, 1e-2) * min(energies[-1], max(10 * (top - 1), gap))
    points = points @ axes[:, is_alive]

    values, vectors = diagnosis.excess
    outside = vectors - points @ ((reference @ points).T @ vectors / energies[is_alive, None])
    gains, mixtures = np.linalg.eigh(outside.T @ (diagnosis.deficit @ outside))
    worthy = int((gains > _WORTHY * max(values[0] - 1, gap / 10)).sum())
    count = max(0, min(worthy, _MAX_GROWTH, problem.n - 1 - points.shape[1]))
    fresh = outside @ mixtures[:, ::-1][:, :count]
    # A new coordinate starts out changing no ratio by more than a part of the gap.
    first, second, _ = far.plus(problem.reference)
    stretches = np.abs(fresh[first] - fresh[second]) / problem.distances[first, second, None]
    fresh *= math.sqrt(0.3 * min(gap, 0.1)) / stretches.max(axis=0)
    return np.ascontiguousarray(np.hstack([points, fresh]))
