"""Coordinates of the form d(x, A). By the triangle inequality, none of them stretches a pair."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from optembed.base.arrays import Floats, Mask
from optembed.embeddings.linear import require_room
from optembed.spaces.measure import BLOCK_ENTRIES, metric_blocks
from optembed.spaces.metric import Metric
from optembed.spaces.sources import GraphSource, PointSource

_TREE_DIMENSION, _TREE_POINTS = 6, 2_000  # where a k-d tree beats reading all rows


def random_subsets(n: int, densities: Floats, rng: Generator) -> Mask:
    """One row a set, holding each point with that set's probability, or else one random point."""
    require_room(n, len(densities))
    subsets = np.array([rng.random(n) < density for density in densities])
    empty = np.flatnonzero(~subsets.any(axis=1))
    subsets[empty, rng.integers(n, size=len(empty))] = True
    return subsets


def distances_to_subsets(metric: Metric, subsets: Mask) -> Floats:
    """d(x, A), with a row for each point x and a column for each set A. No table is formed."""
    source, n = metric.source, metric.n
    columns = np.full((len(subsets), n), np.inf)
    if isinstance(source, GraphSource):
        for column, subset in zip(columns, subsets, strict=True):
            column[:] = dijkstra(source.adjacency, indices=np.flatnonzero(subset), min_only=True)
    elif (
        isinstance(source, PointSource)
        and source.points.shape[1] <= _TREE_DIMENSION
        and n >= _TREE_POINTS
    ):
        for column, subset in zip(columns, subsets, strict=True):
            column[:] = KDTree(source.points[subset]).query(source.points, p=source.p)[0]
    else:
        read, height = metric_blocks(metric), max(1, BLOCK_ENTRIES // n)
        for start in range(0, n, height):
            rows = read(np.arange(start, min(start + height, n)), 0)
            for column, subset in zip(columns, subsets[:, start : start + height], strict=True):
                np.minimum(column, rows[subset].min(axis=0, initial=np.inf), out=column)
    return np.ascontiguousarray(columns.T)
