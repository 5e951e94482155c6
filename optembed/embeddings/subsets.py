"""Coordinates of the form d(x, A). By the triangle inequality, none of them stretches a pair."""

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.sparse.csgraph import breadth_first_order, dijkstra
from scipy.spatial import KDTree

from optembed.base.arrays import Floats, Ints, Mask
from optembed.embeddings.linear import require_room
from optembed.spaces.measure import BLOCK_ENTRIES, metric_blocks
from optembed.spaces.metric import Metric
from optembed.spaces.sources import GraphSource, PointSource

_LARGE = 2_000  # points, from which the special searches repay their setting up
_TREE_DIMENSION = 6  # up to which a k-d tree beats reading all rows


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
        is_unweighted = n >= _LARGE and np.ptp(source.lengths) == 0
        for column, members in zip(columns, map(np.flatnonzero, subsets), strict=True):
            if is_unweighted:
                column[:] = source.lengths[0] * _steps_from(source.adjacency, members)
            else:
                column[:] = dijkstra(source.adjacency, indices=members, min_only=True)
    elif (
        isinstance(source, PointSource)
        and source.points.shape[1] <= _TREE_DIMENSION
        and n >= _LARGE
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


def _steps_from(adjacency: sp.csr_array, members: Ints) -> Ints:
    """Edges on a shortest path from the set, by one breadth-first search from an added vertex."""
    n = adjacency.shape[0]
    heads = np.concatenate([adjacency.indices, members], dtype=np.int32)
    starts = np.append(adjacency.indptr, len(heads)).astype(np.int32)
    graph = sp.csr_array((np.ones(len(heads)), heads, starts), shape=(n + 1, n + 1))
    above = breadth_first_order(graph, n)[1][:n].astype(np.intp)
    above[members] = members
    steps = (above != np.arange(n)).astype(np.intp)
    # SciPy gives the search tree without depths. Each round doubles how far `above` points.
    while (further := steps[above]).any():
        steps += further
        above = above[above]
    return steps
