"""One pass over all pairs, a block of rows at a time."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from optembed.base.arrays import Floats, Ints
from optembed.distortion.problem import INNER_PRODUCT_SPREAD, Problem, pair_codes

_BLOCK_ENTRIES = 2**19


class Scan(NamedTuple):
    """The extreme ratios, and the pairs that come close to a bound, as `pair_codes`."""

    least: float
    greatest: float
    squeezed: Ints
    stretched: Ints


def scan(problem: Problem, points: Floats, below: float, above: float, per_point: int) -> Scan:
    """Find each point's `per_point` worst ratios under `below`, and over `above`."""
    n, height = problem.n, max(1, _BLOCK_ENTRIES // problem.n)
    norms = np.einsum("ij,ij->i", points, points)
    least, greatest, squeezed, stretched = np.inf, 0.0, [], []
    for start in range(0, n, height):
        rows = np.arange(start, min(n, start + height))
        if problem.spread <= 10 * INNER_PRODUCT_SPREAD:
            ratios = (-2 * points[rows]) @ points.T
            ratios += norms
            ratios += norms[rows, None]
        else:
            ratios = cdist(points[rows], points, "sqeuclidean")
        squares = problem.distances[start : start + height] ** 2
        diagonal = rows - start, rows
        squares[diagonal] = 1
        ratios /= squares
        ratios[diagonal] = np.inf
        least = min(least, float(ratios.min()))
        squeezed.append(_lowest(ratios, below, per_point, start))
        ratios[diagonal] = -np.inf
        greatest = max(greatest, float(ratios.max()))
        if problem.edges is None:
            stretched.append(_lowest(-ratios, -above, per_point, start))
    if problem.edges is not None:
        stretched.append(pair_codes(problem.edges[:, 0], problem.edges[:, 1], n))
    return Scan(least, greatest, np.concatenate(squeezed), np.concatenate(stretched))


def _lowest(block: Floats, below: float, count: int, start: int) -> Ints:
    is_low = block < below
    crowded = np.flatnonzero(is_low.sum(axis=1) > count)
    if len(crowded):
        is_low[crowded] = False
        is_low[crowded[:, None], np.argpartition(block[crowded], count, axis=1)[:, :count]] = True
    rows, columns = np.nonzero(is_low)
    rows += start
    return pair_codes(rows, columns, block.shape[1])
