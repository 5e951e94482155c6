"""The first cuts, read off the metric. They embed trees, cycles, grids and cubes exactly."""

import numpy as np

from optembed.base.arrays import Floats, Mask
from optembed.distortion.cut_cone.bracket import CutBracket
from optembed.distortion.cut_cone.cuts import distinct_cuts, gains
from optembed.distortion.frame import Frame

_MAX_FITTED_CUTS = 3_000


def tree_cuts(frame: Frame) -> Mask:
    """The points below each edge of the spanning tree. Together they separate every pair."""
    return frame.paths.T > 0


def threshold_cuts(values: Floats, noise: float = 0.0) -> tuple[Mask, Floats]:
    """A line metric as a sum of cuts, without those of weight at most `noise`."""
    levels = np.unique(values)
    is_wide = np.diff(levels) > noise
    return values > levels[:-1][is_wide, None], np.diff(levels)[is_wide]


def offer_coordinates(bracket: CutBracket, points: Floats) -> None:
    """Points under l1 embed by their own coordinates."""
    sides, weights = zip(*map(threshold_cuts, points.T), strict=True)
    bracket.offer_cuts(np.vstack(sides), np.concatenate(weights))


def seed_cuts(bracket: CutBracket, frame: Frame, rng: np.random.Generator) -> Mask:
    """Offer the spanning tree, and a least-squares fit by the cuts between the ends of its edges.

    Returns all those cuts, for an optimizer to start from.
    """
    tree, distances = tree_cuts(frame), bracket.distances
    bracket.offer_cuts(tree, frame.lengths)
    if bracket.finished:
        return distinct_cuts(tree)
    found: dict[bytes, Mask] = {}
    room = min(6 * bracket.n, _MAX_FITTED_CUTS)
    for edge in rng.permutation(len(tree)):
        leaning = distances[frame.children[edge]] - distances[frame.parents[edge]]
        for side in distinct_cuts(threshold_cuts(leaning, 1e-10 * frame.lengths[edge])[0]):
            found[side.tobytes()] = side
        if len(found) > room:
            break
    sides = np.array(list(found.values()))[:room]
    if len(found) <= room:
        bracket.offer_cuts(sides, _least_squares(distances, sides))
    return distinct_cuts(np.vstack([tree, sides]))


def _least_squares(distances: Floats, sides: Mask) -> Floats:
    """Two cuts both separate a pair in one of two ways, which counts of points give at once."""
    inside, n = sides.astype(float), len(distances)
    both, sizes = inside @ inside.T, inside.sum(axis=1)
    only = sizes[:, None] - both
    shared = both * (n - both - only - only.T) + only * only.T
    weights = np.linalg.lstsq(shared, gains(distances, sides), rcond=None)[0]
    return np.where(weights > 1e-12 * weights.max(), weights, 0)
