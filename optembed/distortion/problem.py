"""One least-distortion problem, in the terms that all its methods share.

The *ratio* of a pair is |x_i - x_j|**2 / d_ij**2. The squared distortion of an embedding is its
largest ratio over its smallest.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from optembed.base.arrays import Floats, Ints
from optembed.distortion.frame import Frame
from optembed.spaces.metric import Metric
from optembed.spaces.sources import GraphSource

# A ratio from inner products is off by about 1e-16 spread**2, and one from coordinates by
# 1e-16 spread, where the spread is the diameter over the pair's distance.
INNER_PRODUCT_SPREAD = 1e3
COORDINATE_SPREAD = 1e6
THREADED_POINTS = 2_000  # from here on, n by n products gain from several cores
_NEIGHBOURS = 4


class Weights(NamedTuple):
    """Nonnegative weights on the ratios of some pairs."""

    first: Ints
    second: Ints
    values: Floats

    def times(self, factor: float) -> "Weights":
        return self._replace(values=self.values * factor)

    def plus(self, other: "Weights") -> "Weights":
        """Both lists in one; a pair may then appear twice."""
        return Weights(*(np.concatenate(both) for both in zip(self, other, strict=True)))

    def above(self, floor: float) -> "Weights":
        kept = self.values > floor
        return Weights(self.first[kept], self.second[kept], self.values[kept])


NO_WEIGHTS = Weights(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))


def pair_codes(first: Ints, second: Ints, n: int) -> Ints:
    """One number for each unordered pair: i * n + j, with i < j."""
    return np.asarray(np.minimum(first, second) * n + np.maximum(first, second))


class Problem:
    """A metric of two or more points, scaled by a power of two to a diameter near 1."""

    def __init__(self, metric: Metric) -> None:
        self.n = metric.n
        self.unit = 2.0 ** np.frexp(metric.distances.max())[1]
        self.distances = metric.distances / self.unit
        self.frame = Frame(self.distances)
        self.spread = 1 / float(self.frame.lengths.min())
        # In a graph, no pair is stretched more than the worst edge.
        self.edges = metric.source.edges if isinstance(metric.source, GraphSource) else None

    @cached_property
    def reference(self) -> Weights:
        """Equal weights, of sum 1, on short pairs that connect all points.

        A little of this, added to the near side, turns almost valid inequalities into valid ones.
        """
        if self.edges is not None:
            first, second = self.edges.T
        else:
            count = min(_NEIGHBOURS + 1, self.n)
            nearest = np.argpartition(self.distances, count - 1, axis=1)[:, :count]
            first = np.concatenate([self.frame.children, np.repeat(np.arange(self.n), count)])
            second = np.concatenate([self.frame.parents, nearest.ravel()])
            codes = pair_codes(first, second, self.n)
            first, second = np.divmod(np.unique(codes[first != second]), self.n)
        return Weights(first, second, np.full(len(first), 1 / len(first)))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """All pairs i < j, in condensed order."""
        first, second = np.triu_indices(self.n, 1)
        return first, second

    @cached_property
    def _squares(self) -> Floats:
        return np.asarray(squareform(self.distances, checks=False) ** 2)

    @cached_property
    def _tiny_pairs(self) -> Ints:
        return np.flatnonzero(self._squares < COORDINATE_SPREAD**-2)

    def ratios(self, steps: Floats) -> Floats:
        """The ratio of every pair, in condensed order, to some ten digits."""
        points = self.frame.paths @ steps if self.n < 200 else self.frame.points(steps)
        if self.spread <= INNER_PRODUCT_SPREAD:
            return squared_distances(points) / self._squares
        ratios = np.asarray(pdist(points, "sqeuclidean") / self._squares)
        for start in range(0, len(self._tiny_pairs), 4 * self.n):
            chosen = self._tiny_pairs[start : start + 4 * self.n]
            first, second = self.pairs[0][chosen], self.pairs[1][chosen]
            vectors = self.frame.rows(first, second, self.distances[first, second]) @ steps
            ratios[chosen] = np.einsum("ij,ij->i", vectors, vectors)
        return ratios


def squared_distances(points: Floats) -> Floats:
    """Condensed squared distances, through BLAS."""
    table = points @ points.T
    half = np.diagonal(table) / 2
    table -= half
    table -= half[:, None]
    return np.asarray(squareform(table, checks=False) * -2)
