"""Coordinates along a minimum spanning tree, in which every scale of a metric looks alike.

An embedding is given by its *steps*: for each tree edge, the vector from parent to child divided
by the edge's length. No edge on the tree path from i to j is longer than d_ij, so
(x_i - x_j) / d_ij is a combination of steps with coefficients in [-1, 1]. Nothing cancels, even
when distances span many orders of magnitude.
"""

from functools import cached_property

import numpy as np

from optembed.base.arrays import Floats, Ints


class Frame:
    """The tree of a table of distances. Edge e joins `parents[e]` to `children[e]`, root first."""

    def __init__(self, distances: Floats) -> None:
        self.distances = distances
        self.children, self.parents = _prim(distances)
        self.lengths = distances[self.children, self.parents]

    def positions(self, offsets: np.ndarray) -> np.ndarray:
        """Add up one offset a tree edge into one position a point, with the root at 0."""
        points = np.zeros((len(self.distances), offsets.shape[1]), offsets.dtype)
        for child, parent, offset in zip(self.children, self.parents, offsets, strict=True):
            points[child] = points[parent] + offset
        return points

    def steps(self, points: Floats) -> Floats:
        return (points[self.children] - points[self.parents]) / self.lengths[:, None]

    def points(self, steps: Floats) -> Floats:
        return self.positions(steps * self.lengths[:, None])

    @cached_property
    def paths(self) -> Floats:
        """The matrix that takes steps to points."""
        return self.positions(np.diag(self.lengths))

    def rows(self, first: Ints, second: Ints, distances: Floats) -> Floats:
        """The matrix that takes steps to (x_first - x_second) / distances."""
        rows = self.paths[first]
        rows -= self.paths[second]
        rows /= distances[:, None]
        return rows

    def gram(self, squares: Floats) -> Floats:
        """The inner products of the steps of points with these squared distances."""
        across = squares[self.children] - squares[self.parents]
        products = across[:, self.parents] - across[:, self.children]
        return products / (2 * np.outer(self.lengths, self.lengths))


def _prim(distances: Floats) -> tuple[Ints, Ints]:
    n = len(distances)
    children = np.empty(n - 1, np.intp)
    nearest, reach, outside = np.zeros(n, np.intp), np.full(n, np.inf), np.ones(n, bool)
    latest = 0
    for edge in range(n - 1):
        outside[latest], reach[latest] = False, np.inf
        closer = outside & (distances[latest] < reach)
        reach[closer], nearest[closer] = distances[latest, closer], latest
        children[edge] = latest = int(reach.argmin())
    return children, nearest[children]
