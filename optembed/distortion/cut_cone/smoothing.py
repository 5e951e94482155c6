"""Good sums of cuts for inputs too large for the LP.

The log of the distortion is max - min of the log stretches. With soft maxima it is smooth in the
logs of the cuts' weights, and its gradient is a table of far and near weights. Local search finds
new cuts that this table favours, as in column generation.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from optembed.base.arrays import Floats, Mask
from optembed.distortion.cut_cone.bracket import CutBracket
from optembed.distortion.cut_cone.cuts import climb, distinct_cuts, gains

_SHARPNESS = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
_WORK = 4e11  # in all, counted as points * points * cuts for each evaluation
_MAX_STEPS = 60


class _Finished(Exception):
    """Leaves the optimizer at once."""


def smooth_cuts(bracket: CutBracket, sides: Mask, rng: np.random.Generator) -> Floats:
    """Lower the upper bound. Returns how much of the final far and near weight each point has."""
    distances, n = bracket.distances, bracket.n
    room = min(10 * n, n + 2_000)
    steps = int(np.clip(_WORK / (len(_SHARPNESS) * n * n * room), 2, _MAX_STEPS))
    spans = np.divide(1, distances, out=np.zeros((n, n)), where=distances > 0)
    sizes = sides.sum(axis=1)
    weights = sizes * (n - sizes) / gains(spans, sides) / len(sides)
    pressure = spans

    def objective(logs: Floats, sides: Mask, sharpness: float) -> tuple[float, Floats]:
        nonlocal pressure
        trial = np.exp(logs)
        stretches = bracket.stretches(sides, trial)
        bracket.offer_cuts(sides, trial, stretches)
        if bracket.finished:
            raise _Finished
        value, pressure = _soft_range(stretches, sharpness)
        return value, gains(pressure * spans / np.nan_to_num(stretches, nan=1), sides) * trial

    with suppress(_Finished):
        for sharpness in _SHARPNESS:
            start = np.log(weights)
            found = minimize(
                objective,
                start,
                (sides, sharpness),
                method="L-BFGS-B",
                jac=True,
                bounds=np.column_stack([start - 8, start + 8]),
                options={"maxfun": steps, "maxiter": steps, "gtol": 0},
            )
            weights = np.exp(found.x)
            table = -pressure * spans / np.nan_to_num(bracket.stretches(sides, weights), nan=1)
            sides, weights = _exchange(table, sides, weights, room, rng)
    return np.asarray(np.abs(pressure).sum(axis=1))


def _soft_range(stretches: Floats, sharpness: float) -> tuple[float, Floats]:
    """Soft max - min of the log stretches, and its gradient in them, with each pair twice."""
    logs = np.log(np.maximum(stretches, 1e-300))
    top, bottom = np.nanmax(logs), np.nanmin(logs)
    high = np.nan_to_num(np.exp(sharpness * (logs - top)))
    low = np.nan_to_num(np.exp(sharpness * (bottom - logs)))
    value = top - bottom + np.log(high.sum() * low.sum()) / sharpness
    return float(value), 2 * (high / high.sum() - low / low.sum())


def _exchange(
    table: Floats, sides: Mask, weights: Floats, room: int, rng: np.random.Generator
) -> tuple[Mask, Floats]:
    """Bring in cuts that gain, found from the heavy ones, in place of the least useful."""
    count = min(len(sides), room // 4, 500)
    shares = gains(np.abs(table), sides) * weights + 1e-300
    parents = rng.choice(len(sides), count, p=shares / shares.sum())
    found = climb(table, sides[parents], min(len(table), 60))
    found = found[gains(table, found) > 0]
    both = distinct_cuts(np.vstack([sides, found]))
    fresh = both[len(sides) :]
    starting = np.median(shares) / 10 / gains(np.abs(table), fresh)
    # The first n - 1 cuts are the tree's; they keep every pair apart.
    shares[: len(table) - 1] = np.inf
    kept = np.sort(np.argsort(-shares)[: max(len(table) - 1, room - len(fresh))])
    return np.vstack([sides[kept], fresh]), np.append(weights[kept], starting)
