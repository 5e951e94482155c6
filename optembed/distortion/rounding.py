"""From floating-point findings to the integers of a certificate."""

import math
from typing import Any

import numpy as np

from optembed.base.arrays import Floats
from optembed.distortion.bracket import Bracket
from optembed.distortion.problem import Problem, Weights, pair_codes

_MAX_TRIM_WORK = 1e10  # n * n * dimension


def trim_dimensions(bracket: Bracket) -> Floats:
    """The embedding on its principal axes, without the dimensions that the tolerance can spare."""
    problem, steps = bracket.problem, bracket.steps
    energies, axes = np.linalg.eigh(steps.T @ steps)
    allowed = max(bracket.upper, bracket.lower / (1 - bracket.goal)) ** 2
    tried = len(energies)
    for level in (1e-2, 1e-4, 1e-5, 1e-6, 1e-8) if problem.n**2 * tried < _MAX_TRIM_WORK else ():
        rank = int((energies > level * min(problem.n, energies[-1]) / bracket.upper**2).sum())
        if rank not in (tried, len(energies)):
            tried, fewer = rank, steps @ axes[:, -rank:]
            ratios = problem.ratios(fewer)
            if ratios.max() <= allowed * ratios.min():
                steps = fewer / math.sqrt(ratios.min())
                break
    points = problem.frame.points(steps)
    points -= points.mean(axis=0)
    return np.asarray(steps @ np.linalg.eigh(points.T @ points)[1][:, ::-1])


def round_points(problem: Problem, steps: Floats, error: float) -> tuple[list[list[int]], Floats]:
    """Integer points whose distances are off by about `error` at most, and their float form.

    The float form is centred and in the input's units.
    """
    frame = problem.frame
    grid = 2.0 ** math.floor(math.log2(error / problem.spread / math.sqrt(steps.size)))
    offsets = np.rint(steps * (frame.lengths / grid)[:, None])
    is_small = np.abs(offsets).sum(axis=0).max() < 2**62
    integers = frame.positions(
        offsets.astype(np.int64) if is_small else np.vectorize(int, [object])(offsets)
    )
    points = integers.astype(float) * (grid * problem.unit * (1 + error))
    return integers.tolist(), points - points.mean(axis=0)


def round_inequality(
    far: Weights,
    near: Weights,
    reference: Weights,
    distances: Floats,
    power: int,
    margin: float,
    max_total: float = math.inf,
) -> dict[str, Any]:
    """Integer weights on distances to the `power`, valid by a relative `margin`.

    Far weights are rounded down and near weights up, which keeps an inequality valid.
    """
    total = near.values.sum()
    far = _merged(far.times(1 / total / (1 + margin)), len(distances))
    near = _merged(near.times(1 / total).plus(reference.times(margin)), len(distances))
    far_sizes, near_sizes = (distances[side.first, side.second] ** power for side in (far, near))
    far_values, near_values = far.values / far_sizes, near.values / near_sizes
    scale = (far_sizes.sum() + near_sizes.sum()) / margin
    scale = min(scale, max_total / (far_values.sum() + near_values.sum()))
    return {
        "far": _rows(far, np.floor(scale * far_values)),
        "near": _rows(near, np.ceil(scale * near_values)),
    }


def _merged(weights: Weights, n: int) -> Weights:
    first, second, values = weights
    codes = pair_codes(first, second, n)
    distinct, position = np.unique(codes, return_inverse=True)
    return Weights(distinct // n, distinct % n, np.bincount(position, values).astype(float))


def _rows(pairs: Weights, values: Floats) -> list[list[int]]:
    rows = zip(pairs.first.tolist(), pairs.second.tolist(), values.tolist(), strict=True)
    return [[i, j, int(value)] for i, j, value in rows if value > 0]
